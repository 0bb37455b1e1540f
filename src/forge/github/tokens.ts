import { STORED_TOKEN, tokenVariable, type TokenSource } from '../../config/credentials.js';

const GH_TIMEOUT_MS = 10_000;

/** The GitHub CLI's own login. */
export const GH_LOGIN: TokenSource = {
  id: 'gh',
  command: 'gh auth token',
  renewal: 'run `gh auth login`',
  async read(env, host) {
    const { execa } = await import('execa');
    const result = await execa('gh', ['auth', 'token', '--hostname', host], {
      // gh would answer with GITHUB_TOKEN in place of its own login, which ranks higher here.
      env: { ...env, GITHUB_TOKEN: undefined },
      extendEnv: false,
      stdin: 'ignore',
      timeout: GH_TIMEOUT_MS,
      reject: false,
    });
    return result.failed ? null : result.stdout;
  },
};

export const TOKEN_SOURCES = [
  tokenVariable('ST_GITHUB_TOKEN'),
  STORED_TOKEN,
  tokenVariable('GH_TOKEN'),
  GH_LOGIN,
  tokenVariable('GITHUB_TOKEN'),
];
