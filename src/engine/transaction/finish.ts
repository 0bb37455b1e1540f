import { GitKilled } from '../../git/process.js';
import type { Repository } from '../../git/repository.js';
import { expireOldOperations, syncBackups } from './backups.js';
import { bringBack } from './set-aside.js';
import { settleHandover } from './cut-short-rebase.js';
import { leftHalfDone, withLikelyCause } from './outcome.js';
import { closeReceipt, leaveOpen } from './receipt-store.js';
import { hasEffects, type RunningReceipt } from './receipt.js';

interface Ending {
  hasFailed: boolean;
  isPaused: boolean;
  backupsAreStale: boolean;
}

/** Tidies up after an operation's work, and closes its receipt. What cannot be settled stays open. */
export async function finishOperation(
  repo: Repository,
  receipt: RunningReceipt,
  ending: Ending,
): Promise<void> {
  if (receipt.running.step || receipt.running.commit) return leaveOpen(repo, receipt);
  try {
    await tidyUp(repo, receipt, ending).catch((error: unknown) => {
      // Ctrl-C reaches git too, and must not leave the user's edits in the stash.
      if (!(error instanceof GitKilled)) throw error;
      return tidyUp(repo, receipt, { ...ending, hasFailed: true });
    });
  } catch (error) {
    leaveOpen(repo, receipt);
    throw leftHalfDone(withLikelyCause(repo, error));
  }
}

async function tidyUp(
  repo: Repository,
  receipt: RunningReceipt,
  { hasFailed, isPaused, backupsAreStale }: Ending,
): Promise<void> {
  if (hasFailed) await settleHandover(repo, receipt);
  await bringBack(repo, receipt, { keep: isPaused ? repo.root : null, mayBeHalfDone: hasFailed });
  const keep = hasEffects(receipt) || isPaused;
  if (backupsAreStale || (!keep && !receipt.running.sets)) await syncBackups(repo, receipt);
  if (keep) await expireOldOperations(repo, receipt);
  closeReceipt(repo, receipt, keep);
}
