import { isObjectId } from '../../common/git/commits.js';
import { HEADS } from '../../common/git/refs.js';
import { nodeId } from '../state/hub.js';
import type { Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';
import { commitNode } from './commit.js';
import { actorNode } from './conversation.js';
import { connection, ordered, TypedError, type Args, type Node } from './node.js';
import { policyFields } from './policy.js';
import { pullNode } from './pull.js';
import { queueNode } from './queue.js';

export function repositoryNode(repo: Repository): Node {
  const { mergeMethods, deleteBranchOnMerge, autoMergeAllowed, mergesUseBody } = repo.hub.settings;
  return {
    __typename: 'Repository',
    id: nodeId('Repository', repo.id),
    databaseId: repo.id,
    name: repo.name,
    nameWithOwner: repo.fullName,
    owner: () => actorNode(repo.hub, repo.owner),
    url: repo.webUrl,
    isFork: repo.parent !== null,
    parent: () => repo.parent && repositoryNode(repo.parent),
    viewerPermission: repo.hub.permission.toUpperCase(),
    mergeCommitAllowed: mergeMethods.includes('merge'),
    squashMergeAllowed: mergeMethods.includes('squash'),
    rebaseMergeAllowed: mergeMethods.includes('rebase'),
    squashMergeCommitMessage: mergesUseBody ? 'PR_BODY' : 'COMMIT_MESSAGES',
    mergeCommitMessage: mergesUseBody ? 'PR_BODY' : 'PR_TITLE',
    deleteBranchOnMerge,
    autoMergeAllowed,
    defaultBranchRef: () => branchNode(repo, repo.refs.defaultBranch()),
    ref: ({ qualifiedName }) => {
      const branch = qualifiedName.replace(/^refs\/heads\//, '');
      if (branch.startsWith('refs/')) throw new Error('Refs other than branches are not modelled');
      return branchNode(repo, branch);
    },
    object: ({ oid, expression }) => {
      if (oid && !isObjectId(oid)) throw new Error(`Could not coerce value "${oid}" to GitObjectID`);
      if (expression?.includes(':')) throw new Error('Objects other than commits are not modelled');
      const sha = repo.resolve(oid ?? expression);
      return sha ? commitNode(repo, sha) : null;
    },
    pullRequest: ({ number }) => {
      const pull = repo.pull(number);
      if (pull) return pullNode(pull);
      throw new TypedError('NOT_FOUND', `Could not resolve to a PullRequest with the number of ${number}.`);
    },
    mergeQueue: ({ branch }) => queueNode(repo, branch ?? repo.refs.defaultBranch()),
    pullRequests: (args) => pullConnection(repo.pulls, args),
  };
}

export function branchNode(repo: Repository, name: string): Node | null {
  const sha = repo.refs.branch(name);
  if (!sha || repo.deleted) return null;
  return {
    __typename: 'Ref',
    id: nodeId('Ref', `${repo.id}:${HEADS}${name}`),
    name,
    prefix: HEADS,
    target: () => commitNode(repo, sha),
    repository: () => repositoryNode(repo),
    ...policyFields(repo, name),
  };
}

function pullConnection(pulls: Pull[], args: Args): Node {
  const { states, headRefName, baseRefName, labels, orderBy } = args;
  const matches = pulls.filter(
    (pull) =>
      (!states || states.includes(pull.state.toUpperCase())) &&
      (!headRefName || pull.head === headRefName) &&
      (!baseRefName || pull.base === baseRefName) &&
      (!labels || pull.labels.some((label) => labels.includes(label))),
  );
  const keys = { CREATED_AT: (pull: Pull) => pull.createdAt, UPDATED_AT: (pull: Pull) => pull.updatedAt };
  return connection(ordered(matches, orderBy, keys), args, pullNode);
}
