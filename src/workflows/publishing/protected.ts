import type { Draft } from '../../engine/graph/draft.js';

export const NOTHING_PUSHED = 'Nothing was pushed.';

/** stax marks a branch that was fetched from someone else with `sourceRemote`. */
export function isProtected(draft: Draft, branch: string): boolean {
  const { frozen, stored } = draft.meta(branch);
  return frozen || typeof stored.sourceRemote === 'string';
}
