import { posix } from 'node:path';
import { pathText, type ChangedPath } from './changed-paths.js';
import { hashOnDisk, statOnDisk } from './disk-files.js';
import type { Git } from './process.js';

export interface FilesInTheWay {
  files: string[];
  /** `hidden` files are marked assume-unchanged or skip-worktree. A stash takes neither those nor ignored ones. */
  kind: 'uncommitted' | 'ignored' | 'hidden';
}

const MOST_PATHSPECS = 200;

/**
 * The files that git cannot give back, among those that making these changes would overwrite or remove.
 * Untracked ones count unless `areUntrackedSafe`, as they are when a stash takes them first.
 */
export async function irreplaceableFiles(
  git: Git,
  changes: ChangedPath[],
  hash: string,
  { areUntrackedSafe = false } = {},
): Promise<FilesInTheWay | null> {
  const [others, hidden] = await Promise.all([
    filesOutsideIndex(git, changes, { onlyIgnored: areUntrackedSafe }),
    hiddenEdits(git, changes, hash),
  ]);
  if (others.length === 0) return hidden.length > 0 ? { files: hidden.map(pathText), kind: 'hidden' } : null;
  const ignored = areUntrackedSafe ? others : await filesOutsideIndex(git, changes, { onlyIgnored: true });
  return ignored.length > 0
    ? { files: ignored.map(pathText), kind: 'ignored' }
    : { files: others.map(pathText), kind: 'uncommitted' };
}

/** Untracked and ignored files at, above or beneath a path that is to be written. */
export async function filesOutsideIndex(
  git: Git,
  changes: ChangedPath[],
  { onlyIgnored }: { onlyIgnored: boolean },
): Promise<string[]> {
  const occupied = occupiedPaths(git, changes);
  if (occupied.size === 0) return [];
  const isOccupied = (path: string): boolean =>
    path !== '.' && (occupied.has(path) || isOccupied(posix.dirname(path)));
  // Git leaves out a repository if it is also asked about a path within it.
  const outermost = [...occupied].filter((path) => !isOccupied(posix.dirname(path)));
  const listed = await git.bytes([
    ...['--literal-pathspecs', 'ls-files', '-z', '--others'],
    ...(onlyIgnored ? ['--ignored', '--exclude-standard'] : []),
    '--',
    ...(outermost.length <= MOST_PATHSPECS ? outermost.map(pathText) : []),
  ]);
  return listed
    .toString('latin1')
    .split('\0')
    .map((path) => path.replace(/\/$/, ''))
    .filter(isOccupied);
}

function occupiedPaths(git: Git, changes: ChangedPath[]): Set<string> {
  const occupied = new Set<string>();
  const seenFolders = new Set<string>();
  for (const { path, to } of changes) {
    if (!to) continue;
    const stats = statOnDisk(git, path);
    const isTaken = stats !== null && !(to.mode === '160000' && stats.isDirectory());
    if (isTaken) occupied.add(path);
    for (let up = posix.dirname(path); up !== '.'; up = posix.dirname(up)) {
      // Git lists a repository within this one as a whole.
      if (isTaken && statOnDisk(git, `${up}/.git`)) occupied.add(up);
      if (!seenFolders.has(up) && statOnDisk(git, up)?.isDirectory() === false) occupied.add(up);
      seenFolders.add(up);
    }
  }
  return occupied;
}

/** The changed paths that hold an edit which `git status` does not show. */
export async function hiddenEdits(git: Git, changes: ChangedPath[], hash: string): Promise<string[]> {
  const changed = new Set(changes.map(({ path }) => path));
  const listing = (await git.bytes(['ls-files', '-z', '-v', '--stage'])).toString('latin1');
  const hidden = new Map<string, string>();
  for (const [, tag = '', oid = '', path = ''] of listing.matchAll(/(\S) \d+ (\w+) \d\t([^\0]*)\0/g))
    if (/[a-zS]/.test(tag) && changed.has(path)) hidden.set(path, oid);
  const onDisk = await hashOnDisk(git, [...hidden.keys()], hash);
  return [...onDisk].filter(([path, oid]) => oid !== hidden.get(path)).map(([path]) => path);
}
