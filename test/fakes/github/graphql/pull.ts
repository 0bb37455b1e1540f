import { total } from '../../common/git/diffs.js';
import { lastOfEach } from '../rules/checks.js';
import { isCollaborator } from '../rules/conversation.js';
import { shownHead } from '../rules/lifecycle.js';
import { defaultMessage } from '../rules/merging.js';
import { latestOpinions, mergeability, mergeState, reviewDecision } from '../rules/readiness.js';
import { nodeId } from '../state/hub.js';
import { pullUrl, type Comment, type Pull, type Review } from '../state/pull.js';
import { rollupNode } from './checks.js';
import { commitNode } from './commit.js';
import { actorNode, commentNode, labelNode, reviewNode } from './conversation.js';
import { connection, ordered, TypedError, type Args, type Node } from './node.js';
import { queueFields } from './queue.js';
import { branchNode, repositoryNode } from './repository.js';
import { stackFields } from './stacks.js';
import { timelineConnection } from './timeline.js';

const SAML =
  'Resource protected by organization SAML enforcement. You must grant your Personal Access token access to this organization.';

export function pullNode(pull: Pull): Node {
  const { hub } = pull.repo;
  return {
    __typename: 'PullRequest',
    id: nodeId('PullRequest', pull.id),
    databaseId: pull.id,
    fullDatabaseId: String(pull.id),
    number: pull.number,
    url: pullUrl(pull),
    state: pull.state.toUpperCase(),
    closed: pull.state !== 'open',
    isDraft: pull.draft,
    title: pull.title,
    body: pull.body,
    author: () => actorNode(hub, pull.author),
    viewerDidAuthor: pull.author === hub.viewer,
    createdAt: pull.createdAt,
    updatedAt: pull.updatedAt,
    closedAt: pull.closedAt,
    ...branchFields(pull),
    ...mergeFields(pull),
    ...queueFields(pull),
    ...stackFields(pull),
    ...conversationFields(pull),
    timelineItems: (args) => timelineConnection(pull, args),
  };
}

function branchFields(pull: Pull): Node {
  const { repo, headRepo } = pull;
  const files = () => repo.diffs.sinceMergeBase(pull.baseTip, shownHead(pull));
  return {
    repository: () => repositoryNode(repo),
    baseRepository: () => repositoryNode(repo),
    baseRefName: pull.base,
    baseRefOid: pull.baseSha,
    baseRef: () => branchNode(repo, pull.base),
    headRepository: () => {
      if (repo.hub.settings.samlOwners.includes(headRepo.owner)) throw new TypedError('FORBIDDEN', SAML);
      return headRepo.deleted ? null : repositoryNode(headRepo);
    },
    headRepositoryOwner: () => actorNode(repo.hub, headRepo.owner),
    isCrossRepository: headRepo !== repo,
    headRefName: pull.head,
    headRefOid: () => shownHead(pull),
    headRef: () => branchNode(headRepo, pull.head),
    commits: (args) =>
      connection(repo.commits.between(pull.baseTip, shownHead(pull)), args, ({ sha }) => ({
        commit: commitNode(repo, sha),
      })),
    additions: () => total(files(), 'additions'),
    deletions: () => total(files(), 'deletions'),
    changedFiles: () => files().length,
  };
}

function mergeFields(pull: Pull): Node {
  const { repo } = pull;
  return {
    merged: pull.state === 'merged',
    mergedAt: pull.state === 'merged' ? pull.closedAt : null,
    mergedBy: () => pull.mergedBy && actorNode(repo.hub, pull.mergedBy),
    mergeCommit: () => pull.mergeCommit && commitNode(repo, pull.mergeCommit),
    potentialMergeCommit: () =>
      mergeability(pull) === 'MERGEABLE' ? commitNode(repo, pull.testMerge!.sha!) : null,
    mergeable: () => mergeability(pull),
    mergeStateStatus: () => mergeState(pull),
    viewerMergeBodyText: ({ mergeType }) => defaultMessage(pull, (mergeType ?? 'MERGE').toLowerCase())[1],
    reviewDecision: () => reviewDecision(pull),
    statusCheckRollup: () => rollupNode(repo, shownHead(pull)),
  };
}

function conversationFields(pull: Pull): Node {
  const { hub } = pull.repo;
  const reviews = (list: Review[], args: Args) =>
    connection(list, args, (review) => reviewNode(pull, review));
  return {
    labels: (args) => connection(pull.labels, args, labelNode),
    assignees: (args) => connection(pull.assignees, args, (login) => actorNode(hub, login)),
    comments: (args) => {
      const comments = ordered(pull.comments, args.orderBy, {
        UPDATED_AT: (each: Comment) => each.updatedAt,
      });
      return connection(comments, args, (comment) => commentNode(pull, comment));
    },
    reviewRequests: (args) => {
      const users = pull.requestedReviewers.map((login) => actorNode(hub, login));
      const teams = pull.requestedTeams.map((slug) => ({ __typename: 'Team', slug, name: slug }));
      return connection([...users, ...teams], args, (requestedReviewer) => ({ requestedReviewer }));
    },
    reviews: (args) => {
      const { states, author } = args;
      const wanted = (review: Review) =>
        (!states || states.includes(review.state)) && (!author || review.author === author);
      return reviews(pull.reviews.filter(wanted), args);
    },
    latestReviews: (args) =>
      reviews(
        lastOfEach(pull.reviews, (review) => review.author),
        args,
      ),
    latestOpinionatedReviews: (args) => {
      const { writersOnly } = args;
      return reviews(
        latestOpinions(pull).filter(({ author }) => !writersOnly || isCollaborator(pull, author)),
        args,
      );
    },
  };
}
