import { sleep } from '../../core/sleep.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { QUICK_POLL_MS, QUICK_POLLS } from './catch-up.js';
import { judge, type Blocker } from './readiness.js';
import type { MergeRun, Tip, WaitLimits } from './run.js';
import { readStatus } from './status.js';

export type Readiness =
  | { is: 'ready' | 'behind' | 'queued'; pullRequest: PullRequest }
  | { is: 'merged'; pullRequest: PullRequest }
  /** Someone else pushed to it or retargeted it. */
  | { is: 'changed' }
  | { is: 'blocked'; blockers: Blocker[]; timedOut: boolean };

const POLLS_AFTER_LIFT = 5;

interface Context {
  run: MergeRun;
  remoteHead(): Promise<string | undefined>;
  /** Whether the commits prove that the PR has no conflict. */
  cannotConflict(): Promise<boolean>;
}

interface Unready {
  is: 'unready';
  blockers: Blocker[];
  /** How much longer checks may take to appear; 0 once that is over. */
  settlesInMs: number;
}

/** Polls one PR until it is ready, or until waiting is no use or not allowed. */
export async function watch(context: Context, pullRequest: PullRequest, tip: Tip): Promise<Readiness> {
  const { waitLimits } = context.run;
  const { host } = context.run.operation.repo;
  let lastNote = '';
  for (let quickPolls = 0; ;) {
    const seen = await look(context, pullRequest, tip);
    if (seen.is === 'ready' && (await context.run.order.lift(seen.pullRequest))) {
      await untilUnblocked(context.run, pullRequest);
      continue;
    }
    if (seen.is !== 'unready') return seen;
    const { blockers, settlesInMs } = seen;
    const isCatchingUp = blockers.every(({ waitsOn }) => waitsOn === 'forge');
    const isQuick = isCatchingUp && settlesInMs === 0 && quickPolls++ < QUICK_POLLS;
    if (!isQuick && !mayWait(waitLimits, seen, tip)) return { is: 'blocked', blockers, timedOut: false };
    const timeLeft = waitLimits.deadline - Date.now();
    if (timeLeft <= 0) return { is: 'blocked', blockers, timedOut: true };

    const note = `${prLabel(pullRequest)} is waiting: ${blockers.map(({ reason }) => reason).join('; ')}`;
    if (note !== lastNote && !isQuick) host.reporter.note((lastNote = note));
    host.reporter.progress(`Waiting for ${prLabel(pullRequest)}`);
    const longest = isQuick ? QUICK_POLL_MS : (isCatchingUp && settlesInMs) || Infinity;
    await sleep(Math.min(waitLimits.intervalMs, longest, timeLeft), host.signal);
  }
}

/** The forge takes a moment to drop its objection once the order check has passed. */
async function untilUnblocked(run: MergeRun, pullRequest: PullRequest): Promise<void> {
  for (let polls = 0; polls < POLLS_AFTER_LIFT; polls++) {
    if ((await readStatus(run, pullRequest)).status?.mergeState !== 'blocked') return;
    await sleep(Math.min(run.waitLimits.intervalMs, QUICK_POLL_MS), run.operation.repo.host.signal);
  }
}

async function look(context: Context, { number, base }: PullRequest, tip: Tip): Promise<Readiness | Unready> {
  const { run } = context;
  const pullRequest = await readStatus(run, { number });
  if (pullRequest.state === 'merged') return { is: 'merged', pullRequest };
  if (pullRequest.queued) return { is: 'queued', pullRequest };
  const isLagging = pullRequest.state === 'open' && pullRequest.headSha !== tip.head;
  if (pullRequest.base !== base || (isLagging && (await context.remoteHead()) !== tip.head))
    return { is: 'changed' };

  // A conflict can be left over from before a push.
  if (!isLagging && pullRequest.status?.mergeable === 'conflicting' && (await context.cannotConflict()))
    pullRequest.status.mergeable = 'unknown';

  const settlesInMs = timeToSettle(run.waitLimits, pullRequest, tip);
  const blockers = judge(pullRequest, {
    head: tip.head,
    isSettling: settlesInMs > 0,
    formerChecks: tip.formerChecks ?? [],
    rules: run.rules,
    expectsChecks: run.expectsChecks,
    bypasses: run.input.admin,
  });
  const isWorthUpdating =
    !run.rules.hasQueue && !isLagging && !waitsOn(blockers, 'never') && !waitsOn(blockers, 'people');
  if (isWorthUpdating && pullRequest.status?.mergeState === 'behind') return { is: 'behind', pullRequest };
  return blockers.length === 0 ? { is: 'ready', pullRequest } : { is: 'unready', blockers, settlesInMs };
}

/** Told not to wait, it takes the checks of an earlier push as complete, but never an empty list. */
function timeToSettle({ waits, settleMs }: WaitLimits, { status }: PullRequest, tip: Tip): number {
  if (waits === 'none' && tip.formerChecks === null && status?.checks.length) return 0;
  return Math.max(0, tip.pushedAt + settleMs - Date.now());
}

function mayWait({ waits }: WaitLimits, { blockers, settlesInMs }: Unready, tip: Tip): boolean {
  if (waits === 'none' || waitsOn(blockers, 'never')) return false;
  if (waits === 'ready') return true;
  if (waitsOn(blockers, 'people')) return false;
  return tip.formerChecks !== null || (settlesInMs > 0 && !waitsOn(blockers, 'checks'));
}

function waitsOn(blockers: Blocker[], kind: Blocker['waitsOn']): boolean {
  return blockers.some((blocker) => blocker.waitsOn === kind);
}
