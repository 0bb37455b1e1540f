import { rulesetsFor } from '../rules/policy.js';
import { nodeId } from '../state/hub.js';
import type { Protection, Rule } from '../state/policy.js';
import type { Repository } from '../state/repository.js';
import { MERGE_METHODS } from '../state/settings.js';
import { connection, type Node } from './node.js';

/** The fields of a Ref that tell its rules. `rules` never includes classic protection. */
export function policyFields(repo: Repository, branch: string): Node {
  const protection = repo.protections.get(branch);
  const isAdmin = repo.hub.permission === 'admin';
  const rules = rulesetsFor(repo, branch).flatMap(({ id, name, rules }) =>
    rules.map((rule) => ({
      id: nodeId('RepositoryRule', `${id}:${rule.type}`),
      type: rule.type.toUpperCase(),
      parameters: parametersNode(rule),
      repositoryRuleset: { id: nodeId('RepositoryRuleset', id), databaseId: id, name },
    })),
  );
  return {
    rules: (args) => connection(rules, args, (rule) => rule),
    // It tells only of protection that binds the caller.
    refUpdateRule:
      protection && (!isAdmin || protection.enforceAdmins) ? updateRuleNode(branch, protection) : null,
    branchProtectionRule: protection && isAdmin ? protectionRuleNode(branch, protection) : null,
  };
}

function parametersNode({ type, parameters }: Rule): Node | null {
  switch (type) {
    case 'required_status_checks':
      return {
        __typename: 'RequiredStatusChecksParameters',
        strictRequiredStatusChecksPolicy: parameters.strict_required_status_checks_policy,
        requiredStatusChecks: parameters.required_status_checks.map(({ context, integration_id }) => ({
          context,
          integrationId: integration_id ?? null,
        })),
      };
    case 'pull_request':
      return {
        __typename: 'PullRequestParameters',
        requiredApprovingReviewCount: parameters.required_approving_review_count,
        dismissStaleReviewsOnPush: parameters.dismiss_stale_reviews_on_push,
        requireLastPushApproval: parameters.require_last_push_approval,
        requireCodeOwnerReview: parameters.require_code_owner_review,
        requiredReviewThreadResolution: parameters.required_review_thread_resolution,
        allowedMergeMethods: (parameters.allowed_merge_methods ?? MERGE_METHODS).map((method) =>
          method.toUpperCase(),
        ),
      };
    case 'merge_queue':
      return parameters ? { __typename: 'MergeQueueParameters', mergeMethod: parameters.merge_method } : null;
    default:
      return null;
  }
}

function updateRuleNode(pattern: string, protection: Protection): Node {
  return {
    pattern,
    requiredApprovingReviewCount: protection.requiredApprovals || null,
    requiredStatusCheckContexts: protection.requiredChecks,
    requiresSignatures: protection.signatures,
    requiresCodeOwnerReviews: false,
    requiresConversationResolution: false,
    requiresLinearHistory: false,
    allowsDeletions: false,
    allowsForcePushes: false,
  };
}

function protectionRuleNode(pattern: string, protection: Protection): Node {
  return {
    ...updateRuleNode(pattern, protection),
    requiresApprovingReviews: protection.requiredApprovals > 0,
    requiresStatusChecks: protection.requiredChecks.length > 0,
    requiresStrictStatusChecks: protection.strict,
    requiredStatusChecks: protection.requiredChecks.map((context) => ({ context, app: null })),
    requiresCommitSignatures: protection.signatures,
    isAdminEnforced: protection.enforceAdmins,
    dismissesStaleReviews: protection.dismissStaleReviews,
    requireLastPushApproval: protection.requireLastPushApproval,
  };
}
