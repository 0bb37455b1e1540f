import { StitchError } from '../core/errors.js';
import { listOf } from '../core/text.js';
import { pathBytes, pathText, type ChangedPath } from './changed-paths.js';
import { IndexLock } from './index-lock.js';
import type { Git } from './process.js';
import type { Repository } from './repository.js';
import { readUnmerged } from './unmerged.js';

const UNMERGED_STATUS = /^(U.|.U|AA|DD)/;

export async function hasStagedChanges(repo: Repository): Promise<boolean> {
  const args = ['diff-index', '--cached', '--quiet', '--ita-invisible-in-index', '--ignore-submodules=none'];
  return (await repo.git.optional([...args, 'HEAD', '--'])) === null;
}

/**
 * Whether a commit made now would change anything. `all` counts unstaged and untracked files too, and is refused
 * while a conflict still has its markers, as staging everything would commit them.
 */
export async function hasChangesToCommit(repo: Repository, all: boolean): Promise<boolean> {
  if (!all) return hasStagedChanges(repo);
  const args = ['--porcelain', '-z', '--no-renames', '--untracked-files=normal', '--ignore-submodules=dirty'];
  const entries = (await repo.git.run(['status', ...args])).split('\0').filter(Boolean);
  const unmerged = entries.filter((entry) => UNMERGED_STATUS.test(entry)).map((entry) => entry.slice(3));
  if (unmerged.length > 0) {
    const marked = await (await import('./rebase-resolution.js')).pathsWithMarkers(repo);
    requireResolved(unmerged.filter((path) => marked.includes(path)));
  }
  return entries.length > 0;
}

/** `git stash pop` and `git merge --squash` leave unmerged files with no operation under way. */
export function requireResolved(unmerged: string[]): void {
  if (unmerged.length === 0) return;
  throw new StitchError('refused', `The conflict in ${listOf(unmerged)} is not resolved.`, {
    hints: ['resolve it and `git add` the files, then run the command again'],
    details: { files: unmerged },
  });
}

/** How `git add` is asked to stage first: tracked files, every file, or not at all. */
export type Staging = '--update' | '--all' | null;

export async function stage(git: Git, staging: Staging): Promise<void> {
  if (staging) await git.run(['add', staging], { forUser: true });
}

/** Runs `use` on a copy of the index as it would be after `staging`. The real index is not touched. */
export async function withStaged<T>(
  repo: Repository,
  staging: Staging,
  use: (git: Git) => Promise<T>,
): Promise<T> {
  return new IndexLock(repo.gitDir, `staged-${process.pid}`).during(async (index) => {
    index.copyIndex();
    const git = index.onCopy(repo.git);
    await stage(git, staging);
    return await use(git);
  });
}

/** The tree that a commit would have after `staging`. */
export async function stagedTree(repo: Repository, staging: Staging): Promise<string> {
  requireResolved((await readUnmerged(repo.git)).map(({ path }) => pathText(path)));
  return withStaged(repo, staging, (git) => git.run(['write-tree']));
}

/** The tree of `commit`, with each of these paths at its `to` version. */
export async function treeWith(repo: Repository, commit: string, changes: ChangedPath[]): Promise<string> {
  return new IndexLock(repo.gitDir, `tree-${process.pid}`).during(async (index) => {
    const git = index.onCopy(repo.git);
    await git.run(['read-tree', commit]);
    await stageVersions(git, changes, commit);
    return await git.run(['write-tree']);
  });
}

/** The tree of the index. Null while it has unmerged paths. */
export function indexTree(git: Git): Promise<string | null> {
  return git.optional(['write-tree']);
}

/** Makes the index hold `tree`. No file changes. */
export async function resetIndex(git: Git, tree: string): Promise<void> {
  await git.run(['read-tree', '--reset', tree]);
}

/** Puts each path in the index at its `to` version. `anyId` only fills the place of an id in a removal. */
export async function stageVersions(git: Git, changes: ChangedPath[], anyId: string): Promise<void> {
  const rows = changes.map(({ path, to }) => `${to?.mode ?? 0} ${to?.oid ?? anyId}\t${path}\0`);
  if (rows.length > 0)
    await git.run(['update-index', '-z', '--index-info'], { input: pathBytes(rows.join('')) });
}

/** Stages these paths as they are on disk, present or not, and returns the tree of the index. */
export async function stagePaths(git: Git, paths: string[]): Promise<string> {
  const flags = ['--add', '--remove', '--replace', '--ignore-skip-worktree-entries', '-z', '--stdin'];
  await git.run(['update-index', ...flags], { input: pathBytes(paths.map((path) => `${path}\0`).join('')) });
  return git.run(['write-tree']);
}

export async function isSameIndex(first: Git, second: Git): Promise<boolean> {
  const list = ['ls-files', '-z', '--stage'];
  return (await first.bytes(list)).equals(await second.bytes(list));
}
