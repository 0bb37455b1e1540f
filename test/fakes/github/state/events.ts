import type { PullSnapshot } from './pull.js';

export interface PushEvent {
  repo: string;
  branch: string;
  sha: string;
  /** Null for a new branch. */
  before: string | null;
  /** The open PR from this branch, with the base that it had at the time of the push. */
  pull: PullSnapshot | null;
  /** False for what the Actions token did. */
  startsWorkflows: boolean;
}

/** GitHub's `pull_request` event. By default, workflows start on the first three actions only. */
export interface PullEvent {
  action: 'opened' | 'synchronize' | 'reopened' | 'edited' | 'closed';
  pull: PullSnapshot;
  /** True for those three, unless the Actions token caused the event. */
  startsWorkflows: boolean;
}
