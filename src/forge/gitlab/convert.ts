import type { Comment, PullRequest, Remark } from '../forge.js';
import { restore } from './quick-actions.js';
import type { RestMergeRequest, RestNote, RestUser } from './shapes.js';

/** A draft is a title that starts so. Outside this folder the two are apart. */
const DRAFT_PREFIX = /^(?:\s*(?:draft:|\[draft\]|\(draft\)))+\s*/i;

const VERDICTS = new Map([
  ['approved this merge request', 'approved'],
  ['unapproved this merge request', 'dismissed'],
  ['requested changes', 'changes_requested'],
]);

export function bareTitle(title: string): string {
  return title.replace(DRAFT_PREFIX, '');
}

export function fullTitle(title: string, draft: boolean): string {
  return draft ? `Draft: ${bareTitle(title)}` : title;
}

export function stateOf({ state }: RestMergeRequest): PullRequest['state'] {
  return state === 'merged' || state === 'closed' ? state : 'open';
}

/** A fast-forward makes no commit of its own. */
export function landedCommit(request: RestMergeRequest): string | null {
  if (request.state !== 'merged') return null;
  return request.merge_commit_sha ?? request.squash_commit_sha ?? request.sha;
}

export function isFromFork(request: RestMergeRequest): boolean {
  return request.source_project_id !== request.target_project_id;
}

export function toPullRequest(request: RestMergeRequest, headRepo: string | null): PullRequest {
  return {
    number: request.iid,
    id: String(request.id),
    url: request.web_url,
    state: stateOf(request),
    draft: request.draft,
    title: bareTitle(request.title),
    body: restore(request.description),
    base: request.target_branch,
    head: request.source_branch,
    headSha: request.sha ?? '',
    headRepo,
    fromFork: isFromFork(request),
    mergeCommit: landedCommit(request),
    labels: request.labels,
    author: request.author?.username ?? null,
    queued: false,
    comments: [],
    status: null,
  };
}

export function toComment({ id, author, body }: RestNote, viewer: RestUser | null): Comment {
  return { id, author: author?.username ?? null, body: restore(body), mine: author?.id === viewer?.id };
}

/** Of GitLab's own notes, only those that record a review are part of the conversation. */
export function toRemarks(notes: RestNote[], url: string): Remark[] {
  return notes.flatMap(({ id, author, body, created_at: createdAt, system, position }): Remark[] => {
    const verdict = system ? VERDICTS.get(body) : null;
    if (verdict === undefined) return [];
    return [
      {
        kind: verdict ? 'review' : position ? 'line' : 'comment',
        author: author?.username ?? null,
        body: verdict ? '' : restore(body),
        createdAt,
        url: `${url}#note_${id}`,
        verdict,
        path: position?.new_path ?? null,
        line: position?.new_line ?? position?.old_line ?? null,
      },
    ];
  });
}
