import { join } from 'node:path';
import { decodeText, readSmallFile } from '../core/decode.js';
import { messageOf, StitchError } from '../core/errors.js';
import { writeFileAtomically } from '../core/files.js';
import type { Env } from '../core/host.js';
import { isJsonObject, type JsonObject } from '../core/json.js';
import { oneOf, parseVersioned, record } from '../core/shape.js';
import { userConfigDir } from './places.js';
import { isSafeForTokens } from './value-types.js';

const FORMAT_VERSION = 1;

/** A place where a token may be. */
export interface TokenSource {
  /** As `--json` names it. */
  id: string;
  /** The command that keeps the token, unless it is in a variable. */
  command?: string;
  /** What to do when its token is no longer good. */
  renewal: string;
  read(env: Env, host: string): Promise<string | null> | string | null | undefined;
}

export interface Credential {
  token: string;
  source: TokenSource;
}

/** What `st auth` found a self-hosted server to be. An entry with none is from a release that knew only GitHub. */
interface ServerNote {
  kind?: string;
  apiUrl?: string;
}

interface CredentialsFile {
  version: number;
  hosts: JsonObject;
}

const CREDENTIALS = record<CredentialsFile>({ version: oneOf(FORMAT_VERSION), hosts: isJsonObject });

export function credentialsPath(env: Env): string {
  return join(userConfigDir(env), 'credentials.json');
}

export const STORED_TOKEN: TokenSource = {
  id: 'file',
  command: 'st auth',
  renewal: 'store a new one with `st auth`',
  read: storedToken,
};

export function tokenVariable(name: string): TokenSource {
  return { id: name, renewal: `update ${name}`, read: (env) => env[name] };
}

export const FORGE_TOKEN: TokenSource = tokenVariable('ST_FORGE_TOKEN');

/** How a message names where a token came from. */
export function describeTokenSource({ id, command }: Pick<TokenSource, 'id' | 'command'>): string {
  return command ? `\`${command}\`` : id;
}

/** The first token that `sources` have for a host. The caller vouches for the host. */
export async function findToken(env: Env, host: string, sources: TokenSource[]): Promise<Credential | null> {
  for (const source of sources) {
    const text = await source.read(env, host);
    if (text?.trim())
      return { token: cleanToken(text, `The token from ${describeTokenSource(source)}`), source };
  }
  return null;
}

/** Trims a token, and refuses one that an HTTP client would reject by quoting it. */
export function cleanToken(text: string, subject = 'The token'): string {
  const token = text.trim();
  if (/^[!-~]+$/.test(token)) return token;
  const problem = token ? 'holds a space, a line break or a character that no token has' : 'is empty';
  throw new StitchError('invalid', `${subject} ${problem}.`, {
    hints: ['copy the token again, and nothing else'],
  });
}

export function storedToken(env: Env, host: string): string | null {
  const entry = readCredentials(env).hosts[host.toLowerCase()];
  return isJsonObject(entry) && typeof entry.token === 'string' ? entry.token : null;
}

/** The servers that have a token. */
export function storedServers(env: Env): ({ host: string } & ServerNote)[] {
  return Object.entries(readCredentials(env).hosts).flatMap(([host, entry]) => {
    if (!isJsonObject(entry) || typeof entry.token !== 'string' || !URL.canParse(`https://${host}`))
      return [];
    const { kind, apiUrl } = entry;
    const isThere = typeof apiUrl === 'string' && isSafeForTokens(apiUrl) && new URL(apiUrl).host === host;
    return [{ host, ...(typeof kind === 'string' && { kind }), ...(isThere && { apiUrl }) }];
  });
}

export function saveToken(env: Env, host: string, token: string, note: ServerNote = {}): void {
  const stored = readCredentials(env);
  writeCredentials(env, {
    ...stored,
    hosts: { ...stored.hosts, [host.toLowerCase()]: { token: cleanToken(token), ...note } },
  });
}

/** Returns whether there was a token to remove. */
export function removeToken(env: Env, host: string): boolean {
  if (storedToken(env, host) === null) return false;
  const stored = readCredentials(env);
  delete stored.hosts[host.toLowerCase()];
  writeCredentials(env, stored);
  return true;
}

function readCredentials(env: Env): CredentialsFile {
  const path = credentialsPath(env);
  const bytes = readSmallFile(path);
  if (!bytes) return { version: FORMAT_VERSION, hosts: {} };
  const stored = parseVersioned(decodeText(bytes, path).text, CREDENTIALS, {
    what: path,
    version: FORMAT_VERSION,
  });
  if (stored) return stored;
  throw new StitchError('corrupt', `${path} is damaged.`, {
    hints: ['delete the file, then store your token again with `st auth`'],
    details: { file: path },
  });
}

function writeCredentials(env: Env, contents: CredentialsFile): void {
  const path = credentialsPath(env);
  try {
    writeFileAtomically(path, `${JSON.stringify(contents, null, 2)}\n`, 0o600);
  } catch (error) {
    throw new StitchError('failed', `Cannot write ${path}: ${messageOf(error)}`, {
      outcome: 'Nothing was changed.',
      hints: ['check that you may write there, or set ST_FORGE_TOKEN instead'],
    });
  }
}
