import { join } from 'node:path';
import { decodeText, readSmallFile } from '../core/decode.js';
import { messageOf, NewerFormatError, StitchError } from '../core/errors.js';
import { writeFileAtomically } from '../core/files.js';
import type { Env } from '../core/host.js';
import { isJsonObject, parseJsonObject, type JsonObject } from '../core/json.js';
import { userConfigDir } from './places.js';

const FORMAT_VERSION = 1;
const GH_TIMEOUT_MS = 10_000;

/** `file` is the one that `st auth` writes; `gh` is the GitHub CLI's own login. */
export type TokenSource = 'ST_GITHUB_TOKEN' | 'file' | 'GH_TOKEN' | 'gh' | 'GITHUB_TOKEN';

export interface Credential {
  token: string;
  source: TokenSource;
}

interface CredentialsFile extends JsonObject {
  hosts: JsonObject;
}

export function credentialsPath(env: Env): string {
  return join(userConfigDir(env), 'credentials.json');
}

/** How a message names where a token came from. */
export function describeTokenSource(source: TokenSource): string {
  return source === 'file' ? '`st auth`' : source === 'gh' ? '`gh auth token`' : source;
}

/** The first token found for a GitHub host, such as `github.com`. The caller vouches for the host. */
export async function findToken(env: Env, host: string): Promise<Credential | null> {
  const lookups: [TokenSource, () => Promise<string | null> | string | null | undefined][] = [
    ['ST_GITHUB_TOKEN', () => env.ST_GITHUB_TOKEN],
    ['file', () => storedToken(env, host)],
    ['GH_TOKEN', () => env.GH_TOKEN],
    ['gh', () => ghToken(env, host)],
    ['GITHUB_TOKEN', () => env.GITHUB_TOKEN],
  ];
  for (const [source, lookUp] of lookups) {
    const text = await lookUp();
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

export function saveToken(env: Env, host: string, token: string): void {
  const stored = readCredentials(env);
  writeCredentials(env, {
    ...stored,
    hosts: { ...stored.hosts, [host.toLowerCase()]: { token: cleanToken(token) } },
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
  const stored = parseJsonObject(decodeText(bytes, path).text);
  if (typeof stored?.version === 'number' && stored.version > FORMAT_VERSION) {
    throw new NewerFormatError(path, stored.version, FORMAT_VERSION);
  }
  if (stored?.version === FORMAT_VERSION && isJsonObject(stored.hosts))
    return { ...stored, hosts: stored.hosts };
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
      hints: ['check that you may write there, or set ST_GITHUB_TOKEN instead'],
    });
  }
}

/** The GitHub CLI's own login, if it has one. */
export async function ghToken(env: Env, host: string): Promise<string | null> {
  const { execa } = await import('execa');
  const result = await execa('gh', ['auth', 'token', '--hostname', host], {
    // gh would answer with GITHUB_TOKEN in place of its own login, which ranks higher here.
    env: { ...env, GITHUB_TOKEN: undefined },
    extendEnv: false,
    stdin: 'ignore',
    timeout: GH_TIMEOUT_MS,
    reject: false,
  });
  return result.failed ? null : result.stdout;
}
