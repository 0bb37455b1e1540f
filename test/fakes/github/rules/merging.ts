import { bodyOf, subjectOf } from '../../common/git/commits.js';
import type { RefUpdate } from '../../common/git/push-log.js';
import { HEADS } from '../../common/git/refs.js';
import { ApiError } from '../state/errors.js';
import type { Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';
import type { MergeMethod } from '../state/settings.js';
import { stackOf } from '../state/stack.js';
import { markMerged, shownHead } from './lifecycle.js';
import { forbids, policyFor } from './policy.js';
import { deleteMergedHead, react } from './pushes.js';
import { unmetRequirement } from './readiness.js';

export interface MergeRequest {
  method: MergeMethod;
  sha?: string;
  title?: string;
  message?: string;
}

const METHOD_NAMES = { merge: 'Merge commits', squash: 'Squash merges', rebase: 'Rebase merges' };
const notMergeable = () => new ApiError(405, 'Pull Request is not mergeable');

/** The merge endpoint: the repository's rules, then the merge. Returns the new tip of the base. */
export function requestMerge(pull: Pull, request: MergeRequest): string {
  if (pull.state !== 'open') throw notMergeable();
  if (stackOf(pull)) {
    throw new ApiError(403, 'This pull request is part of a stack and must be merged asynchronously.');
  }
  if (shownHead(pull) !== pull.headSha || (request.sha ?? pull.headSha) !== pull.headSha) {
    throw new ApiError(409, 'Head branch was modified. Review and try the merge again.');
  }
  checkRules(pull, request.method, { bypassing: true });
  return merge(pull, request);
}

/** With `bypassing`, an admin passes over the rules that let admins do so. Nobody passes over a queue. */
export function checkRules(pull: Pull, method: MergeMethod, options: { bypassing: boolean }) {
  const policy = policyFor(pull, options);
  if (policyFor(pull).queue) throw new ApiError(405, 'Changes must be made through the merge queue');
  if (!pull.repo.hub.settings.mergeMethods.includes(method) || !policy.mergeMethods.includes(method)) {
    throw new ApiError(405, `${METHOD_NAMES[method]} are not allowed on this repository.`);
  }
  const unmet = unmetRequirement(pull, pull.headSha, policy);
  if (unmet) throw new ApiError(405, unmet);
}

export function merge(pull: Pull, request: MergeRequest): string {
  const { repo, baseTip } = pull;
  if (pull.state !== 'open') throw notMergeable();
  if (pull.draft) throw new ApiError(405, 'Pull Request is still a draft');
  const tip = writeCommits(pull, request, { baseTip, onto: baseTip });
  const update = moveBase(repo, pull.base, tip);
  markMerged(pull, tip);
  react(repo, [update]);
  disposeOfHead(pull);
  return tip;
}

export function moveBase(repo: Repository, base: string, tip: string): RefUpdate {
  const update = repo.refs.move(HEADS + base, tip);
  if (!update) throw new ApiError(405, 'Base branch was modified. Review and try the merge again.');
  return update;
}

export function disposeOfHead(pull: Pull) {
  if (pull.repo.hub.settings.deleteBranchOnMerge && isHeadDisposable(pull)) deleteMergedHead(pull);
}

/** `onto` is the tip of the branch to merge into, or what the lower layers of a native stack made of it. */
export function writeCommits(
  pull: Pull,
  request: MergeRequest,
  { baseTip, onto }: { baseTip: string; onto: string },
): string {
  const { repo, headSha } = pull;
  const tree = repo.merges.tree(baseTip, headSha);
  if (!tree) throw notMergeable();
  if (request.method === 'rebase') {
    const tip = repo.merges.rebase(onto, headSha, pull.baseTip);
    if (!tip) throw new ApiError(405, "This branch can't be rebased");
    return tip;
  }
  const squash = request.method === 'squash';
  const [title, body] = defaultMessage(pull, request.method);
  const message = `${request.title ?? title}\n\n${request.message ?? body}`.trimEnd();
  const name = squash ? pull.author : repo.hub.viewer;
  const author = { name, email: `${name}@users.noreply.github.com`, date: repo.hub.now() };
  return repo.commits.create(tree, squash ? [onto] : [onto, headSha], message, author).sha;
}

export function defaultMessage(pull: Pull, method: MergeMethod): [string, string] {
  if (!pull.repo.hub.settings.mergesUseBody)
    return method === 'squash' ? squashMessage(pull) : mergeMessage(pull);
  const others = pull.repo.commits
    .between(pull.baseTip, pull.headSha)
    .flatMap(({ message }) => (method === 'squash' && message.match(/^Co-authored-by: .*/gim)) || []);
  return [`${pull.title} (#${pull.number})`, `${pull.body}\n\n${[...new Set(others)].join('\n')}`.trim()];
}

function mergeMessage(pull: Pull): [string, string] {
  return [`Merge pull request #${pull.number} from ${pull.headRepo.owner}/${pull.head}`, pull.title];
}

function squashMessage(pull: Pull): [string, string] {
  const commits = pull.repo.commits.between(pull.baseTip, pull.headSha);
  if (commits.length === 1) return [`${subjectOf(commits[0])} (#${pull.number})`, bodyOf(commits[0])];
  return [`${pull.title} (#${pull.number})`, commits.map((commit) => `* ${commit.message}`).join('\n\n')];
}

function isHeadDisposable({ repo, headRepo, head }: Pull): boolean {
  if (headRepo !== repo || head === repo.refs.defaultBranch() || forbids(repo, head, 'deletion'))
    return false;
  return !repo.openPulls().some((other) => other.headRepo === repo && other.head === head);
}
