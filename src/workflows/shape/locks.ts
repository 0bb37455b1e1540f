import type { Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import { isLocked } from '../../forge/marker.js';

/** The PR is the record of a lock. The branch's own record keeps a copy, for commands that ask no forge. */
export function adoptLocks(draft: Draft, pullRequests: Map<string, PullRequest>): void {
  for (const [branch, { state, body }] of pullRequests)
    if (draft.isTracked(branch)) draft.updateMeta(branch, { locked: state === 'open' && isLocked(body) });
}
