import { findToken, type Credential } from '../config/credentials.js';
import type { Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import { shellWord } from '../core/text.js';
import { ForgeError } from './errors.js';
import type { Forge } from './forge.js';
import type { TokenOwner } from './github/token-owner.js';
import type { ForgeLocation, ForgeServer } from './location.js';

export { locateForge, locateServer, serverNamed, type ForgeLocation, type ForgeServer } from './location.js';
export type { Issues, TokenOwner };

/** Sends nothing yet. When there is no token, it fails with code `forge` and `details.reason` `no_token`. */
export async function connectForge(location: ForgeLocation, host: Host): Promise<Forge> {
  const credential = await requireToken(location, host);
  const [{ openClient }, { GitHubForge }] = await Promise.all([
    import('./github/client.js'),
    import('./github/github-forge.js'),
  ]);
  return new GitHubForge(await openClient(location, credential, host), location.repo);
}

/** Like `connectForge`. Each call names its repository, since an issue can depend on one elsewhere. */
export async function connectIssues(location: ForgeLocation, host: Host): Promise<Issues> {
  const credential = await requireToken(location, host);
  const [{ openClient }, { GitHubIssues }] = await Promise.all([
    import('./github/client.js'),
    import('./github/issues.js'),
  ]);
  return new GitHubIssues(await openClient(location, credential, host));
}

export async function requireToken(server: ForgeServer, host: Host): Promise<Credential> {
  const credential = await findToken(host.env, server.host);
  if (credential) return credential;
  const hints =
    host.env.GITHUB_ACTIONS === 'true'
      ? ['pass a token to this step as ST_GITHUB_TOKEN, under `env`']
      : [
          'store one with `st auth`',
          `or set ST_GITHUB_TOKEN, or run \`gh auth login --hostname ${shellWord(server.host)}\``,
        ];
  throw new ForgeError('no_token', `No GitHub token was found for ${server.host}.`, {
    hints,
    details: { reason: 'no_token', host: server.host },
  });
}

/** Asks the server whose token this is. Give no `source` for a token that is not stored yet. */
export async function identifyToken(
  server: ForgeServer,
  credential: Pick<Credential, 'token'> & Partial<Credential>,
  host: Host,
): Promise<TokenOwner> {
  const [{ openClient }, { readTokenOwner }] = await Promise.all([
    import('./github/client.js'),
    import('./github/token-owner.js'),
  ]);
  return readTokenOwner(await openClient(server, credential, host));
}
