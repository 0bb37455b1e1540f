import type { PullRequest } from '../../../forge/forge.js';
import { untilShown } from '../catch-up.js';
import { landOne, type Landing } from '../land-one.js';
import { restackOnRemote } from '../../../workflows/pull-stack/remote-restack.js';
import { stillOpen } from '../../../workflows/pull-stack/pull-stack.js';
import { rebasesAsItIs } from '../rebase-method.js';
import type { StackInProgress, Strategy } from './strategy.js';

/** The `cascade` strategy: each PR is restacked onto trunk, checked and merged by itself. */
export const oneByOne: Strategy = async (progress, [pullRequest]) => {
  const { run, stack, spent } = progress;
  const stays = await rebasesAsItIs(run, stack.branches, pullRequest);
  const [error] = stays ? [] : await restackOnRemote(run, stack.branches, [pullRequest]);
  if (error) return { is: 'stuck', pullRequest, error };
  await spent.delete();
  const landing = await landOne(run, stack.branches, pullRequest);
  if (landing.is !== 'landed') return landing;
  if (run.native.has(pullRequest.number)) return afterNativeMerge(progress, [pullRequest]);
  return (await spent.release(pullRequest)) ? landing : { is: 'changed' };
};

/** The forge retargets and rebases the rest of its own stack, so that must be read again once it has. */
export async function afterNativeMerge(
  { run, stack, spent }: StackInProgress,
  merged: PullRequest[],
): Promise<Landing> {
  const above = stillOpen(stack).filter(({ number }) => run.native.has(number));
  const formerHeads = new Map(above.map((open) => [open.number, stack.branches.headOf(open)]));
  const isRebased = ({ number, headSha }: PullRequest): boolean => headSha !== formerHeads.get(number);
  const hasMoved = (now: PullRequest): boolean =>
    !merged.some(({ head }) => head === now.base) && (run.result.method === 'merge' || isRebased(now));
  for (const now of (await untilShown(run, above, hasMoved)).filter(isRebased)) {
    run.tips.set(now.number, { head: now.headSha, pushedAt: Date.now(), formerChecks: [] });
  }
  for (const each of merged) await spent.release(each);
  await spent.delete();
  return { is: 'changed' };
}
