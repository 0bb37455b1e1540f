export const UNFINISHED_STATUSES = ['queued', 'in_progress', 'waiting', 'requested', 'pending'] as const;
export type UnfinishedStatus = (typeof UNFINISHED_STATUSES)[number];

export type Conclusion =
  | 'success'
  | 'failure'
  | 'neutral'
  | 'cancelled'
  | 'skipped'
  | 'timed_out'
  | 'action_required'
  | 'startup_failure'
  | 'stale';

export type StatusState = 'success' | 'pending' | 'failure' | 'error' | 'expected';

/** One run of an Actions workflow or, with no workflow, what an app posted for a commit. */
export interface CheckSuite {
  id: number;
  sha: string;
  workflow: string | null;
  runId: number;
  /** What started the workflow. */
  event: string;
  /** Set while it is not what the suite's jobs add up to: a job with `needs` has no check until it starts. */
  state: Conclusion | UnfinishedStatus | null;
  createdAt: string;
  updatedAt: string;
}

export interface CheckRun {
  id: number;
  suite: CheckSuite;
  name: string;
  status: UnfinishedStatus | 'completed';
  conclusion: Conclusion | null;
  url: string | null;
  startedAt: string;
  completedAt: string | null;
}

export interface CommitStatus {
  id: number;
  sha: string;
  context: string;
  state: StatusState;
  description: string | null;
  url: string | null;
  createdAt: string;
}

export const appOf = (suite: CheckSuite) =>
  suite.workflow === null
    ? { id: 1, slug: 'ci', name: 'CI' }
    : { id: 15368, slug: 'github-actions', name: 'GitHub Actions' };
