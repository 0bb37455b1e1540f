import { readMarker, withMarker } from '../../forge/marker.js';
import type { EffectContext } from '../effects/effect.js';
import { prUpkeep } from '../effects/kinds/pr-upkeep.js';
import { perform } from '../effects/perform.js';
import { stillOpen } from './pull-stack.js';
import type { RemoteStack } from './remote-branches.js';

/** Merging destroys the links between PRs, so each first notes its parent and where its own commits begin. */
export async function recordLinks(context: EffectContext, stack: RemoteStack): Promise<void> {
  const { parents, branches } = stack;
  for (const pullRequest of stillOpen(stack)) {
    const parent = parents.get(pullRequest.number)?.number;
    const base = branches.boundaryOf(pullRequest);
    if (base === null) continue;
    const former = readMarker(pullRequest.body);
    const isRight =
      parent === undefined
        ? former !== null || parents.size === 0
        : former?.parent === parent && (former.base === base || branches.isOnTrunk(base));
    if (isRight) continue;
    const marker = { ticket: null, more: false, ...former, base, parent: parent ?? null };
    await perform(context, prUpkeep, {
      number: pullRequest.number,
      body: withMarker(pullRequest.body, marker),
    });
  }
}
