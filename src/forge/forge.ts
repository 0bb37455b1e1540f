import type { JobCheck } from '../ci/environment.js';
import type { ForgeKind } from './kind.js';

export type MergeMethod = 'squash' | 'merge' | 'rebase';

export interface PullRequest {
  number: number;
  /** The forge's own id, for calls that do not take a number. */
  id: string;
  url: string;
  state: 'open' | 'closed' | 'merged';
  draft: boolean;
  title: string;
  /** Never null; line ends are as the forge returned them. */
  body: string;
  /** Branch names, without an owner. */
  base: string;
  head: string;
  /** The commit that the forge shows as the head. It can lag a push. */
  headSha: string;
  /** `owner/name` of the repository that holds the head branch; null once that is deleted. */
  headRepo: string | null;
  fromFork: boolean;
  /** Set once merged: the merge commit, the squash commit or the last rebased commit. */
  mergeCommit: string | null;
  labels: string[];
  author: string | null;
  /** It waits in a merge queue, and must be neither rebased nor pushed. */
  queued: boolean;
  /** Filled only when the query asks for `comments`. */
  comments: Comment[];
  /** Filled only when the query asks for `status`. */
  status: PullRequestStatus | null;
}

/** Times are in milliseconds since 1970. */
export interface DatedPullRequest extends PullRequest {
  createdAt: number;
  /** When it was merged or closed. */
  closedAt: number | null;
}

export interface RecentPullRequests {
  /** In any state, the latest to change first. */
  pullRequests: DatedPullRequest[];
  /** False when there were too many to read them all. */
  isComplete: boolean;
}

export interface Comment {
  id: number;
  author: string | null;
  body: string;
  /** Whether our token's owner wrote it. */
  mine: boolean;
}

export interface Check extends JobCheck {
  required: boolean;
}

/** A commit status of Stitch's own. */
export interface CommitCheck {
  commit: string;
  name: string;
  state: 'pending' | 'passed';
  description: string;
}

/** What decides whether a PR can merge, all of it for the commit in `PullRequest.headSha`. */
export interface PullRequestStatus {
  /** Check runs and commit statuses, all pages, the latest of each name and kind. */
  checks: Check[];
  /** Names that the base branch requires, whether or not they have reported. */
  requiredChecks: string[];
  /** Null when the base requires no review and nobody has approved or asked for changes. */
  review: 'approved' | 'changes_requested' | 'required' | null;
  /** How many people with write access approve at present. */
  approvals: number;
  mergeable: 'yes' | 'conflicting' | 'unknown';
  /**
   * The forge's own objection, beyond a conflict or a draft. `behind`: the base demands that it be up to date.
   * `blocked`: by any other rule. `unknown`: it has yet to decide.
   */
  mergeState: 'clean' | 'behind' | 'blocked' | 'unknown';
}

/** PRs that match any of the three lists, each once. */
export interface PullRequestQuery {
  /** A number that does not exist is left out of the answer. */
  numbers?: number[];
  /** Recent PRs in any state from these branch names, forks included, with every open one among them. */
  heads?: string[];
  /** All open PRs that target these branches. */
  bases?: string[];
  comments?: boolean;
  status?: boolean;
}

export interface ForgeRepository {
  /** `owner/name` as the forge spells it today, after any rename. */
  fullName: string;
  url: string;
  defaultBranch: string;
  /** Null when the token may not see the setting. */
  mergeMethods: MergeMethod[] | null;
}

/** What a branch demands of the PRs that target it, from classic protection and rulesets together. */
export interface BranchRules {
  requiredChecks: string[];
  requiredApprovals: number;
  /** A push or a base change costs a PR its approvals. Null when the token may not see whether it does. */
  dismissesApprovals: boolean | null;
  /** Every commit of a PR must be signed. */
  requiresSignatures?: boolean;
  /** Null when the rules do not narrow the repository's own choice. */
  mergeMethods: MergeMethod[] | null;
  hasQueue: boolean;
}

/** `by_name`: a rule that was meant for this branch. `by_pattern`: one that may as well cover everyone's work. */
export type BranchProtection = 'by_name' | 'by_pattern' | null;

/** One entry of a PR's conversation: a comment, a review, or a comment on a line. */
export interface Remark {
  kind: 'comment' | 'review' | 'line';
  author: string | null;
  body: string;
  createdAt: string;
  url: string;
  /** For a review: approved, changes_requested, commented or dismissed. */
  verdict: string | null;
  path: string | null;
  line: number | null;
}

/** A stack that the forge itself keeps. Its PRs refuse an ordinary merge and any change of base. */
export interface NativeStack {
  number: number;
  /** Those that are open, bottom first. */
  pullRequests: number[];
}

/** One that a squash's message speaks of. They are given, oldest first, where the forge's list has landed commits too. */
export interface SquashedCommit {
  message: string;
  authorEmail: string;
}

export interface NativeStacks {
  /** Null when the PR is in none, or this server or repository lacks the feature. */
  containing(pullRequest: number): Promise<NativeStack | null>;
  /** Bottom first. Null when this server or repository lacks the feature. */
  create(pullRequests: number[]): Promise<NativeStack | null>;
  extend(stack: NativeStack, pullRequests: number[]): Promise<void>;
  /** Frees every PR that is neither merged nor queued. */
  dissolve(stack: NativeStack): Promise<void>;
  /** Merges the PR and all open ones beneath it. Null when this server or repository lacks the feature. */
  merge(
    pullRequest: number,
    /** `method` is null where the base has a queue, which has its own. */
    request: { sha: string; method: MergeMethod | null; bypass?: boolean; commits?: SquashedCommit[] },
  ): Promise<MergeOutcome | 'queued' | null>;
}

export interface NewPullRequest {
  title: string;
  body: string;
  head: string;
  /** The path of the fork that holds `head`, if one does. */
  headRepo?: string | null;
  base: string;
  draft: boolean;
}

export interface PullRequestEdit {
  title?: string;
  body?: string;
  base?: string;
  state?: 'open' | 'closed';
}

export type MergeOutcome =
  | { merged: true; commit: string }
  /** `head_moved`: not the pinned commit. `retry`: a race that passes. `rejected`: a rule or a conflict. */
  | { merged: false; reason: 'head_moved' | 'retry' | 'rejected'; message: string };

/**
 * A code host. Failures are `ForgeError`s. A write is never resent blindly:
 * after an unclear answer the adapter reads what happened, and reports success if it went through.
 */
export interface Forge {
  readonly kind: ForgeKind;
  repository(): Promise<ForgeRepository>;
  /** Batched: a stack of ordinary size costs one request. */
  pullRequests(query: PullRequestQuery): Promise<PullRequest[]>;
  /** Returns the open PR for this head and base if there already is one. */
  createPullRequest(request: NewPullRequest): Promise<PullRequest>;
  /** Send only what differs: even an unchanged base can restart CI or be refused. */
  editPullRequest(number: number, edit: PullRequestEdit): Promise<PullRequest>;
  setDraft(pullRequest: PullRequest, draft: boolean): Promise<void>;
  /** Logins, or `org/team`. */
  requestReviewers(number: number, reviewers: string[]): Promise<void>;
  addLabels(number: number, labels: string[]): Promise<void>;
  /** One that the PR does not have is passed over. */
  removeLabels(number: number, labels: string[]): Promise<void>;
  addAssignees(number: number, assignees: string[]): Promise<void>;
  createComment(number: number, body: string): Promise<Comment>;
  editComment(number: number, id: number, body: string): Promise<void>;
  deleteComment(number: number, id: number): Promise<void>;
  /**
   * Sets a status on a commit that was pushed to the PR's branch. It writes nothing if the state is right already,
   * or if a pass would by itself meet a rule that asks for CI.
   */
  setCheck(pullRequest: PullRequest, check: CommitCheck): Promise<void>;
  /** Merges only if the head is still `sha`. `bypass` is for a forge that must be told to pass the rules that the token may. */
  merge(
    number: number,
    request: {
      sha: string;
      method: MergeMethod;
      title?: string;
      bypass?: boolean;
      commits?: SquashedCommit[];
    },
  ): Promise<MergeOutcome>;
  /**
   * Puts the PR in its base's merge queue, only if the head is still `sha`. Absent where there are no queues.
   * A queue that will not take the PR as it stands fails with the reason `refused`.
   */
  enqueue?(pullRequest: PullRequest, sha: string): Promise<void>;
  /** What the PR's timeline says: the branches it used to target, and why it last left a merge queue. */
  pastOf(number: number): Promise<{ formerBases: string[]; ejection: string | null }>;
  /** A commit of the PR's base from before the PR landed: it has all of the head but the PR's own commits. */
  baseCommitOf(number: number): Promise<string | null>;
  rulesOf(branch: string): Promise<BranchRules>;
  protectionOf(branch: string): Promise<BranchProtection>;
  /** The login that the token acts as. */
  viewer(): Promise<string>;
  /** Newest first, at most `limit`. */
  openPullRequests(limit: number): Promise<PullRequest[]>;
  /** `time` is in milliseconds since 1970. */
  changedSince(time: number): Promise<RecentPullRequests>;
  /** Oldest first. */
  conversation(number: number): Promise<Remark[]>;
  /** Absent where the forge keeps no stacks of its own. */
  readonly nativeStacks?: NativeStacks;
}
