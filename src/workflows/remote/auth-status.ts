import { loadSettings } from '../../config/settings.js';
import type { Host } from '../../core/host.js';
import { settingsPlaces } from '../../engine/project.js';
import { accessTo } from '../../forge/connect.js';
import { detect, type ForgeClues } from '../../forge/detect.js';
import { adapterOf, DEFAULT_KIND } from '../../forge/registry.js';
import { parseRemoteUrl, parseWebAddress } from '../../forge/remote-url.js';
import { Servers, type ForgeServer } from '../../forge/servers.js';
import { remoteUrls } from '../../git/remote.js';
import { repositoryIfAny } from '../../git/repository.js';

export interface AuthStatus {
  host: string;
  /** As `forge.kind` names it. */
  kind: string;
  /** A variable's name, `file` for the one that `st auth` writes, or the forge's own tool. */
  source: string;
  /** The command that keeps the token; null for a variable. */
  sourceCommand: string | null;
  /** Null for the token of an app or a CI job. */
  login: string | null;
  scopes: string[] | null;
}

/** Outside a repository too. */
export async function readClues(host: Host): Promise<ForgeClues> {
  const repo = await repositoryIfAny(host);
  const settings = await loadSettings(settingsPlaces(host, repo));
  return { env: host.env, settings, remoteUrls: repo ? await remoteUrls(repo, settings.remote) : [] };
}

/** The server of that name, or this clone's, or else the usual one. Uses no network. */
export async function serverFor(host: Host, name: string | undefined): Promise<ForgeServer> {
  const servers = await Servers.load(host.env);
  if (name !== undefined) {
    const webUrl = parseWebAddress(name);
    const known = servers.vouchedFor({ host: new URL(webUrl).host, origin: webUrl });
    return known ?? servers.at(DEFAULT_KIND.id, webUrl);
  }
  const clues = await readClues(host);
  const found = await detect(clues);
  if (found) return found.server;
  const usual = servers.usual(clues.settings.forge.kind ?? DEFAULT_KIND.id);
  const [remote] = clues.remoteUrls.flatMap((url) => parseRemoteUrl(url) ?? []);
  if (remote)
    host.reporter.warn(
      `${remote.host} is not a forge that Stitch knows, so this is about ${usual.host}. \`st auth\` sets it up.`,
    );
  return usual;
}

/** Says which token is in use, and asks the server whose it is. */
export async function authStatus(host: Host, serverName?: string): Promise<AuthStatus> {
  const server = await serverFor(host, serverName);
  const access = await accessTo(server, { host });
  const { id, command = null } = access.credential.source;
  const owner = await (await adapterOf(server)).identify(access);
  return { host: server.host, kind: server.kind, source: id, sourceCommand: command, ...owner };
}
