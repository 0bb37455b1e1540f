import { requireInStack } from './checks.js';
import type { Stacks } from './stacks.js';

export type Reach = 'only' | 'upstack' | 'downstack' | 'stack' | 'all';

/** Which branches a command works on, counted from `branch` or the current one. */
export interface Scope {
  reach: Reach;
  branch?: string;
}

/** Parents before children. A `stack` is the branch, all beneath it and all above it; from trunk, everything. */
export function branchesIn(stacks: Stacks, scope: Scope): string[] {
  if (scope.reach === 'all') return stacks.all();
  const branch = requireInStack(stacks, scope.branch);
  const below = scope.reach === 'downstack' || scope.reach === 'stack' ? stacks.ancestorsOf(branch) : [];
  const above = scope.reach === 'upstack' || scope.reach === 'stack' ? stacks.descendantsOf(branch) : [];
  return [...below, ...(stacks.isTrunk(branch) ? [] : [branch]), ...above];
}
