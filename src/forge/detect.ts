// Which forge a clone belongs to, from the settings, its remote and the environment. It uses no network.
import { namedForge, type Settings } from '../config/settings.js';
import { StitchError } from '../core/errors.js';
import type { Env } from '../core/host.js';
import { DEFAULT_KIND, kindOf } from './registry.js';
import { parseRemoteUrl, resolveSshAlias, type RemoteAddress } from './remote-url.js';
import { Servers, wrongKindError, type ForgeServer } from './servers.js';

export interface ForgeLocation extends ForgeServer {
  /** The repository's path, which may be the one from before a rename. */
  repo: string;
}

export interface ForgeClues {
  env: Env;
  settings: Settings;
  /** The remote's URL after `insteadOf`, then as configured. */
  remoteUrls: string[];
}

interface Detection {
  server: ForgeServer;
  repo: string | null;
}

/** Null when nothing says that this clone belongs to a repository on a forge. */
export async function locateForge(clues: ForgeClues): Promise<ForgeLocation | null> {
  const found = await detect(clues);
  if (!found?.repo) return null;
  const { server, repo } = found;
  if (repo.split('/').length === 2 || (await Servers.load(clues.env)).traitsOf(server.kind).hasNestedGroups)
    return { ...server, repo };
  throw new StitchError('invalid', `On ${kindOf(server).name} a repository is owner/name, unlike ${repo}.`, {
    hints: ['correct forge.repo (or ST_FORGE_REPO), or name the right forge in forge.kind'],
  });
}

export async function detect({ env, settings, remoteUrls }: ForgeClues): Promise<Detection | null> {
  const servers = await Servers.load(env);
  const named = namedForge(settings);
  const remotes = remoteUrls.flatMap((url) => parseRemoteUrl(url) ?? []);
  const fits = (server: ForgeServer): boolean => {
    if (named.kind === null || server.kind === named.kind) return true;
    if (settings.forge.kind === null) return false;
    throw wrongKindError(server, named.kind);
  };
  const withRepository = (
    server: ForgeServer,
    from: RemoteAddress[],
    otherwise?: string | null,
  ): Detection => ({
    server,
    repo:
      named.repo ??
      from.flatMap((remote) => servers.repositoryAt(server, remote) ?? [])[0] ??
      otherwise ??
      null,
  });
  // A remote on a network says which repository this is, even in a job that runs for another.
  const job = remotes.length === 0 ? servers.job() : null;

  if (named.apiUrl) {
    const server = servers.withApi(named.apiUrl, named.kind);
    fits(servers.publicAt(server.host) ?? server);
    return withRepository(server, remotes, job?.repo);
  }
  if (job && fits(job.server)) return withRepository(job.server, [], job.repo);
  for (const remote of remotes) {
    const server = servers.vouchedFor(remote) ?? (await behindAlias(servers, remote, env));
    if (server && fits(server)) return withRepository(server, [remote]);
  }
  // To name the kind is to vouch for the remote's host.
  const [remote] = remotes;
  if (settings.forge.kind && remote)
    return withRepository(servers.at(settings.forge.kind, await webUrlOfRemote(remote, env)), [remote]);
  return named.repo ? withRepository(servers.usual(named.kind ?? DEFAULT_KIND.id), []) : null;
}

/** Where the pages of a remote's server would be. */
export async function webUrlOfRemote({ host, origin, ssh }: RemoteAddress, env: Env): Promise<string> {
  return origin ?? `https://${((ssh && (await resolveSshAlias(host, env))) || host).toLowerCase()}`;
}

async function behindAlias(servers: Servers, remote: RemoteAddress, env: Env): Promise<ForgeServer | null> {
  const host = remote.ssh && (await resolveSshAlias(remote.host, env));
  return host ? servers.vouchedFor({ host, origin: null }) : null;
}

/** The path of the repository that one of `urls` names on `server`. With no server, it is the whole path. */
export async function repositoryNamedBy(
  urls: string[],
  server: ForgeServer | null,
  env: Env,
): Promise<string | null> {
  const servers = await Servers.load(env);
  const remotes = urls.flatMap((url) => parseRemoteUrl(url) ?? []);
  return (
    remotes.flatMap((remote) => (server ? servers.repositoryAt(server, remote) : remote.path) ?? [])[0] ??
    null
  );
}
