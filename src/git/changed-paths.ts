import type { Git } from './process.js';

export interface PathVersion {
  mode: string;
  oid: string;
}

export interface ChangedPath {
  /** A string of bytes (latin1), so that any file name survives; `pathText` makes it readable. */
  path: string;
  from: PathVersion | null;
  to: PathVersion | null;
}

export function pathBytes(path: string): Buffer {
  return Buffer.from(path, 'latin1');
}

export function pathText(path: string): string {
  return pathBytes(path).toString();
}

const RAW_DIFF = ['-z', '--no-renames', '--ignore-submodules=none'];

export async function changedPaths(git: Git, from: string, to: string): Promise<ChangedPath[]> {
  // It would read the whole index, and use none of it.
  const env = { GIT_INDEX_FILE: '' };
  return parseRawDiff(await git.bytes(['diff-tree', '-r', ...RAW_DIFF, from, to, '--'], { env }));
}

/** What each of these commits changes, in order. */
export async function changesOfCommits(git: Git, commits: string[]): Promise<ChangedPath[]> {
  if (commits.length === 0) return [];
  const args = ['diff-tree', '-r', '--stdin', '--root', '--no-commit-id', ...RAW_DIFF];
  return parseRawDiff(await git.bytes(args, { input: `${commits.join('\n')}\n` }));
}

/** From HEAD to the index. */
export async function stagedPaths(git: Git): Promise<ChangedPath[]> {
  return parseRawDiff(await git.bytes(['diff-index', '--cached', ...RAW_DIFF, 'HEAD', '--']));
}

function parseRawDiff(output: Buffer): ChangedPath[] {
  const version = (mode = '', oid = ''): PathVersion | null => (mode === '000000' ? null : { mode, oid });
  return [...output.toString('latin1').matchAll(/:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]*)\0/g)].map(
    ([, fromMode, toMode, fromOid, toOid, path = '']) => ({
      path,
      from: version(fromMode, fromOid),
      to: version(toMode, toOid),
    }),
  );
}

export interface IndexEntry extends PathVersion {
  /** Left out of the work tree by a sparse checkout. */
  isSkipped: boolean;
}

export async function readIndex(git: Git): Promise<Map<string, IndexEntry>> {
  const output = await git.bytes(['ls-files', '-z', '-t', '--stage']);
  const entries = new Map<string, IndexEntry>();
  for (const match of output.toString('latin1').matchAll(/(\S) (\d+) (\w+) \d\t([^\0]*)\0/g)) {
    const [, tag, mode = '', oid = '', path = ''] = match;
    entries.set(path, { mode, oid, isSkipped: tag === 'S' });
  }
  return entries;
}

/** Every path that one of the commits changes against any of its parents. */
export async function pathsTouchedBy(git: Git, commits: string[]): Promise<string[]> {
  const args = ['diff-tree', '--stdin', '--root', '-r', '-m', '--no-commit-id', '--name-only', ...RAW_DIFF];
  return (await git.bytes(args, { input: `${commits.join('\n')}\n` })).toString('latin1').split('\0');
}

/** The files of a commit at or beneath `paths`, each with its blob. */
export async function filesUnder(git: Git, commit: string, paths: string[]): Promise<Map<string, string>> {
  const listing = await git.run(['ls-tree', '-r', '-z', '--full-tree', commit, ...paths]);
  return new Map(
    [...listing.matchAll(/ blob (\w+)\t([^\0]+)/g)].map(([, oid = '', path = '']) => [path, oid]),
  );
}
