import { detectCi } from '../../ci/registry.js';
import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import { requireIdle } from '../../engine/idle.js';
import type { Project } from '../../engine/project.js';
import { Operation } from '../../engine/transaction/operation.js';
import { kindOf } from '../../forge/registry.js';
import { isStalePush } from '../../git/remote.js';
import type { Merged } from '../../workflows/landing/result.js';
import { requireForge } from '../../workflows/remote/connection.js';
import { requireAllowed } from './allowed.js';
import { completeCheckout } from '../../workflows/pull-stack/checkout.js';
import type { MergeInput } from './input.js';
import { reportToJob } from './job-report.js';
import type { Landing } from './land-one.js';
import { landStack } from './land-stack.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';
import { PullRequestPool } from '../../workflows/pull-stack/pool.js';
import { findTarget } from '../../workflows/pull-stack/target.js';
import { findTrunk } from '../../workflows/pull-stack/trunk.js';
import { readStack } from './read-stack.js';
import { startRun, type MergeRun } from './run.js';
import { foreseeStalls } from './stalls.js';
import { describeProgress, listWaiting, notReadyError } from './stopped.js';
import { syncAfterwards } from './sync-afterwards.js';
import { checkTickets, closeTickets } from '../../workflows/pull-stack/tickets.js';
import { requireAllPushed } from './unpushed.js';

/** How many times in a row the stack is read again, with nothing merged, because someone else changed it. */
const MOST_RESTARTS = 20;

/** Lands PRs from the bottom of the stack up to the target, then syncs this clone. */
export async function mergeStack(project: Project, input: MergeInput): Promise<Merged> {
  const { host } = project;
  const ci = detectCi(host.env);
  if (!ci) return mergeIn(project, input);
  let soFar: Merged | null = null;
  try {
    const target = input.target ?? kindOf({ kind: ci.forge }).label(ci.pullRequestOfEvent(host.env));
    const merged = await mergeIn(project, { ...input, remote: true, target }, (run) => (soFar = run.result));
    if (!input.dryRun) reportToJob(ci, host, merged, undefined);
    return merged;
  } catch (error) {
    reportToJob(ci, host, soFar, error);
    throw error;
  }
}

async function mergeIn(
  given: Project,
  input: MergeInput,
  onStart?: (run: MergeRun) => void,
): Promise<Merged> {
  const { dryRun, autoStash = false } = input;
  if (!input.remote) await requireIdle(given, dryRun);
  const forge = await requireForge(given, 'st merge --local');
  const project = await completeCheckout(given, forge);
  return (await Operation.begin(project, { command: 'merge', dryRun, autoStash })).run(async (operation) => {
    const local = await operation.read();
    const pool = new PullRequestPool(forge);
    project.host.reporter.progress(`Reading ${forge.kind.noun}s`);
    const found = findTarget(forge, pool, local, input).then((top) => findTrunk(operation, pool, local, top));
    // A failure is thrown below, where it is reported like any other.
    const trunk = await found.catch(() => local.trunkOf(input.target ?? local.current).name);
    const run = startRun(operation, forge, trunk, await forge.rulesOf(trunk), input);
    onStart?.(run);
    try {
      await found;
      const stack = await readStack(run, local, pool);
      await requireAllowed(run);
      if (!input.remote) await requireAllPushed(local, stack);
      await checkTickets(run, local, stack);
      await foreseeStalls(run, stack);
      await (dryRun ? preview(run, stack) : landAndSync(run, local, stack));
    } catch (error) {
      if (error instanceof StitchError) describeProgress(error, run);
      throw error;
    }
    return { ...run.result, operation: operation.id };
  });
}

async function preview(run: MergeRun, stack: RemoteStack): Promise<void> {
  run.result.merged = stack.path.map(({ head, number }) => ({ branch: head, number, commit: null }));
  run.result.waiting = await listWaiting(run, stack);
}

async function landAndSync(run: MergeRun, local: Draft, first: RemoteStack): Promise<void> {
  const { input, result } = run;
  const { end, stack } = await land(run, local, first);
  await closeTickets(run, local, first);
  const remoteChanged = result.merged.length + result.pushed.length > 0;
  if (!input.noSync && !input.remote && (end.is === 'landed' || remoteChanged))
    await syncAfterwards(run, first);
  if (end.is === 'blocked') throw await notReadyError(end, run, stack);
  if (end.is === 'stuck') throw end.error;
}

async function land(
  run: MergeRun,
  local: Draft,
  first: RemoteStack,
): Promise<{ end: Exclude<Landing, { is: 'changed' }>; stack: RemoteStack }> {
  for (let restarts = 0; restarts <= MOST_RESTARTS + run.result.merged.length; restarts++) {
    const stack = restarts === 0 ? first : await readStack(run, local);
    const end = await landStack(run, stack).catch(changedIfStale);
    if (end.is !== 'changed') return { end, stack };
  }
  throw new StitchError('not_ready', 'The stack keeps changing while Stitch tries to merge it.');
}

/** A push whose lease failed means that someone else pushed first. */
function changedIfStale(error: unknown): Landing {
  if (isStalePush(error)) return { is: 'changed' };
  throw error;
}
