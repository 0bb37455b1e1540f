import type { MergeMethod } from '../../forge/forge.js';

export interface CommonInput {
  /** The top of what to land: a branch or, on a forge, a PR number. The current branch if left out. */
  target?: string;
  /** Land up to the top of the stack. */
  all?: boolean;
  method?: MergeMethod;
  /** Land even what its ticket says is blocked. */
  ignoreBlockers?: boolean;
  noDelete?: boolean;
  noVerify?: boolean;
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface LocalMergeInput extends CommonInput {
  /** Push trunk afterwards. */
  push?: boolean;
}

export type MergeStrategy = 'cascade' | 'together' | 'fast-forward';
