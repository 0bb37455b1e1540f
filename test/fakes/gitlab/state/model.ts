import type { Delay } from '../../common/delay.js';
import type { Project } from './project.js';

export interface Token {
  user: string;
  scopes: string[];
  /** A job's `CI_JOB_TOKEN`. */
  job?: boolean;
  revoked?: boolean;
}

export interface Position {
  position_type: string;
  base_sha: string;
  start_sha: string;
  head_sha: string;
  old_path: string;
  new_path: string;
  old_line: number | null;
  new_line: number | null;
}

export interface Note {
  id: number;
  discussion: string;
  /** Null for a comment that stands alone. */
  type: 'DiscussionNote' | 'DiffNote' | null;
  author: string;
  body: string;
  system: boolean;
  position?: Position;
  resolvedBy: string | null;
  createdAt: string;
  updatedAt: string;
}

interface Common {
  project: Project;
  id: number;
  iid: number;
  title: string;
  description: string | null;
  author: string;
  labels: string[];
  assignees: string[];
  notes: Note[];
  createdAt: string;
  updatedAt: string;
  closed: { by: string; at: string } | null;
}

export interface Issue extends Common {
  kind: 'Issue';
  state: 'opened' | 'closed';
}

export type LinkType = 'relates_to' | 'blocks' | 'is_blocked_by';

export interface IssueLink {
  id: number;
  source: Issue;
  target: Issue;
  blocks: boolean;
  createdAt: string;
}

/** An MR's diff as one push or retarget left it. */
export interface Version {
  id: number;
  head: string;
  /** The target's tip. */
  start: string;
  /** The merge base. */
  base: string;
  createdAt: string;
}

export type ReviewState = 'unreviewed' | 'reviewed' | 'requested_changes' | 'approved' | 'unapproved';

export interface MergeOptions {
  message?: string;
  squashMessage?: string;
  removeSource?: boolean;
}

export interface MergeRequest extends Common {
  kind: 'MergeRequest';
  state: 'opened' | 'closed' | 'merged';
  sourceProject: Project;
  source: string;
  target: string;
  /** Newest first. */
  versions: Version[];
  squash: boolean;
  removeSource: boolean;
  shouldRemoveSource: boolean | null;
  allowCollaboration: boolean;
  reviewers: Map<string, ReviewState>;
  /** Who approved, and when. */
  approvals: Map<string, string>;
  changesRequestedBy: Set<string>;
  headPipeline: Pipeline | null;
  autoMerge: (MergeOptions & { user: string }) | null;
  merged: { by: string; at: string; commit: string | null; squash: string | null } | null;
  mergeError: string | null;
  rebasing: boolean;
  /** The `detailed_merge_status` of a policy that is not modelled. */
  blockedBy: string | null;
  /** Nobody has asked whether it merges since a branch last moved. */
  unchecked: boolean;
  /** What answers show while `delays.head` lasts. */
  stale: { version: Version; status: string } | null;
  delays: Record<'head' | 'preparing' | 'checking' | 'approvals', Delay>;
}

export type Issuable = Issue | MergeRequest;

export const JOB_STATUSES = [
  'created',
  'pending',
  'running',
  'success',
  'failed',
  'canceled',
  'skipped',
  'manual',
] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

export interface Job {
  id: number;
  /** A `bridge` starts another pipeline. A `status` comes from outside, through the API. */
  kind: 'build' | 'bridge' | 'status';
  name: string;
  stage: string;
  status: JobStatus;
  allowFailure: boolean;
  retried: boolean;
  url: string | null;
  description: string | null;
  createdAt: string;
}

export interface Pipeline {
  project: Project;
  id: number;
  sha: string;
  /** The MR's head, where `sha` is a merge made for this pipeline. */
  sourceSha: string;
  ref: string;
  source: string;
  mr: MergeRequest | null;
  jobs: Job[];
  createdAt: string;
}

export interface Car {
  id: number;
  mr: MergeRequest;
  user: string;
  pipeline: Pipeline;
  merged: boolean;
  /** Requests that it has spent at the front. */
  waited: number;
  createdAt: string;
}

export interface ApprovalRule {
  id: number;
  name: string;
  required: number;
  /** Empty means anyone. */
  users: string[];
  /** Empty means every target. */
  branches: string[];
}

export interface Protection {
  id: number;
  /** `*` is a wildcard. */
  name: string;
  push: number;
  merge: number;
  forcePush: boolean;
}

export const headOf = (mr: MergeRequest) => mr.versions[0].head;
export const referenceOf = (item: Issuable) => `${item.kind === 'Issue' ? '#' : '!'}${item.iid}`;
export const urlOf = (item: Issuable) =>
  `${item.project.webUrl}/-/${item.kind === 'Issue' ? 'issues' : 'merge_requests'}/${item.iid}`;

const DRAFT = /^(\s*(\[draft\]|\(draft\)|draft:))+\s*/i;
export const isDraft = ({ title }: MergeRequest) => DRAFT.test(title);
export const titled = (title: string, draft: boolean) => (draft ? 'Draft: ' : '') + title.replace(DRAFT, '');
