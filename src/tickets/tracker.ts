import type { Settings } from '../config/settings.js';
import type { Host } from '../core/host.js';
import type { Issues } from '../core/issues.js';
import type { CommitWriter } from '../git/commit-writer.js';
import type { ObjectStore } from '../git/object-store.js';
import type { Repository } from '../git/repository.js';
import type { StateNames, TicketState } from './states.js';

export const PRIORITIES = ['critical', 'high', 'medium', 'low'] as const;

export type Priority = (typeof PRIORITIES)[number];

/** A group or a milestone holds other tickets, and is as far along as they are. */
export type TicketKind = 'work' | 'group' | 'milestone';

export interface Claim {
  holder: string;
  /** ISO 8601. */
  expiresAt: string;
}

/** What a list shows. Where a tracker has no such field, it is null or empty. */
export interface Ticket {
  /** As people type it and as branches store it: `T-3f9a2c`, `ENG-12`, `#12`. It passes `isTicketId`. */
  id: string;
  title: string;
  status: TicketState;
  /** The tracker's own word for it. */
  statusName: string;
  url: string | null;
  kind: TicketKind;
  priority: Priority | null;
  labels: string[];
  assignee: string | null;
  /** The ids of the tickets that must be finished first. */
  dependsOn: string[];
  /** The ids of the groups and milestones that it is in. */
  groups: string[];
  /** Null once it has expired. */
  claim: Claim | null;
  /** ISO 8601. */
  createdAt: string | null;
}

export interface TicketComment {
  author: string | null;
  /** ISO 8601. */
  createdAt: string | null;
  body: string;
}

export interface TicketDetail extends Ticket {
  /** Markdown or plain text. */
  body: string;
  /** Oldest first. */
  comments: TicketComment[];
  /** The addresses that `linkPullRequest` has recorded. */
  pullRequests: string[];
  /** The branch name that the tracker proposes. */
  suggestedBranch: string | null;
}

/** A list that is given replaces the old one. A field that the tracker cannot store is refused with `invalid`. */
export interface TicketFields {
  title?: string;
  body?: string;
  kind?: TicketKind;
  priority?: Priority | null;
  labels?: string[];
  dependsOn?: string[];
  groups?: string[];
}

export interface TicketQuery {
  /** Also those that are done or canceled. */
  finished?: boolean;
  /** Words to find in the title or the body, in any letter case. */
  search?: string;
  /** A tracker on the network stops paging here. */
  limit?: number;
}

export interface PullRequestReference {
  number: number;
  url: string;
  title: string;
}

/** `label` is its number as its forge writes it. */
export type LabelledPullRequest = PullRequestReference & { label: string };

export interface TicketProblem {
  /** A path, and a line counted from 1, where there is one. */
  file: string | null;
  line: number | null;
  message: string;
}

/**
 * A place where tickets live. Every `id` has been through `parseId`.
 *
 * Failures are `StitchError`s: `invalid` for a ticket that does not exist and for a state or field that the
 * tracker has no place for, which trying again cannot mend; `ambiguous` for a short id that fits several;
 * `tracker` when it is down or refuses the token. A write is never resent blindly.
 */
export interface Tracker {
  /** The usual spelling of an id or a ticket's URL, or null if it cannot be one of this tracker's. Reads nothing remote. */
  parseId(text: string): string | null;
  /** Oldest first. A ticket that cannot be read is named in a warning, and hides no other. */
  list(query: TicketQuery): Promise<Ticket[]>;
  /** By the id that was asked for; the ticket's own may differ, as after a move. Unknown ids are left out. */
  find(ids: string[]): Promise<Map<string, Ticket>>;
  show(id: string): Promise<TicketDetail>;
  /** It starts as `todo`. */
  create(fields: TicketFields & { title: string }): Promise<Ticket>;
  edit(id: string, fields: TicketFields): Promise<Ticket>;
  /**
   * `status` is one of the six states, or the tracker's own name for one, in any spelling. A tracker with no
   * place for `review` or `blocked` takes `doing` or `todo`. It writes nothing if the ticket is there already.
   */
  setStatus(id: string, status: string): Promise<Ticket>;
  comment(id: string, body: string): Promise<void>;
  /** Linking the same address again changes nothing. It must not set off the tracker's own status automation. */
  linkPullRequest(id: string, pullRequest: LabelledPullRequest): Promise<void>;

  /** Fails with `refused` while someone else holds it, unless forced. Zero minutes releases it. */
  claim?(id: string, request: { holder: string; minutes?: number; force?: boolean }): Promise<Ticket>;
  /** Faults in what is stored. Dependencies are checked by the caller. */
  validate?(): Promise<TicketProblem[]>;
}

export interface TicketStorage {
  repo: Repository;
  store: ObjectStore;
  writer: CommitWriter;
}

/** What a tracker that lives in a ref is opened with. */
export interface InRef extends TicketStorage {
  /** The commit of refs/st/tickets; null before the first ticket. */
  tip: string | null;
  states: StateNames;
}

export type FileChange =
  /** `old` is what was read there. Null means no file. */
  { path: string; bytes: Buffer | null; old: Buffer | null } | { path: string; moveTo: string };

export interface InFiles {
  /** The root of the work tree. */
  root: string;
  settings: Settings;
  host: Host;
  /** The name that comments are signed with. */
  author: string;
  /** Makes one change to a ticket, which has been checked. Paths start at `root`; a move, if any, comes last. */
  save(changes: FileChange[]): Promise<void>;
}

export interface OnNetwork {
  settings: Settings;
  host: Host;
  /** Null where the remote is not on that forge. */
  issues(forge: IssueForge): Promise<ForgeIssues | null>;
}

/** All that sets one forge's issues apart, beyond its client. */
export interface IssueForge {
  /** As the registry of forges has it. */
  id: string;
  name: string;
  /** Matches a repository's path, and has no groups. */
  repoPath: RegExp;
  /** What stands between that path and the number in an issue's address. */
  issuesPath: string;
  /** Without them, an issue that is canceled is just closed, and so done. */
  hasCloseReasons: boolean;
}

/** The issues of the repository's forge. */
export interface ForgeIssues {
  /** `owner/name`. */
  repo: string;
  /** The host in the web addresses of its issues. */
  serverHost: string;
  /** What their paths start with, on a server that is in a folder of its host. */
  serverFolder?: string;
  connect(): Promise<Issues>;
  /** The forge will not take what a request holds, so sending it again later cannot help. */
  isRejection(error: unknown): boolean;
}
