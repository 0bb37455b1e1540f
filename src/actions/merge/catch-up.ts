import { sleep } from '../../core/sleep.js';
import type { PullRequest } from '../../forge/forge.js';
import type { MergeRun } from './run.js';

/** How often, and how many times, to ask while the forge is only catching up. */
export const QUICK_POLL_MS = 1000;
export const QUICK_POLLS = 20;

/** Gives the forge a moment to show something that has happened. Returns the PRs as it last showed them. */
export async function untilShown(
  { forge, waitLimits, operation }: MergeRun,
  pullRequests: PullRequest[],
  isShown: (now: PullRequest) => boolean,
): Promise<PullRequest[]> {
  for (let polls = 1; ; polls++) {
    const now = await forge.pullRequests({ numbers: pullRequests.map(({ number }) => number) });
    if (now.every(isShown) || polls === QUICK_POLLS) return now;
    await sleep(Math.min(waitLimits.intervalMs, QUICK_POLL_MS), operation.repo.host.signal);
  }
}
