// What freeze, lock and their opposites share: each acts on one branch, unless a scope widens that.
import type { ArgsOf } from './declaration.js';
import { BRANCH_POSITIONAL, SCOPE_OPTIONS, scopeOf } from './shared-options.js';

export const HOLD_COMMAND = {
  group: 'Reshape',
  positionals: BRANCH_POSITIONAL,
  options: SCOPE_OPTIONS,
  changes: true,
} as const;

export type HoldArgs = ArgsOf<typeof SCOPE_OPTIONS & typeof BRANCH_POSITIONAL>;

export function heldScope(args: HoldArgs): ReturnType<typeof scopeOf> {
  return scopeOf({ ...args, branch: args.name ?? args.branch }, 'only');
}
