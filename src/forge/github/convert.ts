// GitHub's shapes, from GraphQL and from REST, as the Forge interface has them.
import type { Comment, ForgeRepository, MergeMethod, PullRequest, PullRequestStatus } from '../forge.js';
import { classicChecks } from './branch-rules.js';
import { currentChecks } from './checks.js';
import type { Api } from './client.js';
import type {
  CheckNode,
  CommentNode,
  PullRequestNode,
  RepositoryNode,
  RuleNode,
  StatusNode,
  SuiteNode,
} from './graphql-fields.js';

/** The other states repeat what the checks, the draft flag or `mergeable` say. */
const MERGE_STATES: Record<string, PullRequestStatus['mergeState']> = {
  BEHIND: 'behind',
  BLOCKED: 'blocked',
  UNKNOWN: 'unknown',
};

export type RestPullRequest = Awaited<ReturnType<Api['pulls']['get']>>['data'];

export function repositoryFromNode(node: RepositoryNode): ForgeRepository {
  const allowed: [MergeMethod, boolean][] = [
    ['squash', node.squashMergeAllowed],
    ['merge', node.mergeCommitAllowed],
    ['rebase', node.rebaseMergeAllowed],
  ];
  const methods = allowed.filter(([, isAllowed]) => isAllowed).map(([method]) => method);
  return {
    fullName: node.nameWithOwner,
    url: node.url,
    // An empty repository has no branch yet.
    defaultBranch: node.defaultBranchRef?.name ?? 'main',
    // A repository always allows one, so none means that the settings are hidden.
    mergeMethods: methods.length > 0 ? methods : null,
  };
}

export function pullRequestFromNode(node: PullRequestNode): PullRequest {
  return {
    number: node.number,
    id: node.id,
    url: node.url,
    state: ({ OPEN: 'open', CLOSED: 'closed', MERGED: 'merged' } as const)[node.state],
    draft: node.isDraft,
    title: node.title,
    body: node.body,
    base: node.baseRefName,
    head: node.headRefName,
    headSha: node.headRefOid,
    headRepo: node.headRepository?.nameWithOwner ?? null,
    fromFork: node.isCrossRepository,
    mergeCommit: node.mergeCommit?.oid ?? null,
    labels: node.labels?.nodes.map((label) => label.name) ?? [],
    author: node.author?.login ?? null,
    queued: node.isInMergeQueue,
    comments: [],
    status: null,
  };
}

export function pullRequestFromRest(data: RestPullRequest): PullRequest {
  const headRepo = (data.head.repo as { full_name: string } | null)?.full_name ?? null;
  return {
    number: data.number,
    id: data.node_id,
    url: data.html_url,
    state: data.merged ? 'merged' : data.state,
    draft: data.draft ?? false,
    title: data.title,
    body: data.body ?? '',
    base: data.base.ref,
    head: data.head.ref,
    headSha: data.head.sha,
    headRepo,
    fromFork: headRepo !== data.base.repo.full_name,
    // While it is open, this field holds a throwaway test merge.
    mergeCommit: data.merged ? data.merge_commit_sha : null,
    labels: data.labels.map((label) => label.name),
    author: data.user.login,
    // REST does not tell; it answers only for PRs that were just written to.
    queued: false,
    comments: [],
    status: null,
  };
}

export function commentFromNode(node: CommentNode): Comment {
  return {
    id: Number(node.fullDatabaseId),
    author: node.author?.login ?? null,
    body: node.body,
    mine: node.viewerDidAuthor,
  };
}

export function statusFromNodes(
  node: StatusNode,
  all: { checks: CheckNode[]; suites: SuiteNode[]; reviews: { state: string }[]; rules: RuleNode[] },
): PullRequestStatus {
  const classic = classicChecks(node.baseRef);
  const ruled = all.rules.flatMap((rule) => rule.parameters?.requiredStatusChecks ?? []);
  const requiredChecks = [...new Set([...classic, ...ruled.map((check) => check.context)])];
  return {
    checks: currentChecks(all.checks, all.suites).map((check) => ({
      ...check,
      required: check.required || requiredChecks.includes(check.name),
    })),
    requiredChecks,
    review: reviewOf(node.reviewDecision, all.reviews),
    approvals: all.reviews.filter(({ state }) => state === 'APPROVED').length,
    mergeable: ({ MERGEABLE: 'yes', CONFLICTING: 'conflicting', UNKNOWN: 'unknown' } as const)[
      node.mergeable
    ],
    mergeState: MERGE_STATES[node.mergeStateStatus] ?? 'clean',
  };
}

/** GitHub gives no decision when the base requires no review, as is usual in the middle of a stack. */
function reviewOf(
  decision: StatusNode['reviewDecision'],
  latest: { state: string }[],
): PullRequestStatus['review'] {
  if (decision === 'REVIEW_REQUIRED') return 'required';
  const states = decision ? [decision] : latest.map((review) => review.state);
  if (states.includes('CHANGES_REQUESTED')) return 'changes_requested';
  return states.includes('APPROVED') ? 'approved' : null;
}
