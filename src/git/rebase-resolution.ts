import { StitchError } from '../core/errors.js';
import { listOf } from '../core/text.js';
import { pathText, readIndex } from './changed-paths.js';
import { hashOnDisk } from './disk-files.js';
import { IndexLock } from './index-lock.js';
import type { Repository } from './repository.js';
import { readUnmerged, type UnmergedPath } from './unmerged.js';

const SUBMODULE_MODE = '160000';

interface UnmarkedConflict {
  path: string;
  advice: string;
}

/** Stages every change to a tracked file, unless a conflict is still as git left it. `owner` locks the index. */
export async function stageResolution(repo: Repository, owner: string): Promise<void> {
  const [marked, index, unmerged] = await Promise.all([
    pathsWithMarkers(repo),
    readIndex(repo.git),
    readUnmerged(repo.git),
  ]);
  if (marked.length > 0) {
    throw new StitchError('conflict', `Conflict markers remain in ${listOf(marked)}.`, {
      hints: [
        'resolve them and run `st continue -a` again; if they belong there, `git add` the files and leave out `-a`',
      ],
      details: { files: marked, paused: true },
    });
  }
  const unmarked = await untouchedAmong(repo, unmerged);
  if (unmarked.length > 0) {
    throw new StitchError('conflict', unmarked.map(({ advice }) => advice).join('\n'), {
      outcome: 'Nothing was staged, as that would choose a side for you.',
      hints: ['st continue', 'st abort'],
      details: { files: unmarked.map(({ path }) => path), paused: true },
    });
  }
  // A rebase leaves submodules at whatever commit they were on, so a difference there is not the user's edit.
  const submodules = [...index]
    .filter(([, { mode }]) => mode === SUBMODULE_MODE)
    .map(([path]) => pathText(path));
  const excluded = submodules
    .filter((path) => !unmerged.some((entry) => pathText(entry.path) === path))
    .map((path) => `:(exclude,literal)${path}`);
  const lock = new IndexLock(repo.gitDir, owner);
  try {
    await lock.acquire(repo.host);
    await lock.onCopy(repo.git).run(['add', '--update', '--', ...excluded], {
      env: { GIT_LITERAL_PATHSPECS: undefined },
      forUser: true,
    });
    lock.commit();
  } finally {
    lock.release();
  }
}

/** Conflicts that git could put no markers in, and that nobody has touched since. They look resolved. */
export async function unmarkedConflicts(repo: Repository): Promise<UnmarkedConflict[]> {
  const [unmerged, marked] = await Promise.all([readUnmerged(repo.git), pathsWithMarkers(repo)]);
  return untouchedAmong(
    repo,
    unmerged.filter(({ path }) => !marked.includes(pathText(path))),
  );
}

async function untouchedAmong(
  { git, hash }: Repository,
  unmarked: UnmergedPath[],
): Promise<UnmarkedConflict[]> {
  if (unmarked.length === 0) return [];
  const paths = unmarked.map(({ path }) => path);
  const [onDisk, listing] = await Promise.all([
    hashOnDisk(git, paths, hash),
    git.attempt(['ls-tree', '-r', '-z', 'AUTO_MERGE']),
  ]);
  const rows = listing.stdout.toString('latin1').matchAll(/\d+ \w+ (\w+)\t([^\0]*)\0/g);
  const leftByGit = new Map([...rows].map(([, oid, path]) => [path, oid]));
  const isUntouched = ({ path, ours, theirs }: UnmergedPath): boolean =>
    [ours?.mode, theirs?.mode].includes(SUBMODULE_MODE) ||
    (onDisk.has(path) && onDisk.get(path) === leftByGit.get(path));
  return unmarked
    .filter(isUntouched)
    .map((entry) => ({ path: pathText(entry.path), advice: adviceOn(entry) }));
}

function adviceOn({ path, ours, theirs }: UnmergedPath): string {
  const name = pathText(path);
  if (ours && theirs)
    return `${name} cannot hold markers. Choose a side with \`git checkout --ours\` (the parent's) or \`--theirs\`, then \`git add\` it.`;
  return `${name} was deleted or moved on one side. Keep it with \`git add\`, or delete it with \`git rm\`.`;
}

export async function pathsWithMarkers({ git }: Repository): Promise<string[]> {
  const { stdout } = await git.attempt(['-c', 'core.quotePath=false', 'diff-index', '--check', 'HEAD', '--']);
  const found = stdout.toString().matchAll(/^(.*):\d+: leftover conflict marker$/gm);
  return [...new Set([...found].map(([, path = '']) => path))];
}

export async function unstagedPaths(repo: Repository): Promise<string[]> {
  const flags = ['--porcelain', '-z', '--no-renames', '--untracked-files=no', '--ignore-submodules=all'];
  const entries = (await repo.git.run(['status', ...flags])).split('\0');
  return entries.filter((entry) => entry !== '' && entry[1] !== ' ').map((entry) => entry.slice(3));
}
