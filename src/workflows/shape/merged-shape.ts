import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import type { TakenShape } from './take-shape.js';

/**
 * A branch can be moved and merged between two syncs. This puts it on the trunk that it was merged into, so that
 * it is found to have landed, and what stands on it goes there too. `fresh` are the branches whose merge is news:
 * one that was known to have merged has been moved on purpose.
 */
export async function takeMergedShape(
  draft: Draft,
  pullRequests: Map<string, PullRequest>,
  fresh: string[],
): Promise<TakenShape['moved']> {
  const strayed = fresh.filter((branch) => hasMergedElsewhere(draft, pullRequests, branch));
  if (strayed.length === 0) return [];
  const positions = await Positions.load(draft, strayed, { trunk: 'remote' });
  const bases = new Map(strayed.map((branch) => [branch, positions.of(branch).base]));
  const moved: TakenShape['moved'] = [];
  for (const branch of draft.ordered(strayed)) {
    // It may have come along with its parent.
    if (!hasMergedElsewhere(draft, pullRequests, branch)) continue;
    const parent = draft.localNameOf((pullRequests.get(branch) as PullRequest).base);
    moved.push({ branch, from: draft.parentOf(branch), parent });
    draft.updateMeta(branch, { parent, base: bases.get(branch), pinned: draft.head(branch) });
  }
  return moved;
}

function hasMergedElsewhere(draft: Draft, pullRequests: Map<string, PullRequest>, branch: string): boolean {
  const pullRequest = pullRequests.get(branch);
  if (pullRequest?.state !== 'merged' || pullRequest.fromFork) return false;
  const trunk = draft.localNameOf(pullRequest.base);
  if (!draft.isTrunk(trunk)) return false;
  if (draft.trunkOf(branch).name !== trunk) return true;

  // On the same trunk, it has left its parent if a submit said so. A parent that this clone gave it stays.
  const parent = draft.parentOf(branch);
  const beneath = pullRequests.get(parent);
  const marker = readMarkerIfKnown(pullRequest.body);
  if (!beneath || !marker || marker.parent === beneath.number || marker.carries) return false;
  const isOnOpenWork = draft.ancestorsOf(branch).some((name) => pullRequests.get(name)?.state === 'open');
  return isOnOpenWork && (draft.meta(branch).agreedParent ?? beneath.head) === beneath.head;
}
