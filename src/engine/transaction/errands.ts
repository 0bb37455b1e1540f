import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { ranOutOfSpace } from '../../core/files.js';
import { idAfter } from '../../core/ordered-id.js';
import { shellWord } from '../../core/text.js';
import { changedPaths, readIndex } from '../../git/changed-paths.js';
import { takeBackMoves } from '../../git/move-files.js';
import { GitKilled } from '../../git/process.js';
import { HEADS, readRefs, updateRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { deleteWorktree, unsavedWork } from '../../git/worktree-folders.js';
import { gitIn, listWorktrees, setHead } from '../../git/worktrees.js';
import { leftHalfDone, withLikelyCause } from './outcome.js';
import { thisProcess } from './owner.js';
import { deleteReceipt, leaveOpen, saveReceipt } from './receipt-store.js';
import { blankReceipt, type Errand, type Receipt, type RunningReceipt } from './receipt.js';
import { clearStaleLocks, fileClock } from './stale-locks.js';

/** Runs git commands that undo has no part in, under a receipt that lasts only until they have ended. */
export async function runErrand<T>(
  repo: Repository,
  command: string,
  errand: Errand,
  work: () => Promise<T>,
): Promise<T> {
  const since = fileClock();
  const receipt: RunningReceipt = {
    ...blankReceipt(idAfter([]), command, repo),
    running: { owner: thisProcess(), step: null, commit: null, sets: null, errand: { ...errand, since } },
  };
  saveReceipt(repo, 'open', receipt);
  try {
    const result = await work();
    deleteReceipt(repo, 'open', receipt.id);
    return result;
  } catch (thrown) {
    const isKilled = thrown instanceof GitKilled;
    const isCutShort = isKilled || (thrown instanceof Error && ranOutOfSpace(repo.gitDir, thrown.message));
    const fate = await settleErrand(repo, receipt, { ...errand, since }, { isKilled, isCutShort }).catch(
      (reason: unknown) => {
        leaveOpen(repo, receipt);
        throw leftHalfDone(withLikelyCause(repo, reason));
      },
    );
    deleteReceipt(repo, 'open', receipt.id);
    if (fate !== null && thrown instanceof StitchError) thrown.outcome = `${fate}.`;
    throw withLikelyCause(repo, thrown);
  }
}

/** Says how it ended, or null if nothing is left of it. */
export async function settleErrand(
  repo: Repository,
  { worktree }: Receipt,
  errand: Errand & { since: number },
  { isKilled, isCutShort } = { isKilled: true, isCutShort: true },
): Promise<string | null> {
  const { since } = errand;
  if (errand.kind === 'remove-worktree')
    return isKilled && existsSync(errand.path) ? `Some files in ${errand.path} may be deleted already` : null;
  const path = errand.kind === 'switch' ? worktree.path : errand.path;
  const here = (await listWorktrees(repo)).find((other) => other.path === path && !other.isOffline);
  if (!here) return null;
  const git = gitIn(repo, here);
  if (isKilled) {
    const refs = errand.kind === 'switch' ? [{ ref: HEADS + errand.to.branch, after: errand.to.oid }] : [];
    const write = { refs, gitDirs: [here.gitDir], inGitDirs: ['index'], deletesRefs: true };
    await clearStaleLocks(repo, { ...write, from: since, isOpenEnded: true });
  }

  if (errand.kind === 'add-worktree') {
    if (here.branch !== null) return `The worktree of ${here.branch} is kept, but was not set up`;
    // Git keeps a worktree locked until its files are there.
    const isLocked = existsSync(join(here.gitDir, 'locked'));
    if (isLocked || (await unsavedWork(git)).length > 0)
      return `If you have put nothing in its worktree, remove that with \`git worktree remove --force --force ${shellWord(here.path)}\``;
    await deleteWorktree(repo.git, here.path);
    return null;
  }

  const { from, to } = errand;
  if (here.branch === to.branch) return 'It is finished now';
  if (here.branch !== from.branch || here.oid !== from.oid) return null;
  // Git writes the files, then the index, then HEAD.
  const [changes, index] = await Promise.all([changedPaths(git, from.oid, to.oid), readIndex(git)]);
  if (changes.length > 0 && changes.every((change) => index.get(change.path)?.oid === change.to?.oid)) {
    const ref = HEADS + to.branch;
    if (!(await readRefs(git, [ref])).has(ref))
      await updateRefs(git, [[{ ref, before: null, after: to.oid }]], 'st checkout');
    await setHead(git, from.branch ?? from.oid, to);
    return 'It is finished now';
  }
  if (isCutShort) await takeBackMoves(git, [{ from: from.oid, to: to.oid }], since, repo.hash);
  return null;
}
