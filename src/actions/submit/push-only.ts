import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { History } from '../../git/history.js';
import { NOTHING_PUSHED } from '../../workflows/publishing/protected.js';
import { needsPush, type Outgoing } from './plan.js';

/**
 * The PRs whose bases a bare push has to correct: none, unless a PR's base now stands above it,
 * where the push would make the PR read as merged. Refuses such a push when the forge is out of reach.
 */
export async function pullRequestsToProtect(
  stacks: Stacks,
  outgoing: Outgoing[],
  { forge, open }: { forge: Forge | null; open: Map<string, PullRequest> },
): Promise<Map<string, PullRequest>> {
  if (!forge) await requireSameOrder(stacks, outgoing);
  const isReordered = outgoing.some(({ branch }) => {
    const target = open.get(branch)?.base;
    const base = target && stacks.localNameOf(target);
    return (
      base !== undefined && base !== stacks.parentOf(branch) && stacks.ancestorsOf(base).includes(branch)
    );
  });
  return isReordered ? open : new Map();
}

async function requireSameOrder(stacks: Stacks, outgoing: Outgoing[]): Promise<void> {
  const exposed = outgoing.filter(({ branch }) => stacks.meta(branch).pr?.state === 'open');
  if (exposed.length === 0 || !outgoing.some(needsPush)) return;
  const trunk = stacks.trunkOf(exposed[0]?.branch).sharedTip;
  const tips = outgoing.flatMap(({ remoteHead }) => remoteHead ?? []);
  const history = await History.load(stacks.project.repo.git, trunk, tips);
  for (const { branch, remoteHead: tip } of exposed) {
    const above = new Set(stacks.descendantsOf(branch));
    const formerBase = outgoing.find(
      ({ branch: other, remoteHead }) =>
        above.has(other) && tip && remoteHead && remoteHead !== tip && history.isAncestor(remoteHead, tip),
    );
    const { pr } = stacks.meta(branch);
    if (!formerBase || !pr) continue;
    throw new StitchError(
      'refused',
      `${formerBase.branch} has moved above ${branch}, so a push could mark ${prLabel(pr)} as merged for good.`,
      {
        outcome: NOTHING_PUSHED,
        hints: ['its base must change first: run this again once `st auth status` succeeds'],
      },
    );
  }
}
