import { existsSync } from 'node:fs';
import type { StashConflict } from '../../core/host.js';
import { changedPaths, pathText } from '../../git/changed-paths.js';
import { irreplaceableFiles } from '../../git/files-in-the-way.js';
import { IndexLock } from '../../git/index-lock.js';
import { moveFiles } from '../../git/move-files.js';
import { reachOfPicks } from '../../git/rebase-reach.js';
import { resolveRevision } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { indexTree } from '../../git/staging.js';
import {
  applyStash,
  commitStash,
  dropStash,
  finishDroppingStash,
  listStashes,
  storeStash,
} from '../../git/stash.js';
import { readUnmerged } from '../../git/unmerged.js';
import { gitDirOf, gitIn, type Worktree } from '../../git/worktrees.js';
import { removeStashedChanges } from './cut-short-stash.js';
import { withLock } from './lock.js';
import { noteProgress, saveReceipt } from './receipt-store.js';
import type { Receipt } from './receipt.js';
import { removeScratchOfStash } from './scratch.js';
import { applyStashOverStaged } from './stash-over-staged.js';
import { Collision, describeFilesInTheWay } from './worktree-step.js';

export function stashLabel(operation: string, worktree: string): string {
  return `set aside by st ${operation} in ${worktree.replace(/\s+/g, ' ')}`;
}

/** Stashes a worktree's uncommitted changes until the operation ends. */
export async function setAside(
  repo: Repository,
  receipt: Receipt,
  { path, gitDir }: Pick<Worktree, 'path' | 'gitDir'>,
): Promise<void> {
  const label = stashLabel(receipt.id, path);
  const index = new IndexLock(gitDir, receipt.id);
  const git = index.onCopy(gitIn(repo, { path }));
  receipt.stashes.push(path);
  receipt.stashed ??= [];
  saveReceipt(repo, 'open', receipt);
  await withLock(repo, async () => {
    try {
      await index.acquire(repo.host);
      const stash = await commitStash(repo, git, label);
      if (!stash) return;
      const precious = await irreplaceableFiles(git, await changedPaths(git, stash.tree, 'HEAD'), repo.hash);
      if (precious) throw new Collision(path, precious);
      await storeStash(git, stash.oid, label);
      receipt.stashed?.push({ path, oid: stash.oid });
      saveReceipt(repo, 'open', receipt);
      const inTheWay = await moveFiles(git, { from: stash.tree, to: 'HEAD' }, repo.hash, false);
      if (inTheWay) throw new Collision(path, inTheWay);
      index.commit();
    } finally {
      index.release();
    }
  });
}

/**
 * Brings back what `setAside` took, except in the worktree `keep`. After a failure or a kill, `mayBeHalfDone`
 * allows for a stash that was cut short.
 */
export async function bringBack(
  repo: Repository,
  receipt: Receipt,
  { keep, mayBeHalfDone }: { keep: string | null; mayBeHalfDone: boolean },
): Promise<void> {
  for (const path of new Set(receipt.stashes.filter((other) => other !== keep && existsSync(other)))) {
    const git = gitIn(repo, { path });
    // Dates the locks that git is about to take.
    noteProgress(repo, receipt);
    if (mayBeHalfDone) {
      const gitDir = await gitDirOf(git);
      new IndexLock(gitDir, receipt.id).release();
      removeScratchOfStash(gitDir);
      await finishDroppingStash(git, stashLabel(receipt.id, path));
    }
    const stashes = await stashesOf(repo, receipt, path);
    // A receipt without `stashed` cannot tell a lost stash from one that a killed command never made.
    if (stashes.length === 0 && !receipt.stashed && !mayBeHalfDone) {
      report(
        repo,
        { worktree: path, stash: null, commit: null, files: [] },
        `The changes that were set aside in ${path} are no longer in \`git stash list\`, so they were not brought back. \`git fsck --no-reflogs\` may find their commit.`,
      );
    }
    for (const oid of stashes) await returnStash(repo, receipt, { path, oid }, mayBeHalfDone);
  }
  receipt.stashes = receipt.stashes.filter((path) => path === keep);
  receipt.stashed =
    receipt.stashes.length > 0 ? receipt.stashed?.filter(({ path }) => path === keep) : undefined;
}

/** Newest first. One that has left git's list, as by a `git stash pop` in another worktree, is put there again. */
async function stashesOf(repo: Repository, receipt: Receipt, path: string): Promise<string[]> {
  const git = gitIn(repo, { path });
  const label = stashLabel(receipt.id, path);
  const listed = (await listStashes(git, label)).map(({ oid }) => oid);
  for (const { oid, isBack } of (receipt.stashed ?? []).filter((stash) => stash.path === path)) {
    if (isBack || listed.includes(oid)) continue;
    await withLock(repo, () => storeStash(git, oid, label));
    repo.host.reporter.warn(
      `The changes that were set aside in ${path} had left \`git stash list\`, so a backup of them is used.`,
    );
    listed.unshift(oid);
  }
  return listed;
}

/** Applies a stash and drops it. One that does not apply cleanly stays in git's list, and is reported. */
async function returnStash(
  repo: Repository,
  receipt: Receipt,
  { path, oid }: { path: string; oid: string },
  mayBeHalfDone: boolean,
): Promise<void> {
  const git = gitIn(repo, { path });
  const isOverStaged = receipt.state === 'aborted' && receipt.commit !== null;
  const others = (receipt.stashed ?? []).filter((stash) => stash.oid !== oid);
  const noted = receipt.stashed?.find((stash) => stash.oid === oid);
  if (noted?.isBack) return withLock(repo, () => dropStash(git, oid));
  if (mayBeHalfDone && (!isOverStaged || noted?.over))
    await removeStashedChanges(repo, git, oid, noted?.over);

  const staged = await resolveRevision(git, `${oid}^2`);
  const reach = await Promise.all([changedPaths(git, `${oid}^`, oid), reachOfPicks(git, [staged], 'HEAD')]);
  // Git itself stops at an untracked file.
  const inTheWay = await irreplaceableFiles(git, reach.flat(), repo.hash, { areUntrackedSafe: true });
  const over = isOverStaged && !inTheWay ? await indexTree(git) : null;
  if (over !== null) {
    receipt.stashed = [...others, { path, oid, over }];
    saveReceipt(repo, 'open', receipt);
  }
  const isBack =
    !inTheWay &&
    (await (over === null
      ? applyStash(git, oid, { withIndex: true })
      : applyStashOverStaged(repo, git, oid, over)));
  if (isBack) {
    receipt.stashed = [...others, { path, oid, isBack }];
    saveReceipt(repo, 'open', receipt);
    return withLock(repo, () => dropStash(git, oid));
  }

  const stash = (await listStashes(git)).find((entry) => entry.oid === oid)?.name ?? null;
  const files = inTheWay?.files ?? (await readUnmerged(git)).map((entry) => pathText(entry.path));
  const kept = `${stash ?? 'a commit'} (${oid})`;
  report(
    repo,
    { worktree: path, stash, commit: oid, files },
    inTheWay
      ? `${describeFilesInTheWay(inTheWay)} in ${path} are in the way of your uncommitted changes, which are kept as ${kept}. Move those files away, then run \`git stash apply ${oid}\` there.`
      : `Your uncommitted changes in ${path} conflict with the new commits. Resolve the conflict there; the changes are also kept as ${kept}.`,
  );
}

function report({ host }: Repository, conflict: StashConflict, message: string): void {
  host.stashConflicts?.push(conflict);
  host.reporter.warn(message);
}
