// The `[branch "name"]` sections of the repository's config file. Git would take a process for each section
// that goes and for each value that comes back, so the file is edited here, under git's own lock.
import {
  chmodSync,
  closeSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { readBytesIfPresent, tryToCreate } from '../core/files.js';
import { sleep } from '../core/sleep.js';
import { heldByGit } from './lock-files.js';
import { HEADS } from './refs.js';
import type { Repository } from './repository.js';

/** By branch, all that follows its section's header, as a string of bytes (latin1). */
export type BranchSections = Map<string, string>;

const HEADER = /\[(?:[^\]"\n]|"(?:\\.|[^"\\\n])*")*\]/;
const COMMENT = /[#;][^\n]*/;
const SETTING = /[A-Za-z](?:\\\r?\n|\\.|"(?:\\\r?\n|\\.|[^"\\\n])*"|[^\n#;"\\])*/;
/** A comment or a value can hold what looks like a header, so all three are stepped over. */
const TOKEN = new RegExp([HEADER, COMMENT, SETTING].map(({ source }) => source).join('|'), 'g');
const LOCK_TRIES = 40;
const POLL_MS = 25;

interface Section {
  /** Null for any other kind of section, and for what comes before the first. */
  branch: string | null;
  header: string;
  body: string;
}

function readSections(path: string): Section[] {
  const text = readBytesIfPresent(path)?.toString('latin1') ?? '';
  const headers = [...text.matchAll(TOKEN)].filter(([token]) => token.startsWith('['));
  const sections = headers.map(({ 0: header, index }, position) => {
    const name = /^\[branch\s+"(.*)"\]$/i.exec(header)?.[1]?.replace(/\\(.)/g, '$1');
    return {
      branch: name === undefined ? null : Buffer.from(name, 'latin1').toString(),
      header,
      body: text.slice(index + header.length, headers[position + 1]?.index),
    };
  });
  return [{ branch: null, header: '', body: text.slice(0, headers[0]?.index) }, ...sections];
}

function withLineEnd(text: string): string {
  return text === '' || text.endsWith('\n') ? text : `${text}\n`;
}

export function readBranchSections({ commonDir }: Repository): BranchSections {
  const found: BranchSections = new Map();
  for (const { branch, body } of readSections(join(commonDir, 'config')))
    if (branch !== null) found.set(branch, (found.get(branch) ?? '') + withLineEnd(body || '\n'));
  return found;
}

export interface Upstream {
  remote: string;
  /** The branch's name there. */
  name: string;
}

/** By branch, what `git pull` would take. It starts no process. */
export function readUpstreams(repo: Repository): Map<string, Upstream> {
  const found = new Map<string, Upstream>();
  for (const [branch, body] of readBranchSections(repo)) {
    const remote = valuesIn(body, 'remote').at(-1);
    const [merge, ...more] = new Set(valuesIn(body, 'merge'));
    if (remote && merge?.startsWith(HEADS) && more.length === 0)
      found.set(branch, { remote, name: merge.slice(HEADS.length) });
  }
  return found;
}

/** Only for names, which hold no space and no backslash. */
function valuesIn(body: string, key: string): string[] {
  return [...body.matchAll(TOKEN)].flatMap(([token]) => {
    const [, name, value = ''] = /^([\w-]+)\s*=(.*)$/s.exec(token) ?? [];
    if (name?.toLowerCase() !== key) return [];
    return Buffer.from(value.replace(/\\\r?\n|\\(")|["\t\r ]/g, '$1'), 'latin1').toString();
  });
}

export function upstreamSection({ remote, name }: Upstream): string {
  const value = (text: string): string => (/["#;\\]/.test(text) ? JSON.stringify(text) : text);
  return Buffer.from(`\n\tremote = ${value(remote)}\n\tmerge = ${value(HEADS + name)}\n`).toString('latin1');
}

/** Replaces the sections of these branches, all or none. Undefined removes one. */
export async function writeBranchSections(
  { commonDir }: Repository,
  wanted: Map<string, string | undefined>,
): Promise<void> {
  if (wanted.size === 0) return;
  const path = realpathSync(join(commonDir, 'config'));
  const lock = `${path}.lock`;
  for (let tries = 1; !tryLock(lock); tries++) {
    if (tries === LOCK_TRIES) throw heldByGit(lock);
    await sleep(POLL_MS);
  }
  try {
    const kept = readSections(path).filter(({ branch }) => branch === null || !wanted.has(branch));
    const added = [...wanted].flatMap(([branch, body]) => {
      const name = Buffer.from(branch).toString('latin1').replace(/["\\]/g, '\\$&');
      return body === undefined ? [] : `[branch "${name}"]${withLineEnd(body)}`;
    });
    const text = withLineEnd(kept.map(({ header, body }) => header + body).join('')) + added.join('');
    writeFileSync(lock, text, { encoding: 'latin1', flush: true });
    chmodSync(lock, statSync(path).mode);
    renameSync(lock, path);
  } catch (error) {
    rmSync(lock, { force: true });
    throw error;
  }
}

function tryLock(lock: string): boolean {
  // A remote's URL in the file may hold a password.
  return tryToCreate(() => closeSync(openSync(lock, 'wx', 0o600)));
}
