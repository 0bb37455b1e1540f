// What a forge offers and the tracker of its issues uses. Neither layer may import the other.

export interface IssueAddress {
  /** `owner/name`. */
  repo: string;
  number: number;
}

/** Its address is where it is today, after any transfer or rename. */
export interface Issue extends IssueAddress {
  /** The forge's own id, by which dependencies name it. */
  id: number;
  url: string;
  title: string;
  body: string;
  open: boolean;
  /** completed, not_planned, duplicate or reopened. */
  stateReason: string | null;
  labels: string[];
  assignee: string | null;
  createdAt: string;
  commentCount: number;
  /** Open and closed ones; `unknown` where only `blockers` tells. Null on a server that has no dependencies. */
  blockerCount: number | 'unknown' | null;
}

export type Absence = 'missing' | 'deleted' | 'pull_request';

export interface IssueComment {
  author: string | null;
  createdAt: string;
  body: string;
}

export interface IssueEdit {
  title?: string;
  body?: string;
  /** Replaces them all. */
  labels?: string[];
  state?: 'open' | 'closed';
  /** Counts only when `state` changes. */
  stateReason?: 'completed' | 'not_planned' | 'reopened';
}

/** The issues on one server. As with `Forge`, failures have code `forge`, and no write is resent blindly. */
export interface Issues {
  /** `owner/name` as it is spelled today. Fails if the token cannot see the repository. */
  currentName(repo: string): Promise<string>;
  /** Follows a transfer. */
  get(address: IssueAddress): Promise<Issue | Absence>;
  /** Oldest first, without pull requests. A page is read only when it is reached. */
  list(repo: string, state: 'open' | 'all'): AsyncIterable<Issue>;
  create(repo: string, fields: { title: string; body?: string; labels?: string[] }): Promise<Issue>;
  edit(issue: Issue, edit: IssueEdit): Promise<Issue>;
  /** All that the repository defines. */
  labels(repo: string): Promise<string[]>;
  addLabel(issue: Issue, name: string): Promise<void>;
  removeLabel(issue: Issue, name: string): Promise<void>;
  /** Oldest first. */
  comments(issue: Issue): Promise<IssueComment[]>;
  /** `issue` must be freshly read: its count tells this comment from an earlier one with the same text. */
  addComment(issue: Issue, body: string): Promise<void>;
  blockers(issue: Issue): Promise<Issue[]>;
  addBlocker(issue: Issue, blocker: Issue): Promise<void>;
  removeBlocker(issue: Issue, blocker: Issue): Promise<void>;
}
