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
  if (staging) await git.run(['add', staging]);
}

/** Runs `use` on a copy of the index as it would be after `staging`. The real index is not touched. */
export async function withStaged<T>(
  repo: Repository,
  staging: Staging,
  use: (git: Git) => Promise<T>,
): Promise<T> {
  const index = new IndexLock(repo.gitDir, `staged-${process.pid}`);
  try {
    index.copyIndex();
    const git = index.onCopy(repo.git);
    await stage(git, staging);
    return await use(git);
  } finally {
    index.release();
  }
}

/** The tree that a commit would have after `staging`. */
export async function stagedTree(repo: Repository, staging: Staging): Promise<string> {
  requireResolved((await readUnmerged(repo.git)).map(({ path }) => pathText(path)));
  return withStaged(repo, staging, (git) => git.run(['write-tree']));
}

/** The tree of `commit`, with each of these paths at its `to` version. */
export async function treeWith(repo: Repository, commit: string, changes: ChangedPath[]): Promise<string> {
  const index = new IndexLock(repo.gitDir, `tree-${process.pid}`);
  const rows = changes.map(({ path, to }) => `${to?.mode ?? 0} ${to?.oid ?? commit}\t${path}\0`);
  try {
    const git = index.onCopy(repo.git);
    await git.run(['read-tree', commit]);
    await git.run(['update-index', '-z', '--index-info'], { input: pathBytes(rows.join('')) });
    return await git.run(['write-tree']);
  } finally {
    index.release();
  }
}
