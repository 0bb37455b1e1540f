import type { PullRequest } from '../../../forge/forge.js';
import type { Landing } from '../land-one.js';
import type { MergeRun } from '../run.js';
import type { SpentBranches } from '../../../workflows/pull-stack/spent-branches.js';
import type { RemoteStack } from '../../../workflows/pull-stack/remote-branches.js';

export interface StackInProgress {
  run: MergeRun;
  stack: RemoteStack;
  spent: SpentBranches;
}

/** Lands one or more PRs from the bottom of `waiting`, and marks them merged. It is called again for the rest. */
export type Strategy = (
  progress: StackInProgress,
  waiting: [PullRequest, ...PullRequest[]],
) => Promise<Landing>;
