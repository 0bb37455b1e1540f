import { sleep } from '../../core/sleep.js';
import { RequestError } from '../../forge/api/failure.js';
import { ForgeError, isForgeError } from '../../forge/errors.js';
import type { MergeOutcome, PullRequest } from '../../forge/forge.js';
import type { Blocker } from './readiness.js';
import type { MergeRun } from './run.js';
import type { Readiness } from './watch.js';

export async function joinQueue(
  { forge }: MergeRun,
  pullRequest: PullRequest,
  sha: string,
): Promise<MergeOutcome | 'queued'> {
  if (!forge.enqueue)
    throw new ForgeError('refused', `Stitch cannot use a merge queue on ${forge.kind.name}.`);
  try {
    await forge.enqueue(pullRequest, sha);
    return 'queued';
  } catch (error) {
    if (!isForgeError(error, 'refused')) throw error;
    return {
      merged: false,
      reason: 'rejected',
      message: error instanceof RequestError ? error.words : error.message,
    };
  }
}

/** Only a queue knows all of its rules. Null when nothing suggests that waiting will change its mind. */
export function waitAfterRefusal({ status }: PullRequest): Blocker['waitsOn'] | null {
  if (status?.checks.some(({ state }) => state === 'pending')) return 'checks';
  return status?.mergeState === 'blocked' ? 'people' : null;
}

/** Follows a PR that is in a merge queue until it has merged or been ejected. */
export async function followQueue(
  run: MergeRun,
  { number }: PullRequest,
): Promise<Readiness & { is: 'merged' | 'blocked' }> {
  const { forge, waitLimits } = run;
  const { reporter, signal } = run.operation.repo.host;
  reporter.note(`${forge.kind.label(number)} is in the merge queue`);
  // A forge may take a PR out of the queue a moment before it shows it as merged.
  for (let timesMissing = 0; timesMissing < 2;) {
    const [now] = await forge.pullRequests({ numbers: [number] });
    if (now?.state === 'merged') return { is: 'merged', pullRequest: now };
    timesMissing = now?.queued ? 0 : timesMissing + 1;
    const timeLeft = waitLimits.deadline - Date.now();
    if (now?.queued && (waitLimits.waits === 'none' || timeLeft <= 0)) {
      return {
        is: 'blocked',
        blockers: [{ waitsOn: 'checks', reason: 'it is in the merge queue' }],
        timedOut: timeLeft <= 0,
      };
    }
    await sleep(Math.max(0, Math.min(waitLimits.intervalMs, timeLeft)), signal);
  }
  const { ejection } = await forge.pastOf(number);
  const reason = `it was ejected from the merge queue${ejection ? ` (${ejection})` : ''}`;
  return { is: 'blocked', blockers: [{ waitsOn: 'never', reason }], timedOut: false };
}
