import type { Draft } from '../../engine/graph/draft.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { withMarked } from '../../forge/marker.js';
import { prUpkeep } from '../../workflows/effects/kinds/pr-upkeep.js';
import { perform } from '../../workflows/effects/perform.js';
import { needsPush, type Outgoing } from './plan.js';

/**
 * A push and a change of base are two steps, with a stop at trunk between them for some PRs. This tells other
 * clones what is under way, in case it is cut short. The marker that submit writes at its end takes the note away.
 */
export async function announceMoves(
  operation: Operation,
  forge: Forge,
  outgoing: Outgoing[],
  open: Map<string, PullRequest>,
): Promise<void> {
  if (!outgoing.some(needsPush)) return;
  const heads = new Set([...open.values()].map(({ head }) => head));
  for (const { branch, target, head } of outgoing) {
    const pullRequest = open.get(branch);
    if (!pullRequest || pullRequest.base === target) continue;
    if (!heads.has(pullRequest.base) && !heads.has(target)) continue;
    const body = withMarked(pullRequest.body, { moving: { to: target, head } });
    await perform({ operation, forge }, prUpkeep, { number: pullRequest.number, body });
  }
}

/** Remembers each parent that the forge now has from this clone. */
export function recordAgreement(draft: Draft, outgoing: Outgoing[], open: Map<string, PullRequest>): void {
  const targets = new Map(outgoing.map(({ branch, target }) => [branch, target]));
  for (const [branch, { base, fromFork }] of open) {
    if (!draft.isTracked(branch) || fromFork) continue;
    if (base === (targets.get(branch) ?? draft.remoteNameOf(draft.parentOf(branch))))
      draft.updateMeta(branch, { agreedParent: base });
  }
}
