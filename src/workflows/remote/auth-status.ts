import type { TokenSource } from '../../config/credentials.js';
import { loadSettings } from '../../config/settings.js';
import type { Host } from '../../core/host.js';
import { settingsPlaces } from '../../engine/project.js';
import {
  identifyToken,
  locateServer,
  requireToken,
  serverNamed,
  type ForgeServer,
} from '../../forge/connect.js';
import { remoteUrls } from '../../git/remote.js';
import { repositoryIfAny } from '../../git/repository.js';

export interface AuthStatus {
  host: string;
  source: TokenSource;
  /** Null for the token of an app or a workflow. */
  login: string | null;
  scopes: string[] | null;
}

export async function serverFor(host: Host, name: string | undefined): Promise<ForgeServer> {
  if (name !== undefined) return serverNamed(name);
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
  return { host: server.host, source: credential.source, ...(await identifyToken(server, credential, host)) };
}
