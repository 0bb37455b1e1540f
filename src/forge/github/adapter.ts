import { STORED_TOKEN, tokenVariable, type TokenSource } from '../../config/credentials.js';
import type { Env } from '../../core/host.js';
import { isJsonObject } from '../../core/json.js';
import { shellWord } from '../../core/text.js';
import type { Access, ForgeAdapter, ServerTraits } from '../adapter.js';
import type { GitHubClient } from './client.js';

const GH_TIMEOUT_MS = 10_000;
const OWN_HOST = /^(?:(?:www|ssh|api)\.)?(github\.com|[\w-]+\.ghe\.com)$/;

const servers: ServerTraits = {
  usualHost: 'github.com',
  publicServer(name) {
    const host = OWN_HOST.exec(name)?.[1];
    return host ? { host, apiUrl: `https://api.${host}` } : null;
  },
  apiPath: '/api/v3',
  hostVariables: ['GH_HOST'],
  hasNestedGroups: false,
  job: {
    isRunning: (env) => env.GITHUB_ACTIONS === 'true',
    apiUrl: 'GITHUB_API_URL',
    serverUrl: 'GITHUB_SERVER_URL',
    repo: 'GITHUB_REPOSITORY',
  },
  // In private mode it answers 401, with the same headers.
  probe: {
    path: '/meta',
    matches: ({ headers, data }) =>
      headers.has('x-github-request-id') ||
      (isJsonObject(data) && 'verifiable_password_authentication' in data),
  },
};

/** The GitHub CLI's own login. */
const GH_LOGIN: TokenSource = {
  id: 'gh',
  command: 'gh auth token',
  renewal: 'run `gh auth login`',
  async read(env, host) {
    const { execa } = await import('execa');
    const result = await execa('gh', ['auth', 'token', '--hostname', host], {
      // gh could answer with a variable that ranks lower here than its own login.
      env: { ...env, GITHUB_TOKEN: undefined, ...(isServer(host) && { GH_TOKEN: undefined }) },
      extendEnv: false,
      stdin: 'ignore',
      timeout: GH_TIMEOUT_MS,
      reject: false,
    });
    return result.failed ? null : result.stdout;
  },
};

export const adapter: ForgeAdapter = {
  servers,
  tokenSources: [
    tokenVariable('ST_GITHUB_TOKEN'),
    STORED_TOKEN,
    variableWhere('GH_ENTERPRISE_TOKEN', (_, host) => isServer(host)),
    variableWhere('GITHUB_ENTERPRISE_TOKEN', (_, host) => isServer(host)),
    variableWhere('GH_TOKEN', (env, host) => !isServer(host) || runsThisJob(env, host)),
    GH_LOGIN,
    // An Enterprise Server gets these only for want of a token of its own.
    tokenVariable('GH_TOKEN'),
    tokenVariable('GITHUB_TOKEN'),
  ],
  cli: { name: 'GitHub CLI', logIn: 'gh auth login', token: GH_LOGIN },
  noTokenHints: (host, env) =>
    env.GITHUB_ACTIONS === 'true'
      ? ['pass a token to this step as ST_GITHUB_TOKEN, under `env`']
      : [
          'store one with `st auth`',
          `or set ST_GITHUB_TOKEN, or run \`gh auth login --hostname ${shellWord(host)}\``,
        ],
  async identify(access) {
    const { readTokenOwner } = await import('./token-owner.js');
    return readTokenOwner(await open(access));
  },
  async connect(access, repo) {
    const { GitHubForge } = await import('./github-forge.js');
    return new GitHubForge(await open(access), repo);
  },
  async connectIssues(access) {
    const { GitHubIssues } = await import('./issues.js');
    return new GitHubIssues(await open(access));
  },
};

/** An Enterprise Server, as opposed to GitHub's own hosts. */
function isServer(host: string): boolean {
  return !OWN_HOST.test(host.toLowerCase());
}

function runsThisJob(env: Env, host: string): boolean {
  const url = env.GITHUB_SERVER_URL ?? '';
  return servers.job.isRunning(env) && URL.canParse(url) && new URL(url).host === host;
}

function variableWhere(name: string, isMeant: (env: Env, host: string) => boolean): TokenSource {
  return { ...tokenVariable(name), read: (env, host) => (isMeant(env, host) ? env[name] : null) };
}

async function open(access: Access): Promise<GitHubClient> {
  return (await import('./client.js')).openClient(access);
}
