import type { Draft } from '../../engine/graph/draft.js';
import { holdOn } from '../../engine/graph/metadata.js';

export const NOTHING_PUSHED = 'Nothing was pushed.';

export function isProtected(draft: Draft, branch: string): boolean {
  return holdOn(draft.meta(branch)) !== null;
}
