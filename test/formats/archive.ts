// A scene as one text file. Each entry is a line `-- <kind> <name> --`, its text, and one more line end.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { deflateSync } from 'node:zlib';

export interface Entry {
  /** `file`, `index`, a type of git object, or something on GitHub. */
  kind: string;
  name: string;
  text: string;
}

interface Place {
  root: string;
  env: Record<string, string>;
}

const REPOSITORIES = ['repo/.git', 'origin.git'];
const WORKTREES = ['repo', 'paused', 'joining'];
const LEFT_OUT =
  /(^|\/)(objects|logs|hooks|index|\.gitconfig)(\/|$)|^origin\.git\/(?!HEAD$|refs\/(heads|st)\/)/;
/** Above what any system gives out, so that the owner of a lock is never alive. */
const DEAD_PID = 2 ** 30;

export function formatArchive(entries: Entry[]) {
  return entries.map(({ kind, name, text }) => `-- ${kind} ${name} --\n${text}\n`).join('');
}

export function parseArchive(archive: string): Entry[] {
  // Git may have changed the line ends.
  const [, ...parts] = archive.replaceAll('\r\n', '\n').split(/^-- (\w+) (.+) --\n/m);
  return Array.from({ length: parts.length / 3 }, (_, index) => {
    const [kind, name, text] = parts.slice(index * 3);
    return { kind, name, text: text.slice(0, -1) };
  });
}

/** What differs between machines becomes a placeholder. `github` is the local server's host and port. */
export function pack(place: Place, github: string): Entry[] {
  const files = readdirSync(place.root, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => !LEFT_OUT.test(path) && statSync(join(place.root, path)).isFile())
    .sort()
    .map((name) => ({ kind: 'file', name, text: portable(place.root, github, name) }));
  const indexes = WORKTREES.map((name) => ({
    kind: 'index',
    name,
    text: git(place, name, ['ls-files', '--stage']),
  }));
  const objects = git(place, 'repo', ['cat-file', '--batch-all-objects', '--batch-check'])
    .trimEnd()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([name, kind]) => ({ kind, name, text: git(place, 'repo', ['cat-file', '-p', name]) }));
  return [...files, ...indexes, ...objects];
}

function portable(root: string, github: string, name: string) {
  const text = readFileSync(join(root, name), 'utf8');
  // A cache has a checksum.
  if (name.includes('/cache/')) return text;
  return text
    .replaceAll(root, '{{root}}')
    .replaceAll(`"${github}"`, '"{{github}}"')
    .replaceAll(`"machine":"${hostname()}"`, '"machine":"{{machine}}"')
    .replace(/"pid":\d+/g, `"pid":${DEAD_PID}`);
}

export function unpack(entries: Entry[], place: Place) {
  const values = { root: place.root, machine: hostname() };
  const write = (path: string, contents: string | Buffer) => {
    mkdirSync(dirname(join(place.root, path)), { recursive: true });
    writeFileSync(join(place.root, path), contents);
  };
  for (const { kind, name, text } of entries) {
    if (kind === 'file')
      write(
        name,
        text.replace(/\{\{(root|machine)\}\}/g, (_, key) => values[key]),
      );
    if (!['blob', 'tree', 'commit'].includes(kind)) continue;
    const body = kind === 'tree' ? treeBytes(text) : Buffer.from(text);
    const object = Buffer.concat([Buffer.from(`${kind} ${body.length}\0`), body]);
    if (createHash('sha1').update(object).digest('hex') !== name) throw new Error(`${name} was edited`);
    for (const gitDir of REPOSITORIES)
      write(`${gitDir}/objects/${name.slice(0, 2)}/${name.slice(2)}`, deflateSync(object));
  }
  for (const { name, text } of entries.filter(({ kind }) => kind === 'index')) {
    git(place, name, ['update-index', '--index-info'], text);
    git(place, name, ['update-index', '-q', '--unmerged', '--refresh']);
  }
}

function treeBytes(listing: string) {
  return Buffer.concat(
    [...listing.matchAll(/^0?(\d+) \w+ (\w+)\t(.+)$/gm)].flatMap(([, mode, oid, name]) => [
      Buffer.from(`${mode} ${name}\0`),
      Buffer.from(oid, 'hex'),
    ]),
  );
}

function git({ root, env }: Place, folder: string, args: string[], input = '') {
  return execFileSync('git', args, { cwd: join(root, folder), env, input }).toString();
}
