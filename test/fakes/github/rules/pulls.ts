import { Delay } from '../../common/delay.js';
import { validationFailed } from '../state/errors.js';
import { headLabel, type Pull } from '../state/pull.js';
import { sameName, type Repository } from '../state/repository.js';
import { stackOf } from '../state/stack.js';
import { announce, close, followHead, retarget } from './lifecycle.js';
import { leaveQueue } from './timeline.js';

export interface NewPull {
  /** `branch`, or `owner:branch` for a fork. */
  head: string;
  headRepo?: string;
  base: string;
  title?: string;
  body?: string;
  draft?: boolean;
  author: string;
}

export interface PullEdit {
  title?: string;
  body?: string;
  base?: string;
  state?: 'open' | 'closed';
}

type Route = Pick<Pull, 'repo' | 'base' | 'headRepo' | 'head'>;

const refuse = (message: string) => validationFailed('PullRequest', { message });
const invalid = (field: string, message?: string) =>
  validationFailed('PullRequest', { field, code: 'invalid', message });

export function openPull(repo: Repository, request: NewPull): Pull {
  const { base, title = '', body = '', draft = false, author } = request;
  const baseTip = repo.refs.branch(base);
  if (!baseTip) throw invalid('base');
  const { headRepo, head } = locateHead(repo, request);
  const headSha = headRepo?.refs.branch(head);
  if (!headRepo || !headSha) throw invalid('head');
  const route = { repo, base, headRepo, head };
  checkText({ title, body });
  if (draft) checkDraftsAllowed(repo);
  if (hasOpenPull(route)) throw refuse(`A pull request already exists for ${headLabel(route)}.`);
  repo.borrow(headRepo, headSha);
  if (repo.commits.contains(baseTip, headSha)) throw refuse(`No commits between ${base} and ${head}`);
  checkRelated(route, baseTip, headSha);

  const createdAt = repo.hub.now();
  const pull: Pull = {
    ...route,
    id: repo.hub.nextId(),
    number: repo.nextNumber(),
    state: 'open',
    draft,
    title,
    body,
    author,
    baseSha: baseTip,
    baseTip,
    headSha,
    pushedBy: author,
    shownHeadSha: headSha,
    headLag: new Delay(),
    mergeabilityLag: new Delay(),
    staleConflict: new Delay(),
    testMerge: null,
    mergeCommit: null,
    mergedBy: null,
    autoMerge: null,
    labels: [],
    assignees: [],
    requestedReviewers: [],
    requestedTeams: [],
    comments: [],
    lineComments: [],
    reviews: [],
    timeline: [],
    createdAt,
    updatedAt: createdAt,
    closedAt: null,
  };
  repo.pulls.push(pull);
  followHead(pull, headSha, baseTip);
  announce(pull, 'opened');
  return pull;
}

/** All of the edit takes effect, or none of it. */
export function editPull(pull: Pull, { title, body, base, state }: PullEdit) {
  checkText({ title, body });
  if (base !== undefined && stackOf(pull)) {
    throw invalid('base', 'Cannot change the base branch because the pull request is part of a stack.');
  }
  if (base !== undefined && base !== pull.base) retarget(pull, base, tipOfNewBase(pull, base));
  if (state === 'open' && pull.state !== 'open') reopen(pull);
  if (title !== undefined || body !== undefined) {
    pull.title = title ?? pull.title;
    pull.body = body ?? pull.body;
    announce(pull, 'edited');
  }
  if (state === 'closed' && pull.state === 'open') close(pull);
}

export function setDraft(pull: Pull, draft: boolean) {
  if (pull.state !== 'open') throw refuse('Pull request is closed');
  if (draft) checkDraftsAllowed(pull.repo);
  if (draft) {
    pull.autoMerge = null;
    leaveQueue(pull, 'draft');
  }
  pull.draft = draft;
  pull.updatedAt = pull.repo.hub.now();
}

export function checkBodyLength(resource: string, body: string) {
  if ([...body].length <= 65_536) return;
  throw validationFailed(resource, {
    field: 'body',
    message: 'body is too long (maximum is 65536 characters)',
  });
}

export function checkText({ title, body }: PullEdit) {
  if (title?.trim() === '') throw validationFailed('Issue', { field: 'title', code: 'missing_field' });
  if (title && [...title].length > 256) {
    const message = 'Title is too long (maximum is 256 characters)';
    throw validationFailed('Issue', { field: 'title', message });
  }
  if (body) checkBodyLength('Issue', body);
}

function checkDraftsAllowed(repo: Repository) {
  if (!repo.hub.settings.draftsAllowed) {
    throw refuse('Draft pull requests are not supported in this repository.');
  }
}

function checkRelated({ repo, base, head }: Route, baseTip: string, headSha: string) {
  if (!repo.commits.related(baseTip, headSha)) {
    throw refuse(`The ${head} branch has no history in common with ${base}`);
  }
}

function locateHead(repo: Repository, request: NewPull) {
  const colon = request.head.indexOf(':');
  const owner = colon < 0 ? repo.owner : request.head.slice(0, colon);
  const headRepo = [repo, ...repo.hub.repositories].find((each) =>
    request.headRepo
      ? [each.fullName, each.name].some((name) => sameName(name, request.headRepo!)) &&
        (colon < 0 || sameName(each.owner, owner))
      : sameName(each.owner, owner),
  );
  return { headRepo, head: request.head.slice(colon + 1) };
}

function hasOpenPull({ repo, base, headRepo, head }: Route): boolean {
  return repo
    .openPulls()
    .some((pull) => pull.base === base && pull.headRepo === headRepo && pull.head === head);
}

function tipOfNewBase(pull: Pull, base: string): string {
  if (pull.state !== 'open') throw invalid('base', 'Cannot change the base branch of a closed pull request.');
  const tip = pull.repo.refs.branch(base);
  if (!tip) throw invalid('base', `Proposed base branch '${base}' was not found`);
  const branches = `base branch '${base}' and head branch '${pull.head}'`;
  if (hasOpenPull({ ...pull, base })) throw invalid('base', `A pull request already exists for ${branches}`);
  if (pull.repo.commits.contains(tip, pull.headSha)) {
    throw invalid('base', `There are no new commits between ${branches}`);
  }
  checkRelated({ ...pull, base }, tip, pull.headSha);
  return tip;
}

function reopen(pull: Pull) {
  const { repo, base, headRepo, head } = pull;
  const cannot = (reason: string) =>
    validationFailed('PullRequest', { field: 'state', message: `state cannot be changed. ${reason}` });
  if (pull.state === 'merged') throw cannot('The pull request has already been merged.');
  const baseTip = repo.refs.branch(base);
  if (!baseTip) throw cannot(`The ${base} branch has been deleted.`);
  const headSha = headRepo.deleted ? undefined : headRepo.refs.branch(head);
  if (!headSha) throw cannot(`The ${head} branch has been deleted.`);
  repo.borrow(headRepo, headSha);
  if (!repo.commits.contains(headSha, pull.headSha)) {
    throw cannot(`The ${head} branch was force-pushed or recreated.`);
  }
  if (hasOpenPull(pull)) throw cannot(`There is already an open pull request from ${head} to ${base}.`);
  if (repo.commits.contains(baseTip, headSha))
    throw cannot(`There are no new commits on the ${head} branch.`);
  pull.state = 'open';
  pull.closedAt = null;
  followHead(pull, headSha, baseTip);
  announce(pull, 'reopened');
}
