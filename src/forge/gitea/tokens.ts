// Where Gitea's and Forgejo's own tools keep a token, and which server each is meant for.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { tokenVariable, type TokenSource } from '../../config/credentials.js';
import { readTextIfPresent } from '../../core/files.js';
import type { Env } from '../../core/host.js';
import { isJsonObject } from '../../core/json.js';

export const PUBLIC_HOSTS = { GITEA: 'gitea.com', FORGEJO: 'codeberg.org' };
type Family = keyof typeof PUBLIC_HOSTS;

export const HOST_VARIABLES = ['GITEA_SERVER_URL', 'GITEA_INSTANCE_URL', 'GITEA_HOST', 'FORGEJO_SERVER_URL'];

export function isJob(env: Env): boolean {
  return env.GITEA_ACTIONS === 'true' || env.FORGEJO_ACTIONS === 'true';
}

/** Its token goes to the server that is named beside it. With none named, it goes to any but the other's public one. */
export function familyVariable(family: Family, suffix: string): TokenSource {
  const name = `${family}_${suffix}`;
  return {
    ...tokenVariable(name),
    read(env, host) {
      const named = HOST_VARIABLES.filter((each) => each.startsWith(family)).flatMap(
        (each) => env[each] || [],
      );
      if (named.length === 0 && isJob(env)) named.push(env.GITHUB_SERVER_URL ?? '');
      const isOthers = host !== PUBLIC_HOSTS[family] && Object.values(PUBLIC_HOSTS).includes(host);
      const isMeant = named.length > 0 ? named.some((address) => hostIn(address) === host) : !isOthers;
      return isMeant ? env[name] : null;
    },
  };
}

/** `tea` has no command that prints its token. */
export const TEA_LOGIN: TokenSource = {
  id: 'tea',
  command: 'tea login',
  renewal: 'run `tea login add`',
  async read(env, host) {
    const logins = (await teaLogins(env)).filter(isJsonObject);
    const here = logins.filter(({ url }) => typeof url === 'string' && hostIn(url) === host);
    const { token } = here.find((login) => login.default === 'true') ?? here[0] ?? {};
    return typeof token === 'string' ? token : null;
  },
};

async function teaLogins(env: Env): Promise<unknown[]> {
  const home = env.HOME || homedir();
  const folders = [
    env.XDG_CONFIG_HOME || join(home, '.config'),
    join(home, 'Library', 'Application Support'),
  ];
  const text = folders.map((folder) => readTextIfPresent(join(folder, 'tea', 'config.yml'))).find(Boolean);
  if (!text) return [];
  const { parse } = await import('yaml');
  try {
    // All as text, since a token can look like a number.
    const config: unknown = parse(text, { schema: 'failsafe', logLevel: 'error' });
    return isJsonObject(config) && Array.isArray(config.logins) ? config.logins : [];
  } catch {
    // The parser's message would quote the file, tokens and all.
    return [];
  }
}

function hostIn(address: string): string | null {
  const url = address.includes('://') ? address : `https://${address}`;
  return URL.canParse(url) ? new URL(url).host : null;
}
