import type { Credential, TokenSource } from '../config/credentials.js';
import type { Settings } from '../config/keys.js';
import type { Env, Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import type { Forge } from './forge.js';
import type { RemoteAddress } from './remote-url.js';

export interface ServerAddress {
  /** The name that tokens are stored under. */
  host: string;
  /** With no slash at the end. */
  apiUrl: string;
}

export interface Detection {
  server: ServerAddress;
  /** The repository's path, which may be the one from before a rename. */
  repo: string | null;
}

export interface TokenOwner {
  /** Null for the token of an app or a CI job, which belongs to no user. */
  login: string | null;
  /** Null for a token that has no scopes. */
  scopes: string[] | null;
}

/** Finds a forge and connects to it. Its client is loaded only by the calls that take a credential. */
export interface ForgeAdapter {
  /**
   * Null when this clone is not on this forge. Uses no network. A remote can name any host, so it gives only
   * a server that is the forge's own, or that the user has vouched for.
   */
  detect(clues: { env: Env; settings: Settings; remotes: RemoteAddress[] }): Promise<Detection | null>;
  /** The server of a host that the user named, or the usual one. Null if it is not taken for this forge's. */
  serverNamed(host: string | null, env: Env): ServerAddress | null;
  /** Best first. */
  tokenSources: TokenSource[];
  /** The forge's own command-line tool, whose login `st auth` can copy. */
  cli?: { name: string; logIn: string; token: TokenSource };
  noTokenHints(host: string, env: Env): string[];
  identify(server: ServerAddress, credential: Credential, host: Host): Promise<TokenOwner>;
  connect(location: ServerAddress & { repo: string }, credential: Credential, host: Host): Promise<Forge>;
  connectIssues?(server: ServerAddress, credential: Credential, host: Host): Promise<Issues>;
}
