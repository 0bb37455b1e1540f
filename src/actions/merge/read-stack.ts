import { noteWhetherTrunk } from '../../engine/graph/further-trunks.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { MergeRun } from './run.js';
import { unknownBoundaryError } from '../../workflows/pull-stack/boundaries.js';
import {
  requireMergesOnTrunk,
  requireSpentBases,
  withoutUnprovenLinks,
} from '../../workflows/pull-stack/links.js';
import { PullRequestPool } from '../../workflows/pull-stack/pool.js';
import { readPullStack } from '../../workflows/pull-stack/pull-stack.js';
import { RemoteBranches, type RemoteStack } from '../../workflows/pull-stack/remote-branches.js';
import { findTarget } from '../../workflows/pull-stack/target.js';
import { comesFromTrunk } from '../../workflows/pull-stack/trunk.js';
import { extendedToTop, requireNoneClaimToBeAbove } from '../../workflows/pull-stack/to-top.js';

/** Works out what to land from the forge and the remote. Local metadata helps, but none is needed. */
export async function readStack(
  run: MergeRun,
  local: Stacks,
  pool = new PullRequestPool(run.forge),
): Promise<RemoteStack> {
  const { operation, forge } = run;
  const { trunk } = run.result;
  // Read again, it is the same PRs that are to land, whatever has been stacked on them since.
  const input = run.top ? { ...run.input, target: forge.kind.label(run.top.number), all: false } : run.input;
  operation.repo.host.reporter.progress(`Reading ${forge.kind.noun}s`);
  const target = await findTarget(forge, pool, local, input);
  const claimed = await readPullStack(pool, trunk, target);
  if (await comesFromTrunk(operation.project, pool, target)) {
    // Its branch lives on, and what targets that branch is no part of this stack.
    noteWhetherTrunk(operation.repo, target.head, true, operation.dryRun);
    claimed.others = [];
  }
  const branches = await RemoteBranches.load(operation, trunk, claimed);
  const proven = await withoutUnprovenLinks(claimed, target, branches, local, forge);
  const stack = input.all ? extendedToTop(proven, target) : proven;

  if (input.all && stack.path.length === 0) await requireNoneClaimToBeAbove(pool, trunk, target);
  requireSpentBases(stack, branches, trunk);
  requireMergesOnTrunk(stack, branches, trunk);
  const unknown = stack.path.find((pullRequest) => branches.boundaryOf(pullRequest) === null);
  if (unknown) throw unknownBoundaryError(unknown);
  run.top = stack.path.at(-1) ?? target;
  run.native.clear();
  for (const { number } of new Set([...stack.path.slice(0, 1), ...stack.path.slice(-1)])) {
    if (run.native.has(number)) continue;
    for (const member of (await forge.nativeStacks?.containing(number))?.pullRequests ?? [])
      run.native.add(member);
  }
  return { ...stack, branches, isResumed: claimed.merged.length > 0 };
}
