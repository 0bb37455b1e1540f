import type { PullRequest } from '../forge.js';
import type { Pull } from './shapes.js';

export const DRAFT_PREFIX = 'WIP: ';
/** The two that Gitea comes with, and those that admins commonly add. */
const ANY_DRAFT_PREFIXES = /^(?:(?:WIP:|\[WIP\]|Draft:|\[Draft\])\s*)+/i;

/** A draft is a PR whose title has a prefix. Outside this adapter, it is no part of the title. */
export function draftPrefixOf({ title, draft }: Pick<Pull, 'title' | 'draft'>): string {
  const prefix = ANY_DRAFT_PREFIXES.exec(title)?.[0] ?? '';
  // Older servers do not say whether it is one.
  return (draft ?? /wip/i.test(prefix)) ? prefix : '';
}

export function withDraftPrefix(title: string, prefix: string): string {
  return draftPrefixOf({ title }) ? title : `${prefix}${title}`;
}

export function isDraft(pull: Pull): boolean {
  return pull.draft ?? draftPrefixOf(pull) !== '';
}

export function headBranchOf({ head }: Pull): string {
  return head.label || head.ref;
}

export function pullRequestFrom(pull: Pull, headSha: string): PullRequest {
  const { head, base } = pull;
  // A PR that was pushed to refs/for/ has no branch anywhere.
  const hasNoBranch = head.label === '';
  return {
    number: pull.number,
    id: String(pull.id),
    url: pull.html_url,
    state: pull.merged ? 'merged' : pull.state,
    draft: isDraft(pull),
    title: pull.title.slice(draftPrefixOf(pull).length),
    body: pull.body ?? '',
    base: base.label || base.ref,
    head: headBranchOf(pull),
    headSha,
    headRepo: hasNoBranch ? null : (head.repo?.full_name ?? null),
    fromFork: hasNoBranch || head.repo_id !== base.repo_id,
    mergeCommit: pull.merged ? pull.merge_commit_sha : null,
    labels: (pull.labels ?? []).map(({ name }) => name),
    author: pull.user?.login ?? null,
    queued: false,
    comments: [],
    status: null,
  };
}
