import { StitchError } from '../../core/errors.js';
import { requireFreeName } from '../../engine/graph/checks.js';
import type { Stacks } from '../../engine/graph/stacks.js';

/** Why a new branch cannot have this name, for a prompt to show while it can still be corrected. */
export function objectionTo(stacks: Stacks, name: string): string | undefined {
  if (name === '') return 'The branch needs a name.';
  try {
    requireFreeName(stacks, name);
    return undefined;
  } catch (error) {
    if (error instanceof StitchError) return error.message;
    throw error;
  }
}
