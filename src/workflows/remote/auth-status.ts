import { loadSettings } from '../../config/settings.js';
import type { Host } from '../../core/host.js';
import { settingsPlaces } from '../../engine/project.js';
import { locateServer, requireToken, serverNamed, type ForgeServer } from '../../forge/connect.js';
import { adapterOf } from '../../forge/registry.js';
import { remoteUrls } from '../../git/remote.js';
import { repositoryIfAny } from '../../git/repository.js';

export interface AuthStatus {
  host: string;
  /** A variable's name, `file` for the one that `st auth` writes, or the forge's own tool. */
  source: string;
  /** The command that keeps the token; null for a variable. */
  sourceCommand: string | null;
  /** Null for the token of an app or a CI job. */
  login: string | null;
  scopes: string[] | null;
}

export async function serverFor(host: Host, name: string | undefined): Promise<ForgeServer> {
  if (name !== undefined) return serverNamed(name, host.env);
  const repo = await repositoryIfAny(host);
  const settings = await loadSettings(settingsPlaces(host, repo));
  return locateServer({
    env: host.env,
    settings,
    remoteUrls: repo ? await remoteUrls(repo, settings.remote) : [],
  });
}

/** Says which token is in use, and asks the server whose it is. */
export async function authStatus(host: Host, serverName?: string): Promise<AuthStatus> {
  const server = await serverFor(host, serverName);
  const credential = await requireToken(server, host);
  const { id, command = null } = credential.source;
  const owner = await (await adapterOf(server)).identify(server, credential, host);
  return { host: server.host, source: id, sourceCommand: command, ...owner };
}
