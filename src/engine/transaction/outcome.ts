import { messageOf, StitchError, systemCode } from '../../core/errors.js';
import { FREE_SPACE_HINT, ranOutOfSpace } from '../../core/files.js';
import { LOCK_HINT, locksBehind } from '../../git/lock-files.js';
import type { Repository } from '../../git/repository.js';
import { readReceipt } from './receipt-store.js';
import { reachesRemote, type Receipt } from './receipt.js';

/** Adds what is safe to the error that ended an operation. */
export function withOutcome(
  {
    repo,
    id,
    isPaused,
    receipt,
  }: { repo: Repository; id: string | null; isPaused: boolean; receipt: Receipt },
  thrown: unknown,
): unknown {
  const error = withLikelyCause(repo, thrown);
  if (!(error instanceof StitchError) || error.code === 'invalid' || error.code === 'not_tracked')
    return error;
  if ((error.code === 'failed' || error.code === 'interrupted') && reversesRemote(repo, receipt))
    error.outcome ??= 'The remote may be changed already. Run it again to finish.';
  if (!isPaused)
    error.outcome ??= id
      ? 'What was done before this is kept; `st undo` reverses it.'
      : 'Nothing was changed.';
  else if (error.code === 'interrupted')
    error.outcome ??= 'It is paused: go on with `st continue`, or `st abort`.';
  return error;
}

/** An undo or a redo changes the remote first, and records nothing of that. */
export function reversesRemote(repo: Repository, { running }: Receipt): boolean {
  const other = running?.sets && readReceipt(repo, 'ops', running.sets.id);
  return other ? reachesRemote(other) : false;
}

/** Git does not always name a lock or say that the disk is full, and Node's errors have no room for an outcome. */
export function withLikelyCause(repo: Repository, thrown: unknown): unknown {
  const error =
    systemCode(thrown) === 'ENOSPC'
      ? new StitchError('failed', messageOf(thrown), { cause: thrown })
      : thrown;
  if (!(error instanceof StitchError) || error.code !== 'failed') return error;
  const locks = locksBehind(repo, error.message);
  const unnamed = locks.filter((path) => !error.message.includes(path));
  if (unnamed.length > 0) error.message += `\nAnother git process holds ${unnamed.join(' and ')}.`;
  if (locks.length > 0) error.hints = [LOCK_HINT];
  else if (ranOutOfSpace(repo.gitDir, error.message)) error.hints = [FREE_SPACE_HINT];
  return error;
}

/** For a failure that leaves the receipt open. */
export function leftHalfDone(error: unknown): unknown {
  if (error instanceof StitchError) error.outcome = 'Nothing is lost: the next st command tidies up.';
  return error;
}
