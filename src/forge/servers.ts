// The addresses of every forge's servers, and which of them the user has vouched for.
import { storedServers } from '../config/credentials.js';
import { parseSetting } from '../config/keys.js';
import { StitchError } from '../core/errors.js';
import type { Env } from '../core/host.js';
import type { ServerAddress, ServerTraits } from './adapter.js';
import { DEFAULT_KIND, FORGES, kindOf } from './registry.js';
import { webAddressIn, type RemoteAddress } from './remote-url.js';

export interface ForgeServer extends ServerAddress {
  /** The id of its `ForgeKind`. */
  kind: string;
}

export class Servers {
  private constructor(
    private readonly env: Env,
    /** By kind, in the registry's order. */
    readonly traits: ReadonlyMap<string, ServerTraits>,
  ) {}

  static async load(env: Env): Promise<Servers> {
    const entries = FORGES.map(async ({ kind, load }) => [kind.id, (await load()).adapter.servers] as const);
    return new Servers(env, new Map(await Promise.all(entries)));
  }

  traitsOf(kind: string): ServerTraits {
    const traits = this.traits.get(kind);
    if (traits) return traits;
    throw new StitchError('invalid', `This release of Stitch knows no forge of the kind ${kind}.`, {
      hints: [
        `the kinds are ${[...this.traits.keys()].join(', ')}: correct forge.kind, or run \`st auth\` again`,
      ],
    });
  }

  /** A forge's own server by that name. */
  publicAt(host: string): ForgeServer | null {
    for (const [kind, traits] of this.traits) {
      const server = traits.publicServer(host.toLowerCase());
      if (server) return { kind, ...server };
    }
    return null;
  }

  /** The server of this kind whose pages are at `webUrl`. */
  at(kind: string, webUrl: string): ForgeServer {
    const { host } = new URL(webUrl);
    const { publicServer, apiPath } = this.traitsOf(kind);
    return { kind, ...(publicServer(host) ?? { host, apiUrl: `${webUrl}${apiPath}` }) };
  }

  /** With no kind given, the host or the end of the address tells it. */
  withApi(apiUrl: string, kind: string | null): ForgeServer {
    const { host, href } = new URL(apiUrl);
    const root = href.replace(/\/+$/, '');
    const isPublic = this.publicAt(host);
    const evident =
      isPublic?.kind ??
      [...this.traits].find(([, { apiPath }]) => root.endsWith(apiPath))?.[0] ??
      this.stored().find((server) => server.host === host)?.kind;
    return { kind: kind ?? evident ?? DEFAULT_KIND.id, host: isPublic?.host ?? host, apiUrl: root };
  }

  /** The one that is meant where nothing names a server. */
  usual(kind: string): ForgeServer {
    const named = this.namedByVariables().find((server) => server.kind === kind);
    return named ?? this.at(kind, `https://${this.traitsOf(kind).usualHost}`);
  }

  /** The server that runs this CI job, if it is one. */
  job(): { server: ForgeServer; webUrl: string; repo: string | null } | null {
    const { env } = this;
    const [kind, traits] = [...this.traits].find(([, { job }]) => job.isRunning(env)) ?? [];
    if (!kind || !traits) return null;
    const read = (key: string, variable: string): string | null =>
      env[variable] ? String(parseSetting(key, env[variable], { variable })) : null;
    const webUrl = webAddressIn(env[traits.job.serverUrl] ?? '') ?? `https://${traits.usualHost}`;
    const apiUrl = read('forge.apiUrl', traits.job.apiUrl);
    const server = apiUrl ? this.withApi(apiUrl, kind) : this.at(kind, webUrl);
    return { server, webUrl, repo: read('forge.repo', traits.job.repo) };
  }

  /** A remote can name any host, so a token goes only to a forge's own, or to one that the user vouched for. */
  vouchedFor({ host: name, origin }: Pick<RemoteAddress, 'host' | 'origin'>): ForgeServer | null {
    const host = name.toLowerCase();
    const job = this.job();
    const isThere = (other: string): boolean => (origin ? other : other.replace(/:\d+$/, '')) === host;
    if (job && isThere(new URL(job.webUrl).host)) return job.server;
    const isPublic = this.publicAt(host);
    if (isPublic) return isPublic;
    const named = [...this.stored(), ...this.namedByVariables()];
    return named.find((server) => server.host === host) ?? named.find(({ host }) => isThere(host)) ?? null;
  }

  /** Where people see it in a browser. */
  webUrlOf({ kind, host, apiUrl }: ForgeServer): string {
    const { apiPath } = this.traitsOf(kind);
    return apiUrl.endsWith(apiPath) ? apiUrl.slice(0, -apiPath.length) : `https://${host}`;
  }

  /** The path of the repository that a remote names there. A server may itself be in a folder of its host. */
  repositoryAt(server: ForgeServer, { path, ssh }: RemoteAddress): string | null {
    const folder = `${new URL(this.webUrlOf(server)).pathname.slice(1)}/`;
    const repo = !ssh && path?.startsWith(folder) ? path.slice(folder.length) : path;
    const depth = repo?.split('/').length ?? 0;
    return depth === 2 || (depth > 2 && this.traitsOf(server.kind).hasNestedGroups) ? repo : null;
  }

  private stored(): ForgeServer[] {
    return storedServers(this.env).map(({ host, kind = DEFAULT_KIND.id, apiUrl }) =>
      apiUrl ? { kind, host, apiUrl } : this.at(kind, `https://${host}`),
    );
  }

  private namedByVariables(): ForgeServer[] {
    return [...this.traits].flatMap(([kind, { hostVariables }]) =>
      hostVariables.flatMap((variable) => {
        const value = this.env[variable] ?? '';
        // No token goes over plain HTTP, but the name still counts.
        const webUrl = webAddressIn(value) ?? webAddressIn(value.replace(/^http:/i, 'https:'));
        return webUrl ? [this.at(kind, webUrl)] : [];
      }),
    );
  }
}

/** `server` is what the host really is. */
export function wrongKindError(server: ForgeServer, assumed: string): StitchError {
  const [actual, expected] = [server.kind, assumed].map((kind) => kindOf({ kind }).name);
  const message = `${server.host} is a ${actual} server, but Stitch is set up for ${expected} there.`;
  return new StitchError('invalid', message, {
    hints: [
      `set forge.kind (or ST_FORGE) to ${server.kind}`,
      `if forge.apiUrl (or ST_FORGE_API_URL) is set, it should be ${server.apiUrl}`,
    ],
    details: { host: server.host, kind: server.kind },
  });
}
