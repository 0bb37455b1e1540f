import type { Delay } from '../../common/delay.js';
import { entryOf } from './queue.js';
import type { Repository } from './repository.js';
import type { MergeMethod } from './settings.js';
import { stackOf } from './stack.js';

export type ReviewState = 'APPROVED' | 'CHANGES_REQUESTED' | 'COMMENTED' | 'DISMISSED';

export interface Review {
  id: number;
  author: string;
  state: ReviewState;
  body: string;
  sha: string;
  submittedAt: string;
}

export interface Comment {
  id: number;
  author: string;
  body: string;
  createdAt: string;
  updatedAt: string;
}

export interface LineComment extends Comment {
  reviewId: number;
  sha: string;
  path: string;
  /** Null for a comment on the whole file. */
  line: number | null;
  replyTo?: number;
}

export interface AutoMerge {
  method: MergeMethod;
  title?: string;
  message?: string;
  enabledBy: string;
  enabledAt: string;
}

/** Named as GraphQL names them. */
export type Happening =
  | { type: 'BaseRefChangedEvent'; previousRefName: string; currentRefName: string }
  | { type: 'AutomaticBaseChangeSucceededEvent'; oldBase: string; newBase: string }
  | { type: 'AddedToMergeQueueEvent' }
  | { type: 'RemovedFromMergeQueueEvent'; reason: string }
  | { type: 'ReviewDismissedEvent'; dismissalMessage: string | null };

export type TimelineEvent = Happening & { id: number; actor: string; createdAt: string };

export interface Pull {
  id: number;
  number: number;
  state: 'open' | 'closed' | 'merged';
  draft: boolean;
  title: string;
  body: string;
  author: string;

  repo: Repository;
  base: string;
  /** Recorded when the PR opens, is retargeted or is pushed to. It does not follow the base branch. */
  baseSha: string;
  /** Follows the base branch for as long as the PR is open. */
  baseTip: string;

  headRepo: Repository;
  head: string;
  headSha: string;
  pushedBy: string;
  /** The head that clients were last shown. */
  shownHeadSha: string;
  headLag: Delay;

  mergeabilityLag: Delay;
  staleConflict: Delay;
  /** The last trial merge. Its `sha` is null if it conflicted. */
  testMerge: { base: string; head: string; sha: string | null } | null;
  mergeCommit: string | null;
  mergedBy: string | null;
  autoMerge: AutoMerge | null;

  labels: string[];
  assignees: string[];
  requestedReviewers: string[];
  requestedTeams: string[];
  comments: Comment[];
  lineComments: LineComment[];
  reviews: Review[];
  timeline: TimelineEvent[];

  createdAt: string;
  updatedAt: string;
  closedAt: string | null;
}

export const pullUrl = (pull: Pull) => `${pull.repo.webUrl}/pull/${pull.number}`;
export const headLabel = (pull: Pick<Pull, 'headRepo' | 'head'>) => `${pull.headRepo.owner}:${pull.head}`;

/** A plain copy for tests. It tells the truth even while clients are shown a lagging head. */
export function snapshot(pull: Pull) {
  return {
    number: pull.number,
    url: pullUrl(pull),
    state: pull.state,
    draft: pull.draft,
    title: pull.title,
    body: pull.body,
    author: pull.author,
    base: pull.base,
    head: pull.head,
    headSha: pull.headSha,
    headRepo: pull.headRepo.deleted ? null : pull.headRepo.fullName,
    mergeCommit: pull.mergeCommit,
    queued: entryOf(pull) !== undefined,
    autoMerge: pull.autoMerge?.method ?? null,
    /** The number of its native stack. */
    stack: stackOf(pull)?.number ?? null,
    labels: [...pull.labels],
    assignees: [...pull.assignees],
    requestedReviewers: [...pull.requestedReviewers],
    requestedTeams: [...pull.requestedTeams],
    comments: pull.comments.map(({ id, author, body }) => ({ id, author, body })),
    reviews: pull.reviews.map(({ author, state, sha }) => ({ author, state, sha })),
  };
}

export type PullSnapshot = ReturnType<typeof snapshot>;
