import { messageOf, StitchError } from '../../core/errors.js';
import { sleep } from '../../core/sleep.js';
import { LOCK_HINT } from '../../git/lock-files.js';
import type { Repository } from '../../git/repository.js';
import { readPaused } from '../restack/paused.js';
import { syncBackups } from './backups.js';
import { bringBack } from './set-aside.js';
import { settleCommit } from './commit.js';
import { settleHandover } from './cut-short-rebase.js';
import { withLock } from './lock.js';
import { reversesRemote, withLikelyCause } from './outcome.js';
import { isRunning } from './owner.js';
import { clearPorcelainLocks } from './porcelain-locks.js';
import { closeReceipt, deleteReceipt, readReceipt, receiptIds } from './receipt-store.js';
import { hasEffects, reachesRemote, type Receipt, type RunningReceipt } from './receipt.js';
import { removeScratchOf, removeUnfinishedReceipts } from './scratch.js';
import { clearStaleLocks } from './stale-locks.js';
import { clearLocksOfStep, settleStep } from './step.js';

/** A git that was killed together with `st` may take a moment longer to die. */
const DYING_MS = 1000;
const POLL_MS = 25;

/** Finishes or rolls back what killed commands left open. It takes the lock only if there is any. */
export async function recoverIfNeeded(repo: Repository): Promise<void> {
  removeUnfinishedReceipts(repo);
  if (abandonedReceipts(repo).length === 0) return;
  await withLock(repo, async () => {
    // An errand can have an operation inside it, which must be settled first.
    const isErrand = ({ running }: Receipt): number => Number(running?.errand !== undefined);
    for (const receipt of abandonedReceipts(repo).sort((one, other) => isErrand(one) - isErrand(other)))
      if (!(await isStillCommitting(repo, receipt))) await recover(repo, receipt);
  });
}

/** Rolling back under a `git commit` that outlived `st` would have it commit on another branch. */
async function isStillCommitting({ host }: Repository, { running, command }: Receipt): Promise<boolean> {
  const git = running?.commit?.git;
  if (!git) return false;
  for (let waited = 0; waited < DYING_MS && isRunning(git); waited += POLL_MS) await sleep(POLL_MS);
  if (!isRunning(git)) return false;
  host.reporter.warn(
    `\`st ${command}\` was cut short, but its \`git commit\` (process ${git.pid}) still runs. Let it end, or end it; the next command tidies up.`,
  );
  return true;
}

function abandonedReceipts(repo: Repository): Receipt[] {
  return (
    receiptIds(repo, 'open')
      .flatMap((id) => readReceipt(repo, 'open', id) ?? [])
      .filter(isAbandoned)
      // Its owner may have gone on, and ended, since it was read.
      .flatMap(({ id }) => readReceipt(repo, 'open', id) ?? [])
      .filter(isAbandoned)
  );
}

function isAbandoned({ running }: Receipt): boolean {
  return !running?.owner || !isRunning(running.owner);
}

async function recover(repo: Repository, found: Receipt): Promise<void> {
  if (readReceipt(repo, 'ops', found.id)) return deleteReceipt(repo, 'open', found.id);
  if (!found.running) return closeReceipt(repo, found, true);
  const receipt: RunningReceipt = { ...found, running: { ...found.running, backups: undefined } };
  const { owner, step, commit, backups, sets, errand } = found.running;
  const { path, gitDir } = receipt.worktree;
  const hadBegun = Boolean(step ?? commit) || receipt.stashes.length > 0;
  try {
    if (owner && owner.pid !== process.pid) removeScratchOf(repo, gitDir, owner.pid);
    if (errand) {
      const fate = await (await import('./errands.js')).settleErrand(repo, receipt, errand);
      if (fate) repo.host.reporter.warn(`\`st ${receipt.command}\` was cut short. ${fate}.`);
      return closeReceipt(repo, receipt, false);
    }
    if (backups) await clearStaleLocks(repo, { refs: backups.refs, gitDirs: [gitDir], from: backups.since });
    if (step && owner) await clearLocksOfStep(repo, receipt, step);
    if (owner && !step && !commit) await clearPorcelainLocks(repo, receipt);
    const outcome = step && (await settleStep(repo, receipt, step));
    if (commit) await settleCommit(repo, receipt, commit);
    await settleHandover(repo, receipt);
    const paused = readPaused(gitDir);
    const isPaused = paused?.operation === receipt.id;
    await bringBack(repo, receipt, { keep: isPaused ? path : null, mayBeHalfDone: true });
    if (!sets) await syncBackups(repo, receipt);
    closeReceipt(repo, receipt, isPaused || hasEffects(receipt));

    let fate = hadBegun ? 'It was rolled back' : null;
    if (paused?.aborting && paused.operation === (sets?.id ?? receipt.id))
      fate = 'Finish putting everything back with `st abort`';
    else if (receipt.state === 'aborted') fate = 'It is aborted now';
    else if (isPaused)
      fate = 'It is paused: go on with `st continue`, or put everything back with `st abort`';
    // The old name of a renamed branch is gone, so that command cannot be run again.
    else if (reachesRemote(receipt) && !receipt.renamed) fate = 'Run it again to finish';
    else if (hasEffects(receipt)) fate = 'What it had done is kept whole; `st undo` reverses it';
    else if (sets && (outcome === 'finished' || readReceipt(repo, 'ops', sets.id)?.state === sets.state))
      fate = 'It is finished now';
    else if (reversesRemote(repo, receipt)) fate = 'Run it again to finish';
    if (fate) repo.host.reporter.warn(`\`st ${receipt.command}\` was cut short. ${fate}.`);
  } catch (thrown) {
    const error = withLikelyCause(repo, thrown);
    const isLocked = error instanceof StitchError && error.hints.includes(LOCK_HINT);
    throw new StitchError(
      'failed',
      `\`st ${receipt.command}\` was cut short, and cannot be tidied up: ${messageOf(error)}`,
      {
        outcome: `Its commits are under refs/backups/${receipt.id}.`,
        hints: [isLocked ? LOCK_HINT : 'fix the cause, then run any st command'],
        cause: error,
      },
    );
  }
}
