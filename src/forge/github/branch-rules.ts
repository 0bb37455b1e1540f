import type { BranchProtection, BranchRules, MergeMethod } from '../forge.js';
import type { Bind, RepositoryBatch } from './batch.js';
import { PROTECTION_FIELDS, type ProtectionNode } from './graphql-fields.js';
import { allNodes, pageOf, type Page } from './pages.js';

interface Parameters {
  requiredStatusChecks?: { context: string }[];
  requiredApprovingReviewCount?: number;
  dismissStaleReviewsOnPush?: boolean;
  requireLastPushApproval?: boolean;
  allowedMergeMethods?: string[] | null;
}

interface RefNode extends ProtectionNode {
  rules: Page<{ type: string; parameters: Parameters | null }> | null;
}

const RULES = pageOf(`type parameters {
  ... on RequiredStatusChecksParameters { requiredStatusChecks { context } }
  ... on PullRequestParameters {
    requiredApprovingReviewCount dismissStaleReviewsOnPush requireLastPushApproval allowedMergeMethods } }`);

const METHODS: MergeMethod[] = ['squash', 'merge', 'rebase'];

/** Classic protection and rulesets both apply, so the strictest of each demand counts. */
export async function readBranchRules(batch: RepositoryBatch, branch: string): Promise<BranchRules> {
  const readRef = (after: string | null): Promise<RefNode | null> =>
    batch.ask(
      (bind: Bind) => `ref(qualifiedName: ${bind('String!', `refs/heads/${branch}`)}) {
        ${PROTECTION_FIELDS}
        rules(first: 100, after: ${bind('String', after)}) ${RULES} }`,
    );
  const [ref, queue] = await Promise.all([
    readRef(null),
    batch.ask((bind) => `mergeQueue(branch: ${bind('String', branch)}) { id }`),
  ]);
  const nodes = await allNodes(ref?.rules, async (after) => (await readRef(after))?.rules);
  const rules = nodes.flatMap(({ parameters }) => parameters ?? []);
  const ruledChecks = rules.flatMap((rule) => rule.requiredStatusChecks ?? []).map(({ context }) => context);
  const methodLists = rules.flatMap(({ allowedMergeMethods }) =>
    allowedMergeMethods ? [allowedMergeMethods] : [],
  );
  const { refUpdateRule: binding, branchProtectionRule: classic } = ref ?? {};
  const dismisses =
    classic?.dismissesStaleReviews === true ||
    classic?.requireLastPushApproval === true ||
    rules.some((rule) => rule.dismissStaleReviewsOnPush || rule.requireLastPushApproval);
  return {
    requiredChecks: [...new Set([...classicChecks(ref), ...ruledChecks])],
    requiredApprovals: Math.max(
      ...[binding, classic?.requiresApprovingReviews ? classic : null, ...rules].map(
        (rule) => rule?.requiredApprovingReviewCount ?? 0,
      ),
    ),
    dismissesApprovals: dismisses || (binding?.requiredApprovingReviewCount && !classic ? null : false),
    requiresSignatures:
      binding?.requiresSignatures === true ||
      classic?.requiresCommitSignatures === true ||
      nodes.some(({ type }) => type === 'REQUIRED_SIGNATURES'),
    mergeMethods:
      methodLists.length === 0
        ? null
        : METHODS.filter((method) => methodLists.every((list) => list.includes(method.toUpperCase()))),
    hasQueue: queue !== null,
  };
}

/** A ruleset does not say which of its patterns matched. */
export async function readProtection(batch: RepositoryBatch, branch: string): Promise<BranchProtection> {
  type Rule = { pattern: string } | null;
  const ref = await batch.ask<{
    refUpdateRule: Rule;
    branchProtectionRule: Rule;
    rules: { nodes: { type: string }[] } | null;
  }>(
    (bind: Bind) => `ref(qualifiedName: ${bind('String!', `refs/heads/${branch}`)}) {
      refUpdateRule { pattern } branchProtectionRule { pattern } rules(first: 100) { nodes { type } } }`,
  );
  const pattern = (ref?.refUpdateRule ?? ref?.branchProtectionRule)?.pattern;
  const types = ref?.rules?.nodes.map(({ type }) => type) ?? [];
  // Nobody can work on a branch that changes only by PR, so the rule was not meant for work.
  if (pattern === branch || types.includes('PULL_REQUEST')) return 'by_name';
  return pattern !== undefined || types.includes('NON_FAST_FORWARD') ? 'by_pattern' : null;
}

export function classicChecks(ref: ProtectionNode | null): string[] {
  const classic = ref?.branchProtectionRule;
  return [ref?.refUpdateRule, classic?.requiresStatusChecks ? classic : null].flatMap(
    (rule) => rule?.requiredStatusCheckContexts ?? [],
  );
}
