import { shellWord } from '../../core/text.js';
import type { ForgeAdapter } from '../adapter.js';
import type { GitHubClient, openClient } from './client.js';
import { detect, serverNamed, usualServer } from './detect.js';
import { GH_LOGIN, TOKEN_SOURCES } from './tokens.js';

export const adapter: ForgeAdapter = {
  detect,
  serverNamed: (host, env) => (host === null ? usualServer(env) : serverNamed(host)),
  tokenSources: TOKEN_SOURCES,
  cli: { name: 'GitHub CLI', logIn: 'gh auth login', token: GH_LOGIN },
  noTokenHints: (host, env) =>
    env.GITHUB_ACTIONS === 'true'
      ? ['pass a token to this step as ST_GITHUB_TOKEN, under `env`']
      : [
          'store one with `st auth`',
          `or set ST_GITHUB_TOKEN, or run \`gh auth login --hostname ${shellWord(host)}\``,
        ],
  async identify(...access) {
    const { readTokenOwner } = await import('./token-owner.js');
    return readTokenOwner(await open(...access));
  },
  async connect(location, credential, host) {
    const { GitHubForge } = await import('./github-forge.js');
    return new GitHubForge(await open(location, credential, host), location.repo);
  },
  async connectIssues(...access) {
    const { GitHubIssues } = await import('./issues.js');
    return new GitHubIssues(await open(...access));
  },
};

async function open(...access: Parameters<typeof openClient>): Promise<GitHubClient> {
  return (await import('./client.js')).openClient(...access);
}
