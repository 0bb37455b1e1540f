// As much of Gitea's answers as Stitch reads.

export interface User {
  login: string;
}

export interface Label {
  id: number;
  name: string;
}

export interface Repository {
  full_name: string;
  html_url: string;
  default_branch: string;
  allow_squash_merge: boolean;
  allow_merge_commits: boolean;
  allow_rebase: boolean;
  allow_rebase_explicit: boolean;
  allow_fast_forward_only_merge?: boolean;
}

interface PullEnd {
  /** The branch's name, which outlives the branch. `ref` does not. */
  label: string;
  ref: string;
  sha: string;
  repo_id: number;
  repo: Pick<Repository, 'full_name'> | null;
}

/** What PRs and issues have in common. */
interface Thread {
  id: number;
  number: number;
  html_url: string;
  title: string;
  body: string | null;
  state: 'open' | 'closed';
  user: User | null;
  labels: Label[] | null;
  assignees: User[] | null;
  comments: number;
  created_at: string;
  updated_at: string;
  closed_at: string | null;
}

export interface Pull extends Thread {
  draft?: boolean;
  merged: boolean;
  /** False for a conflict, for a draft, and while Gitea is checking. */
  mergeable: boolean;
  merge_base: string;
  merge_commit_sha: string | null;
  base: PullEnd;
  head: PullEnd;
}

export interface RestIssue extends Thread {
  pull_request: object | null;
  repository: Pick<Repository, 'full_name'>;
}

export interface RestComment {
  id: number;
  user: User | null;
  body: string;
  html_url: string;
  created_at: string;
}

export interface LineComment extends RestComment {
  path: string;
  /** In the new file, or 0 for a line that was removed. */
  position: number;
  original_position: number;
}

export interface Review {
  id: number;
  user: User | null;
  state: 'APPROVED' | 'REQUEST_CHANGES' | 'COMMENT' | 'PENDING' | 'REQUEST_REVIEW';
  body: string;
  /** Its writer's word counts on this branch, and it is their latest. */
  official: boolean;
  dismissed: boolean;
  stale: boolean;
  comments_count: number;
  submitted_at: string;
  html_url: string;
}

export interface CommitStatus {
  context: string;
  status: 'pending' | 'success' | 'error' | 'failure' | 'warning' | 'skipped';
  target_url: string;
}

export interface Branch {
  protected: boolean;
  user_can_push: boolean;
  required_approvals: number;
  enable_status_check: boolean;
  status_check_contexts: string[] | null;
  /** Empty for all but admins. */
  effective_branch_protection_name: string;
}

export interface Protection {
  ignore_stale_approvals?: boolean;
  block_on_outdated_branch: boolean;
}
