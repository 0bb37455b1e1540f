import { storedToken } from '../../config/credentials.js';
import { parseSetting } from '../../config/keys.js';
import type { Env } from '../../core/host.js';
import type { Detection, ForgeAdapter, ServerAddress } from '../adapter.js';
import { parseHostName, resolveSshAlias, type RemoteAddress } from '../remote-url.js';
import { github } from './kind.js';

const GITHUB_OWN_HOST = /^(?:(?:www|ssh|api)\.)?(github\.com|[\w-]+\.ghe\.com)$/;

export function usualServer(env: Env): ServerAddress {
  return serverNamed(env.GH_HOST || 'github.com');
}

export function serverNamed(name: string): ServerAddress {
  const host = parseHostName(name, github.setup.exampleHosts);
  const own = GITHUB_OWN_HOST.exec(host)?.[1];
  return own ? { host: own, apiUrl: `https://api.${own}` } : { host, apiUrl: `https://${host}/api/v3` };
}

function serverAt(apiUrl: string): ServerAddress {
  const { host, href } = new URL(apiUrl);
  return { host: GITHUB_OWN_HOST.exec(host)?.[1] ?? host, apiUrl: href.replace(/\/+$/, '') };
}

export const detect: ForgeAdapter['detect'] = async ({ env, settings, remotes }) => {
  const { apiUrl, repo } = settings.github;
  // A remote on a network says which repository this is, even in a workflow that runs for another.
  const workflow = remotes.length === 0 ? readWorkflow(env) : null;
  if (apiUrl) {
    const named = remotes.find((remote) => remote.repo)?.repo;
    return { server: serverAt(apiUrl), repo: repo ?? named ?? workflow?.repo ?? null };
  }
  const found = workflow ?? (await findKnownRemote(remotes, env));
  const server = found?.server ?? (repo ? usualServer(env) : null);
  return server && { server, repo: repo ?? found?.repo ?? null };
};

function readWorkflow(env: Env): Detection | null {
  if (env.GITHUB_ACTIONS !== 'true') return null;
  const read = (key: string, variable: string): string | null =>
    env[variable] ? String(parseSetting(key, env[variable], { variable })) : null;
  return {
    server: serverAt(read('github.apiUrl', 'GITHUB_API_URL') ?? 'https://api.github.com'),
    repo: read('github.repo', 'GITHUB_REPOSITORY'),
  };
}

async function findKnownRemote(remotes: RemoteAddress[], env: Env): Promise<Detection | null> {
  for (const { host, ssh, repo } of remotes) {
    const server =
      knownServer(host, env) ?? (ssh ? knownServer(await resolveSshAlias(host, env), env) : null);
    if (server) return { server, repo };
  }
  return null;
}

/** A remote can name any host, so a token goes only to GitHub's own, or to one that the user vouched for. */
function knownServer(name: string | null, env: Env): ServerAddress | null {
  if (!name) return null;
  const host = name.toLowerCase();
  const isNamedBy = (value: string | undefined): boolean =>
    value?.toLowerCase().replace(/^https?:\/\/|\/$/g, '') === host;
  const workflow = readWorkflow(env);
  if (workflow && isNamedBy(env.GITHUB_SERVER_URL || 'github.com')) return workflow.server;
  const known = GITHUB_OWN_HOST.test(host) || isNamedBy(env.GH_HOST) || storedToken(env, host) !== null;
  return known ? serverNamed(host) : null;
}
