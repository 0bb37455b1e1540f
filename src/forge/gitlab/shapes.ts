// As much of GitLab's REST answers as Stitch reads. What is optional depends on the tier or on the token's role.

export interface RestUser {
  id: number;
  username: string;
}

export interface RestProject {
  id: number;
  path_with_namespace: string;
  web_url: string;
  default_branch: string | null;
  merge_method?: 'merge' | 'rebase_merge' | 'ff';
  squash_option?: 'never' | 'always' | 'default_on' | 'default_off';
  only_allow_merge_if_pipeline_succeeds?: boolean | null;
  builds_access_level?: string;
  merge_trains_enabled?: boolean;
}

export interface RestPipeline {
  id: number;
  project_id: number;
  sha: string;
  ref: string;
  status: string;
  source?: string;
  web_url: string;
}

/** A job, a trigger of another pipeline, or a status that an outside service has set. */
export interface RestJob {
  id: number;
  name: string;
  status: string;
  allow_failure: boolean;
  web_url?: string;
  target_url?: string | null;
}

export interface RestMergeRequest {
  id: number;
  iid: number;
  web_url: string;
  /** `locked` lasts while it is being merged. */
  state: 'opened' | 'closed' | 'merged' | 'locked';
  draft: boolean;
  title: string;
  description: string | null;
  source_branch: string;
  target_branch: string;
  /** Null once a fork is deleted. */
  source_project_id: number | null;
  target_project_id: number;
  sha: string | null;
  /** Not in lists, and null until the diff is prepared. */
  diff_refs?: { base_sha: string | null } | null;
  merge_commit_sha: string | null;
  squash_commit_sha: string | null;
  squash: boolean;
  labels: string[];
  author: RestUser | null;
  reviewers: RestUser[] | null;
  assignees: RestUser[] | null;
  user_notes_count: number;
  has_conflicts: boolean;
  detailed_merge_status: string;
  /** Never in a list. */
  head_pipeline?: RestPipeline | null;
  created_at: string;
  merged_at: string | null;
  closed_at: string | null;
}

export interface RestNote {
  id: number;
  body: string;
  author: RestUser | null;
  created_at: string;
  /** GitLab's own record of an event. */
  system: boolean;
  position?: { new_path: string; new_line: number | null; old_line: number | null } | null;
}

export interface RestIssue {
  id: number;
  iid: number;
  web_url: string;
  references: { full: string };
  state: 'opened' | 'closed';
  title: string;
  description: string | null;
  labels: string[];
  assignees: RestUser[];
  created_at: string;
  user_notes_count: number;
  moved_to_id?: number | null;
  blocking_issues_count?: number;
  _links?: { closed_as_duplicate_of?: string | null };
}
