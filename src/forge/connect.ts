import { findToken, type Credential } from '../config/credentials.js';
import type { Settings } from '../config/keys.js';
import { StitchError } from '../core/errors.js';
import type { Env, Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import type { Detection, ServerAddress } from './adapter.js';
import { ForgeError } from './errors.js';
import type { Forge } from './forge.js';
import { adapterOf, FORGES, forgeNames, kindOf } from './registry.js';
import { parseHostName, parseRemoteUrl } from './remote-url.js';

export interface ForgeServer extends ServerAddress {
  /** The id of its `ForgeKind`. */
  kind: string;
}

export interface ForgeLocation extends ForgeServer {
  /** The repository's path, which may be the one from before a rename. */
  repo: string;
}

interface ForgeClues {
  env: Env;
  settings: Settings;
  /** The remote's URL after `insteadOf`, then as configured. */
  remoteUrls: string[];
}

/** Null when nothing says that this clone belongs to a repository on a forge. Uses no network. */
export async function locateForge(clues: ForgeClues): Promise<ForgeLocation | null> {
  const found = await detect(clues);
  return found?.repo ? { ...found.server, repo: found.repo } : null;
}

/** The server that `st auth` is about: this clone's, or else the usual one. */
export async function locateServer(clues: ForgeClues): Promise<ForgeServer> {
  return (await detect(clues))?.server ?? serverNamed(null, clues.env);
}

/** The server for a host name that the user gave, as in `st auth --host`. */
export async function serverNamed(name: string | null, env: Env): Promise<ForgeServer> {
  const host =
    name === null
      ? null
      : parseHostName(
          name,
          FORGES.flatMap(({ kind }) => kind.setup.exampleHosts),
        );
  for (const { kind, load } of FORGES) {
    const server = (await load()).adapter.serverNamed(host, env);
    if (server) return { kind: kind.id, ...server };
  }
  throw new StitchError('invalid', `That is not a ${forgeNames()} server.`);
}

async function detect({
  remoteUrls,
  ...clues
}: ForgeClues): Promise<(Detection & { server: ForgeServer }) | null> {
  const remotes = remoteUrls.flatMap((url) => parseRemoteUrl(url) ?? []);
  for (const { kind, load } of FORGES) {
    const found = await (await load()).adapter.detect({ ...clues, remotes });
    if (found) return { ...found, server: { kind: kind.id, ...found.server } };
  }
  return null;
}

/** Sends nothing yet. When there is no token, it fails with the reason `no_token`. */
export async function connectForge(location: ForgeLocation, host: Host): Promise<Forge> {
  return (await adapterOf(location)).connect(location, await requireToken(location, host), host);
}

/** Like `connectForge`. Each call names its repository, since an issue can depend on one elsewhere. */
export async function connectIssues(location: ForgeLocation, host: Host): Promise<Issues> {
  const adapter = await adapterOf(location);
  if (!adapter.connectIssues) throw new ForgeError('refused', `${kindOf(location).name} keeps no issues.`);
  return adapter.connectIssues(location, await requireToken(location, host), host);
}

export async function requireToken(server: ForgeServer, { env }: Host): Promise<Credential> {
  const adapter = await adapterOf(server);
  const credential = await findToken(env, server.host, adapter.tokenSources);
  if (credential) return credential;
  throw new ForgeError('no_token', `No ${kindOf(server).name} token was found for ${server.host}.`, {
    hints: adapter.noTokenHints(server.host, env),
    details: { reason: 'no_token', host: server.host },
  });
}
