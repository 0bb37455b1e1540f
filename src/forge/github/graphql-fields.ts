// What is asked of GraphQL, each selection beside the shape of its answer.
import { pageOf, type Page } from './pages.js';

export const REPOSITORY_FIELDS = `nameWithOwner url defaultBranchRef { name }
  squashMergeAllowed mergeCommitAllowed rebaseMergeAllowed squashMergeCommitMessage mergeCommitMessage`;

export interface RepositoryNode {
  nameWithOwner: string;
  url: string;
  defaultBranchRef: { name: string } | null;
  squashMergeAllowed: boolean;
  mergeCommitAllowed: boolean;
  rebaseMergeAllowed: boolean;
  squashMergeCommitMessage: string;
  mergeCommitMessage: string;
}

export const COMMENTS = pageOf('fullDatabaseId author { login } body viewerDidAuthor');

export interface CommentNode {
  fullDatabaseId: string;
  author: { login: string } | null;
  body: string;
  viewerDidAuthor: boolean;
}

/** A pull request can have no more than 100 labels. */
export function pullRequestFields(withComments: boolean): string {
  return `number id url state isDraft title body baseRefName headRefName headRefOid isCrossRepository
    isInMergeQueue author { login }
    headRepository { nameWithOwner } mergeCommit { oid } labels(first: 100) { nodes { name } }
    ${withComments ? `comments(first: 100) ${COMMENTS}` : ''}`;
}

export interface PullRequestNode {
  number: number;
  id: string;
  url: string;
  state: 'OPEN' | 'CLOSED' | 'MERGED';
  isDraft: boolean;
  title: string;
  body: string;
  baseRefName: string;
  headRefName: string;
  headRefOid: string;
  isCrossRepository: boolean;
  isInMergeQueue: boolean;
  author: { login: string } | null;
  headRepository: { nameWithOwner: string } | null;
  mergeCommit: { oid: string } | null;
  labels: { nodes: { name: string }[] } | null;
  comments?: Page<CommentNode>;
}

const SUITE = `id status conclusion updatedAt app { slug }
  workflowRun { event runNumber url workflow { id name } }`;

export function suitesField(after = 'null'): string {
  return `checkSuites(first: 100, after: ${after}) ${pageOf(SUITE)}`;
}

/** `number` and `after` are variables, such as `$v1`. */
export function checksField(number: string, after = 'null'): string {
  const required = `isRequired(pullRequestNumber: ${number})`;
  return `statusCheckRollup { contexts(first: 100, after: ${after}) ${pageOf(`__typename
    ... on CheckRun { databaseId name status conclusion detailsUrl ${required}
      checkSuite { ${SUITE} } }
    ... on StatusContext { context state targetUrl createdAt ${required} }`)} }`;
}

export interface SuiteNode {
  id: string;
  status: string;
  conclusion: string | null;
  updatedAt: string;
  app: { slug: string } | null;
  /** Null for an app other than Actions, and for a token that may not read Actions. */
  workflowRun: {
    event: string;
    runNumber: number;
    url: string;
    workflow: { id: string; name: string };
  } | null;
}

export interface RunNode {
  __typename: 'CheckRun';
  databaseId: number;
  name: string;
  status: string;
  conclusion: string | null;
  detailsUrl: string | null;
  isRequired: boolean;
  checkSuite: SuiteNode;
}

export interface StatusContextNode {
  __typename: 'StatusContext';
  context: string;
  state: string;
  targetUrl: string | null;
  createdAt: string;
  isRequired: boolean;
}

export type CheckNode = RunNode | StatusContextNode;

export interface CommitNode {
  statusCheckRollup: { contexts: Page<CheckNode> } | null;
  /** Null, or full of nulls, for a token that may not read checks. */
  checkSuites: Page<SuiteNode | null> | null;
}

/** One review for each reviewer, the latest. Only those who can write count, as in GitHub's own rules. */
export function reviewsField(after = 'null'): string {
  return `latestOpinionatedReviews(first: 100, after: ${after}, writersOnly: true) ${pageOf('state')}`;
}

export function rulesField(after = 'null'): string {
  return `rules(first: 100, after: ${after}) ${pageOf(
    'parameters { ... on RequiredStatusChecksParameters { requiredStatusChecks { context } } }',
  )}`;
}

export interface RuleNode {
  parameters: { requiredStatusChecks?: { context: string }[] } | null;
}

/** The first tells only of protection that binds the token, and only an admin sees the second. */
export const PROTECTION_FIELDS = `refUpdateRule { requiredStatusCheckContexts requiredApprovingReviewCount requiresSignatures }
  branchProtectionRule {
    requiresStatusChecks requiredStatusCheckContexts requiresApprovingReviews requiredApprovingReviewCount
    requiresCommitSignatures dismissesStaleReviews requireLastPushApproval }`;

interface Demands {
  requiredStatusCheckContexts: string[] | null;
  requiredApprovingReviewCount: number | null;
}

export interface ProtectionNode {
  refUpdateRule: (Demands & { requiresSignatures: boolean }) | null;
  branchProtectionRule:
    | (Demands & {
        requiresStatusChecks: boolean;
        requiresApprovingReviews: boolean;
        requiresCommitSignatures: boolean;
        dismissesStaleReviews: boolean;
        requireLastPushApproval: boolean;
      })
    | null;
}

export function statusFields(number: string): string {
  return `mergeable mergeStateStatus reviewDecision ${reviewsField()}
    baseRef { ${PROTECTION_FIELDS} ${rulesField()} }
    commits(last: 1) { nodes { commit { oid ${checksField(number)} ${suitesField()} } } }`;
}

export interface StatusNode {
  mergeable: 'MERGEABLE' | 'CONFLICTING' | 'UNKNOWN';
  mergeStateStatus: string;
  reviewDecision: 'APPROVED' | 'CHANGES_REQUESTED' | 'REVIEW_REQUIRED' | null;
  latestOpinionatedReviews: Page<{ state: string }> | null;
  baseRef: (ProtectionNode & { rules: Page<RuleNode> | null }) | null;
  commits: { nodes: { commit: CommitNode & { oid: string } }[] };
}
