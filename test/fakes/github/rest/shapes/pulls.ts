import { total } from '../../../common/git/diffs.js';
import { shownHead } from '../../rules/lifecycle.js';
import { mergeability, mergeState } from '../../rules/readiness.js';
import { pullUrl, type Pull } from '../../state/pull.js';
import type { Repository } from '../../state/repository.js';
import { stackOf } from '../../state/stack.js';
import { teamShape, userShape } from './accounts.js';
import { issueApiUrl, pullApiUrl } from './conversation.js';
import { diffLinks, threadShape } from './issues.js';
import { repositoryShape } from './repository.js';

export function requestedShape({ repo, requestedReviewers, requestedTeams }: Pull) {
  return {
    users: requestedReviewers.map((login) => userShape(repo.hub, login)),
    teams: requestedTeams.map((slug) => teamShape(repo, slug)),
  };
}

/** Items of a list have no mergeability. */
export function listedPullShape(pull: Pull) {
  const head = shownHead(pull);
  const { users, teams } = requestedShape(pull);
  const hrefs = {
    self: pullApiUrl(pull),
    html: pullUrl(pull),
    issue: issueApiUrl(pull),
    comments: `${issueApiUrl(pull)}/comments`,
    commits: `${pullApiUrl(pull)}/commits`,
    review_comments: `${pullApiUrl(pull)}/comments`,
    review_comment: `${pull.repo.apiUrl}/pulls/comments`,
    statuses: `${pull.repo.apiUrl}/statuses/${head}`,
  };
  return {
    ...threadShape(pull),
    draft: pull.draft,
    ...Object.fromEntries(
      Object.entries(hrefs).map(([name, href]) => [name === 'self' ? 'url' : `${name}_url`, href]),
    ),
    ...diffLinks(pull),
    _links: Object.fromEntries(Object.entries(hrefs).map(([name, href]) => [name, { href }])),
    head: endShape(pull.headRepo, pull.head, head),
    base: endShape(pull.repo, pull.base, pull.baseSha),
    requested_reviewers: users,
    requested_teams: teams,
    merged_at: pull.state === 'merged' ? pull.closedAt : null,
    merge_commit_sha: pull.mergeCommit ?? pull.testMerge?.sha ?? null,
    auto_merge: autoMergeShape(pull),
    stack: pull.repo.hub.settings.nativeStacks ? membershipShape(pull) : undefined,
  };
}

/** The answer to a write comes before GitHub has tried the merge. */
export function writtenPullShape(pull: Pull) {
  const { repo, baseTip } = pull;
  const files = repo.diffs.sinceMergeBase(baseTip, shownHead(pull));
  return {
    ...listedPullShape(pull),
    merged: pull.state === 'merged',
    merged_by: pull.mergedBy && userShape(repo.hub, pull.mergedBy),
    mergeable: null,
    mergeable_state: 'unknown',
    maintainer_can_modify: false,
    comments: pull.comments.length,
    review_comments: pull.lineComments.length,
    commits: repo.commits.between(baseTip, shownHead(pull)).length,
    additions: total(files, 'additions'),
    deletions: total(files, 'deletions'),
    changed_files: files.length,
  };
}

export function pullShape(pull: Pull) {
  const mergeable = { MERGEABLE: true, CONFLICTING: false, UNKNOWN: null }[mergeability(pull)];
  const state = mergeable && pull.draft ? 'draft' : mergeState(pull).toLowerCase();
  return { ...writtenPullShape(pull), mergeable, mergeable_state: state };
}

function autoMergeShape({ repo, autoMerge }: Pull) {
  if (!autoMerge) return null;
  const { method, title = '', message = '', enabledBy } = autoMerge;
  return {
    enabled_by: userShape(repo.hub, enabledBy),
    merge_method: method,
    commit_title: title,
    commit_message: message,
  };
}

function membershipShape(pull: Pull) {
  const stack = stackOf(pull);
  if (!stack) return null;
  const { id, number, base, pulls } = stack;
  const sha = pull.repo.refs.branch(base) ?? pulls[0].baseSha;
  return { id, number, size: pulls.length, position: pulls.indexOf(pull) + 1, base: { ref: base, sha } };
}

function endShape(repo: Repository, ref: string, sha: string) {
  return {
    label: `${repo.owner}:${ref}`,
    ref,
    sha,
    user: userShape(repo.hub, repo.owner),
    repo: repo.deleted ? null : repositoryShape(repo),
  };
}
