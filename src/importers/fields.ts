import { FileError, readSmallFile } from '../core/decode.js';
import { messageOf, StitchError } from '../core/errors.js';
import { isJsonObject, jsonObjectOrProblem, type JsonObject } from '../core/json.js';
import type { PullRequestLink } from '../core/pull-request-link.js';
import { argument } from '../core/shape.js';
import { runawayLine } from '../core/yaml-limits.js';

/** For a tool's state. Its settings are committed, so they are other people's input, and get less. */
const MOST_MEBIBYTES = 64;
const MOST_SETTINGS_MEBIBYTES = 1;
const MOST_PUNCTUATION = 2000;

export function unreadable(place: string, why: string, hint?: string): StitchError {
  return new StitchError('corrupt', `Cannot import from ${place}: ${why}.`, {
    outcome: 'Nothing was changed.',
    hints: [hint ?? 'repair it with the tool that wrote it, or add each branch with `st track`'],
    details: { place },
  });
}

export function requireVersion(place: string, found: unknown, known: number[]): void {
  if (known.includes(found as number)) return;
  throw unreadable(
    place,
    `it has format version ${JSON.stringify(found ?? null)}, and Stitch reads ${known.join(' and ')}`,
    'upgrade Stitch and the other tool, or add each branch with `st track`',
  );
}

export function parseObject(place: string, contents: Buffer | null | undefined): JsonObject {
  if (contents && contents.length > MOST_MEBIBYTES * 1024 * 1024)
    throw unreadable(place, `it is larger than ${MOST_MEBIBYTES} MiB`);
  const parsed = jsonObjectOrProblem(contents?.toString() ?? '');
  if (typeof parsed === 'string') throw unreadable(place, `it is ${parsed}`);
  return parsed;
}

/** Null when there is no such file. */
export function readForeignFile(path: string, mostMebibytes = MOST_MEBIBYTES): Buffer | null {
  try {
    return readSmallFile(path, mostMebibytes);
  } catch (error) {
    const why = error instanceof FileError ? error.fault.problem : messageOf(error);
    throw unreadable(path, why, 'check that it is a file that you may read');
  }
}

/** A file that is missing reads as an empty object. */
export function readJsonFile(path: string): JsonObject {
  const contents = readForeignFile(path);
  return contents ? parseObject(path, contents) : {};
}

/** A YAML or TOML file. One that is missing reads as an empty object. */
export async function readConfigFile(path: string): Promise<JsonObject> {
  const text = readForeignFile(path, MOST_SETTINGS_MEBIBYTES)?.toString();
  if (text === undefined) return {};
  try {
    return objectOf(path.endsWith('.toml') ? (await import('smol-toml')).parse(text) : await parseYaml(text));
  } catch (error) {
    throw unreadable(path, messageOf(error).split('\n')[0] ?? '');
  }
}

async function parseYaml(text: string): Promise<unknown> {
  const yaml = await import('yaml');
  const line = runawayLine(yaml, text, MOST_PUNCTUATION);
  if (line !== null) throw new Error(`it has too many entries, aliases or levels by line ${line}`);
  // Otherwise the library prints its warnings.
  return yaml.parse(text, { logLevel: 'error' });
}

export function objectOf(value: unknown): JsonObject {
  return isJsonObject(value) ? value : {};
}

export function objectsOf(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isJsonObject) : [];
}

export function textsOf(value: unknown): string[] {
  return Array.isArray(value) ? value.map(textOf) : [];
}

export function textOf(value: unknown): string {
  return argument(value) ? value : '';
}

/** Null unless `number` is one that a pull request can have. */
export function pullRequestOf(fields: JsonObject): PullRequestLink | null {
  const { number, url, isDraft } = fields;
  if (typeof number !== 'number' || !Number.isSafeInteger(number) || number <= 0) return null;
  const state = textOf(fields.state).toLowerCase();
  return {
    number,
    url: /^https?:\/\/\S+$/.test(textOf(url)) ? textOf(url) : null,
    state: state === 'merged' || state === 'closed' ? state : 'open',
    draft: isDraft === true || state === 'draft',
  };
}
