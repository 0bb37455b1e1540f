import type { Credential, TokenSource } from '../config/credentials.js';
import type { Env, Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import type { Forge } from './forge.js';

export interface ServerAddress {
  /** The name that tokens are stored under. */
  host: string;
  /** With no slash at the end. */
  apiUrl: string;
}

/** How a forge's servers are told from others. `detect.ts` and `recognize.ts` go by this alone. */
export interface ServerTraits {
  /** The public host that is meant when none is named. */
  usualHost: string;
  /** The public server that goes by this name, in lower case. Null for any other name. */
  publicServer(name: string): ServerAddress | null;
  /** What follows a self-hosted server's own address in that of its API. */
  apiPath: string;
  /** In these, its own tools name the user's server. */
  hostVariables: string[];
  /** Whether a repository's path can have more parts than an owner and a name. */
  hasNestedGroups: boolean;
  /** The variables in which its CI tells a job where it runs. */
  job: { isRunning(env: Env): boolean; apiUrl: string; serverUrl: string; repo: string };
  /** A route beneath `apiPath` whose answer, with no token, gives such a server away. */
  probe: { path: string; matches(answer: { status: number; headers: Headers; data: unknown }): boolean };
}

/** All that it takes to talk to a server. */
export interface Access {
  server: ServerAddress;
  credential: Pick<Credential, 'token'> & Partial<Credential>;
  host: Host;
  /** The user's own budget, in place of the forge's published one. */
  writesPerMinute?: number | null;
  /** Fails if the server turns out to be another forge's. For use once it has answered like one. */
  checkKind?(): Promise<void>;
}

export interface TokenOwner {
  /** Null for the token of an app or a CI job, which belongs to no user. */
  login: string | null;
  /** Null for a token that has no scopes, or does not tell them. */
  scopes: string[] | null;
}

/** Finds a forge and connects to it. Its client is loaded only by the calls that take an `Access`. */
export interface ForgeAdapter {
  servers: ServerTraits;
  /** Best first, after ST_FORGE_TOKEN. Each gives a token only for a host that it is meant for. */
  tokenSources: TokenSource[];
  /** The forge's own command-line tool, whose login `st auth` can copy. */
  cli?: { name: string; logIn: string; token: TokenSource };
  noTokenHints(host: string, env: Env): string[];
  identify(access: Access): Promise<TokenOwner>;
  /** `repo` may be the path from before a rename. */
  connect(access: Access, repo: string): Promise<Forge>;
  connectIssues?(access: Access): Promise<Issues>;
}
