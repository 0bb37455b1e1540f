// What a test needs of a forge. A driver talks to its server directly, and never through Stitch's adapter.
import type { MergeMethod } from '../../../src/forge/forge.js';
import type { ForgeKind } from '../../../src/forge/kind.js';
import type { Clone } from '../../support/clone.js';

/** Stitch acts as the author. All three may write to the repository. */
export type Person = 'author' | 'reviewer' | 'colleague';

export interface Comment {
  author: string;
  body: string;
}

/** A PR as the server has it. */
export interface Pull {
  number: number;
  state: 'open' | 'closed' | 'merged';
  draft: boolean;
  /** Without the prefix that marks a draft on some forges. */
  title: string;
  body: string;
  base: string;
  head: string;
  fromFork: boolean;
  labels: string[];
  assignees: string[];
  /** Those who were asked for a review. */
  reviewers: string[];
  /** What people wrote, oldest first, without the server's own notes. */
  comments: Comment[];
}

export interface Issue {
  open: boolean;
  title: string;
  body: string;
  comments: Comment[];
}

export interface Repository {
  /** Such as `acme/shop`. */
  path: string;
  /** What git fetches from and pushes to. */
  url: string;
  /** Where the server keeps it. Only for reading. */
  gitDir: string;
}

export interface Protection {
  checks?: string[];
  approvals?: number;
  /** A push that changes a PR costs it its approvals. */
  dismissesApprovals?: boolean;
  /** A PR must hold the tip of the branch. */
  upToDate?: boolean;
}

/** One fresh repository, and what people and CI do there behind Stitch's back. */
export interface Driver {
  repository: Repository;
  apiUrl: string;
  /** The author's. */
  token: string;
  logins: Record<Person, string>;

  /** Oldest first. */
  pulls(): Promise<Pull[]>;
  /** As the colleague. Returns its number. */
  openPull(fields: { head: string; base: string; body?: string; fork?: Repository }): Promise<number>;
  editPull(
    number: number,
    edit: { title?: string; body?: string; base?: string; state?: 'open' | 'closed' },
  ): Promise<void>;
  /** Presses the merge button, and keeps the branch. */
  merge(number: number, method: MergeMethod): Promise<void>;
  /** As the reviewer, like the next three. */
  comment(number: number, body: string): Promise<void>;
  commentOnLine(number: number, comment: { path: string; line: number; body: string }): Promise<void>;
  approve(number: number): Promise<void>;
  requestChanges(number: number): Promise<void>;
  reportCheck(commit: string, name: string, state: 'pending' | 'passed' | 'failed'): Promise<void>;

  /** What PRs into the branch need. It binds the author too. */
  protect(branch: string, protection: Protection): Promise<void>;
  forbidForcePushes(branch: string): Promise<void>;
  /** Sets the repository to merge by this method, and by as few others as the forge allows. */
  allowOnly(method: MergeMethod): Promise<void>;
  /** Turns on the repository's own deletion of merged branches. */
  deleteBranchesOnMerge(): Promise<void>;
  /** What then becomes of the PRs that target it is up to the forge. */
  deleteBranch(branch: string): Promise<void>;
  fork(owner: Person): Promise<Repository>;
  /** Changes the last part of the repository's path. `repository` still tells the old one. */
  rename(name: string): Promise<void>;
  /** Absent where there are no queues. */
  queue?: {
    /** PRs into main then merge through it. */
    turnOn(): Promise<void>;
    /** Merges the PR at the front. */
    advance(): Promise<void>;
  };

  /** Returns its number. */
  openIssue(title: string): Promise<number>;
  issue(number: number): Promise<Issue>;
}

export type OnFinished = (cleanUp: () => void | Promise<void>) => void;

/** A forge to run scenarios on. They may differ by these traits and by those of `kind`, never by its name. */
export interface TestForge {
  kind: ForgeKind;
  /** It runs in a process of its own and works in the background, so it is polled less often. */
  isReal: boolean;
  /** Its protection lists checks by name. Otherwise it requires all that run. */
  namesRequiredChecks: boolean;
  /** Its driver has `queue`. */
  hasQueue: boolean;
  /** The most that it puts on one page of a list. */
  pageSize: number;
  /** Where its documentation says to put the default template of a PR. */
  templatePath: string;
  /** Makes a repository whose main holds a README.md, and sets up git in `home` to reach it. */
  host(home: Clone, onFinished: OnFinished): Promise<Driver>;
}
