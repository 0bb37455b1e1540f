import { History } from '../../git/history.js';
import type { Repository } from '../../git/repository.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import type { RemoteBranches } from '../../workflows/pull-stack/remote-branches.js';
import { lineBeneath, type WholeStack } from '../../workflows/pull-stack/whole-stack.js';
import type { Retarget } from '../../workflows/remote/publish.js';

export interface MendPlan {
  retargets: Retarget[];
  /** Parents first. Those that are in their places already stay there. */
  restacks: PullRequest[];
  /** Open PRs that are not to be written to. */
  leftAlone: Set<PullRequest>;
  /** Why each of those that needed mending gets none. */
  warnings: string[];
  /** The merged PRs whose work reached the branch that their children move to. */
  arrived: PullRequest[];
  /** Those of them whose work is on trunk, bottom first. */
  landed: PullRequest[];
  /** The PRs that hold the tip of the open PR beneath them. */
  inPlace: Set<PullRequest>;
}

export async function planMend(
  repo: Repository,
  stack: WholeStack,
  branches: RemoteBranches,
): Promise<MendPlan> {
  const { trunk, merged, others, parents } = stack;
  const mergeOf = ({ mergeCommit, headSha }: PullRequest): string => mergeCommit ?? headSha;
  const tips = [...merged, ...others].map((each) => branches.headOf(each));
  const history = await History.load(repo.git, branches.trunkTip, [...tips, ...merged.map(mergeOf)]);
  const holds = (tip: string, commit: string): boolean =>
    history.exists(tip) && history.exists(commit) && history.isAncestor(commit, tip);

  /** The merge that took this one's work to trunk or to an open PR. Null if it went into a branch that had landed already. */
  const lastMergeOf = (pullRequest: PullRequest): PullRequest | null => {
    if (pullRequest.base === trunk)
      return holds(branches.trunkTip, mergeOf(pullRequest)) ? pullRequest : null;
    const into = lineBeneath(parents, pullRequest).find(({ head }) => head === pullRequest.base);
    if (!into || !holds(branches.headOf(into), mergeOf(pullRequest))) return null;
    return into.state === 'open' ? pullRequest : lastMergeOf(into);
  };
  const plan: MendPlan = {
    retargets: [],
    restacks: [],
    leftAlone: new Set(others.filter(reasonToLeave)),
    warnings: [],
    arrived: merged.filter(lastMergeOf),
    landed: merged.filter((each) => lastMergeOf(each)?.base === trunk),
    inPlace: new Set(),
  };

  for (const pullRequest of others) {
    const line = lineBeneath(parents, pullRequest);
    if (!line.some(({ state }) => state === 'merged')) continue;
    const parent = line[0] as PullRequest;
    const leave = (reason: string): void => {
      plan.leftAlone.add(pullRequest);
      plan.warnings.push(`${prLabel(pullRequest)} (${pullRequest.head}) was left as it is: ${reason}.`);
    };
    const head = branches.headOf(pullRequest);
    const reason = reasonToLeave(pullRequest);
    const base = parent.state === 'open' ? parent.head : lastMergeOf(parent)?.base;
    if (base === undefined) {
      leave(`what ${prLabel(parent)} merged into ${parent.base} has not reached ${trunk}`);
      continue;
    }
    if (base !== trunk && holds(head, branches.tipOf(base) ?? '')) plan.inPlace.add(pullRequest);
    const isBehind =
      parent.state === 'open'
        ? !plan.inPlace.has(pullRequest) || plan.restacks.includes(parent)
        : !holds(head, mergeOf(lastMergeOf(parent) as PullRequest)) ||
          plan.restacks.some((other) => other.head === base);
    if (!isBehind && pullRequest.base === base) continue;
    const isSpent = [undefined, parent.headSha].includes(branches.tipOf(parent.head));
    if (reason) leave(reason);
    else if (parent.state === 'merged' && pullRequest.base === parent.head && !isSpent)
      leave(`${parent.head} has moved on since ${prLabel(parent)} merged it`);
    else {
      if (pullRequest.base !== base) plan.retargets.push({ pullRequest, base });
      if (isBehind) plan.restacks.push(pullRequest);
    }
  }
  return plan;
}

function reasonToLeave({ queued, fromFork, body }: PullRequest): string | null {
  if (queued) return 'it is in the merge queue';
  if (fromFork) return 'it comes from a fork';
  const { locked, moving } = readMarker(body) ?? {};
  if (locked) return 'it is locked';
  return moving ? `a submit is moving it to ${moving.to}` : null;
}
