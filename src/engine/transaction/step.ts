import { StitchError } from '../../core/errors.js';
import { IndexLock } from '../../git/index-lock.js';
import { heldByGit, locksBehind } from '../../git/lock-files.js';
import { takeBackMoves } from '../../git/move-files.js';
import { GitKilled } from '../../git/process.js';
import { readRefs, updateRefs } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { gitIn, listWorktrees } from '../../git/worktrees.js';
import { backupsOf, syncBackups } from './backups.js';
import { planWorktreeSteps, type Change } from './change.js';
import { briefly } from './lock.js';
import { leftHalfDone, withLikelyCause } from './outcome.js';
import { noteProgress, readReceipt, saveReceipt } from './receipt-store.js';
import { combineChanges, headAfter, type RunningReceipt, type Step, type WorktreeStep } from './receipt.js';
import { clearStaleLocks, fileClock } from './stale-locks.js';
import { moveHead, moveWorktreeFiles } from './worktree-step.js';

/**
 * The one function that changes refs; the caller holds the repository lock. Files move first, under
 * their index locks, because that is the part that can be refused. Then refs move, then HEADs, and
 * only then do the new indexes take effect. It ends with everything done or nothing.
 */
export async function applyChange(repo: Repository, receipt: RunningReceipt, change: Change): Promise<void> {
  const step = prepareStep(receipt, change);
  saveReceipt(repo, 'open', { ...receipt, running: { ...receipt.running, step } });
  receipt.running.step = step;
  try {
    for (const worktree of step.worktrees) await moveWorktreeFiles(repo, receipt.id, worktree);
    if (step.phase === 'files') {
      Object.assign(step, { phase: 'refs', phaseSince: fileClock() });
      saveReceipt(repo, 'open', receipt);
    }
    await briefly(repo, () => updateRefs(repo.git, [step.bookkeeping, step.refs], reflogReason(receipt)));
    for (const worktree of step.worktrees) await moveHead(repo, worktree);
  } catch (error) {
    if (error instanceof GitKilled) await clearLocksOfStep(repo, receipt, step);
    const outcome = await settleStep(repo, receipt, step).catch((reason: unknown) => {
      throw leftHalfDone(withLikelyCause(repo, explainFailure(repo, reason)));
    });
    if (outcome === 'finished') return;
    throw explainFailure(repo, error);
  }
  completeStep(repo, receipt, step);
}

/** Only for a step whose git was killed: one that exits removes its own locks. */
export async function clearLocksOfStep(repo: Repository, receipt: RunningReceipt, step: Step): Promise<void> {
  if (step.phase !== 'refs') return;
  await clearStaleLocks(repo, {
    refs: [...step.bookkeeping, ...step.refs],
    gitDirs: [receipt.worktree.gitDir, ...step.worktrees.map(({ gitDir }) => gitDir)],
    from: step.phaseSince,
  });
}

/** Ends a step that failed or was killed: forward once any ref has moved, otherwise back. */
export async function settleStep(
  repo: Repository,
  receipt: RunningReceipt,
  step: Step,
): Promise<'finished' | 'rolled back'> {
  const values = await readRefs(
    repo.git,
    step.refs.map(({ ref }) => ref),
  );
  const refsAt = (side: 'before' | 'after'): Step['refs'] =>
    step.refs.filter((change) => (values.get(change.ref) ?? null) === change[side]);
  const now = new Map((await listWorktrees(repo)).map((worktree) => [worktree.path, worktree]));
  const worktrees = step.worktrees.filter(({ path }) => now.has(path));
  const headsAt = (side: 'before' | 'after'): WorktreeStep[] =>
    worktrees.filter(({ path, head }) => {
      const { branch, oid } = now.get(path) ?? {};
      return head !== null && branch === head[side].branch && (branch !== null || oid === head[side].oid);
    });

  if (step.phase === 'files' || refsAt('after').length + headsAt('after').length === 0) {
    await rollBack(repo, receipt, step, worktrees);
    return 'rolled back';
  }
  await updateRefs(repo.git, [refsAt('before')], reflogReason(receipt));
  for (const worktree of headsAt('before')) await moveHead(repo, worktree);
  for (const worktree of worktrees) {
    const index = new IndexLock(worktree.gitDir, receipt.id);
    if (index.isHeld() || !index.hasCopy()) continue;
    // Someone deleted our lock, so the copy may be out of date.
    await moveWorktreeFiles(repo, receipt.id, worktree).catch(() => index.release());
  }
  completeStep(repo, receipt, step);
  return 'finished';
}

function prepareStep(receipt: RunningReceipt, change: Change): Step {
  const worktrees = planWorktreeSteps(change);
  const since = fileClock();
  const phase = worktrees.some(({ moves }) => moves.length > 0) ? 'files' : 'refs';
  const step: Step = { phase, phaseSince: since, since, refs: change.refs, bookkeeping: [], worktrees };
  // Undo and redo move between values that the other operation's backups already hold.
  if (receipt.running.sets) return step;

  const refs = combineChanges(receipt.refs, change.refs);
  const backups = backupsOf({ ...receipt, refs, head: headAfter(receipt, worktrees) });
  return { ...step, bookkeeping: [...backups].map(([ref, after]) => ({ ref, after })) };
}

function completeStep(repo: Repository, receipt: RunningReceipt, step: Step): void {
  for (const { gitDir } of step.worktrees) new IndexLock(gitDir, receipt.id).commit();
  receipt.head = headAfter(receipt, step.worktrees);

  const { sets } = receipt.running;
  const other = sets && readReceipt(repo, 'ops', sets.id);
  if (other) {
    const undoneAt = sets.state === 'undone' ? new Date().toISOString() : null;
    saveReceipt(repo, 'ops', { ...other, state: sets.state, undoneAt, stagedAtUndo: sets.stagedAtUndo });
  }
  if (!sets) receipt.refs = combineChanges(receipt.refs, step.refs);
  receipt.running.step = null;
  noteProgress(repo, receipt);
}

async function rollBack(
  repo: Repository,
  receipt: RunningReceipt,
  step: Step,
  present: WorktreeStep[],
): Promise<void> {
  for (const worktree of present) {
    const index = new IndexLock(worktree.gitDir, receipt.id);
    if (index.hasCopy() && !worktree.refused) {
      await takeBackMoves(gitIn(repo, worktree), worktree.moves, step.since, repo.hash);
    }
    index.release();
  }
  // If the disk is too full for this, the step stays open, and the next command says how it ended.
  noteProgress(repo, { ...receipt, running: { ...receipt.running, step: null } });
  receipt.running.step = null;
  if (step.phase === 'refs' && !receipt.running.sets) await syncBackups(repo, receipt);
}

/** Branch reflogs tell Stitch's own moves from the user's by this prefix. */
export const REFLOG_PREFIX = 'st ';

function reflogReason(receipt: RunningReceipt): string {
  return REFLOG_PREFIX + receipt.command;
}

function explainFailure(repo: Repository, error: unknown): unknown {
  if (!(error instanceof StitchError)) return error;
  const raced = /cannot lock ref '([^']+)': (is at|reference already exists|unable to resolve)/.exec(
    error.message,
  );
  if (!raced) {
    const locks = error.code === 'failed' ? locksBehind(repo, error.message) : [];
    return locks.length > 0 ? heldByGit(locks.join(' and ')) : error;
  }
  return new StitchError('refused', `Something else changed ${raced[1]} while Stitch was working.`, {
    hints: ['run the command again'],
  });
}
