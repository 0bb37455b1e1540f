import { StitchError } from '../../../core/errors.js';
import type { PullRequest } from '../../../forge/forge.js';
import { untilShown } from '../catch-up.js';
import { awaitVerdict, landOne, recordMerge, type Landing } from '../land-one.js';
import { lineUp } from '../../../workflows/pull-stack/remote-restack.js';
import type { RestackedPull } from '../../../workflows/pull-stack/remote-branches.js';
import { Batch } from './batch.js';
import { closeCarried } from './carried.js';
import { afterNativeMerge, oneByOne } from './one-by-one.js';
import type { StackInProgress, Strategy } from './strategy.js';

/** Merges the top PR into trunk with all beneath it inside, on one CI run. */
export const together: Strategy = async (progress, waiting) => {
  const { run, stack, spent } = progress;
  const batch = await Batch.gather(progress, waiting);
  if (!(batch instanceof Batch)) return batch;
  const { top, lower, members } = batch;
  if (lower.length === 0) return oneByOne(progress, waiting);
  if (run.native.has(top.number)) return landNativeStack(progress, batch);

  const line = await combine(progress, batch);
  if (line instanceof StitchError) return { is: 'stuck', pullRequest: top, error: line };
  const move = line.at(-1) as RestackedPull;
  const isMerging = run.operation.project.settings.restack.strategy === 'merge';
  if (isMerging) batch.neverRewind(line);
  const keepsCommits =
    run.result.method === 'merge' && (isMerging || move.head === stack.branches.headOf(top));
  const landing = await batch.attempt(async () => {
    await batch.stage([move]);
    await spent.delete();
    return landOne(run, stack.branches, top, async () => {
      if (!(await batch.isLowerUnchanged())) return false;
      // The forge shows a PR as merged once its base holds its head.
      if (keepsCommits)
        for (const pullRequest of lower) await run.publisher.retarget(pullRequest, run.result.trunk);
      return true;
    });
  });
  if (landing.is !== 'landed') return landing;
  await closeCarried(
    progress,
    top,
    lower.map((pullRequest) => Object.assign(pullRequest, { headSha: stack.branches.headOf(pullRequest) })),
  );
  return releaseAll(progress, members);
};

export async function releaseAll({ spent }: StackInProgress, merged: PullRequest[]): Promise<Landing> {
  for (const pullRequest of merged) if (!(await spent.release(pullRequest))) return { is: 'changed' };
  return { is: 'landed' };
}

/** New heads, of which the last is the top PR's and has every member's commits in it: on the latest trunk unless there is reason to keep it. */
async function combine(
  { run, stack: { branches } }: StackInProgress,
  { top, members }: Batch,
): Promise<RestackedPull[] | StitchError> {
  // A merge commit keeps the PRs' own commits, and a run that was cut short has had its CI run started.
  const isWorthKeeping = !run.wasBehind && (run.result.method === 'merge' || top.base === run.result.trunk);
  const asItIs = {
    pullRequest: top,
    head: branches.headOf(top),
    boundary: branches.boundaryOf(top) as string,
  };
  const fork = branches.forkPointOf(top);
  if (isWorthKeeping && fork !== null && branches.standsOnTrunk(members[0] as PullRequest)) {
    const rebuilt = await lineUp(run, branches, members, fork);
    const treeOf = async ({ head }: RestackedPull): Promise<string> =>
      (await run.operation.objects.store.commit(head)).tree;
    if (
      !(rebuilt instanceof StitchError) &&
      (await treeOf(rebuilt.at(-1) as RestackedPull)) === (await treeOf(asItIs))
    )
      return [asItIs];
  }
  return lineUp(run, branches, members, branches.trunkTip);
}

/** The forge merges all that is beneath a PR of its own stack along with it. */
async function landNativeStack(progress: StackInProgress, batch: Batch): Promise<Landing> {
  const { run, stack } = progress;
  const bottom = batch.members[0] as PullRequest;
  // It judges every layer, so the top one's checks are not enough.
  for (const pullRequest of batch.lower) {
    const verdict = await awaitVerdict(run, stack.branches, pullRequest);
    if (verdict.is === 'changed' || verdict.is === 'merged') return { is: 'changed' };
    if (verdict.is === 'blocked' && pullRequest === bottom) return { ...verdict, pullRequest };
    if (verdict.is === 'blocked' || verdict.is === 'behind') return oneByOne(progress, [bottom]);
  }
  const landing = await landOne(run, stack.branches, batch.top, () => batch.isLowerUnchanged());
  if (landing.is !== 'landed') return landing;
  const shown = await untilShown(run, batch.lower, ({ state }) => state === 'merged');
  for (const pullRequest of batch.lower) {
    const now = shown.find(({ number, state }) => number === pullRequest.number && state === 'merged');
    if (now) recordMerge(run, Object.assign(pullRequest, now), batch.top);
  }
  for (const pullRequest of batch.members) pullRequest.base = run.result.trunk;
  return afterNativeMerge(
    progress,
    batch.members.filter(({ state }) => state === 'merged'),
  );
}
