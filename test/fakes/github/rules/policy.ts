import { HEADS } from '../../common/git/refs.js';
import { NO_DEMANDS, type Demands, type Rule, type Ruleset } from '../state/policy.js';
import type { Pull } from '../state/pull.js';
import type { Repository } from '../state/repository.js';
import { MERGE_METHODS, type MergeMethod } from '../state/settings.js';
import { stackOf } from '../state/stack.js';

/** Classic protection and rulesets together. The strictest of each demand wins. */
export interface Policy extends Demands {
  mergeMethods: MergeMethod[];
  /** Only those who may bypass the rules can change the branch. */
  restrictsUpdates: boolean;
  /** These must have passed, yet no check of theirs shows as required. A workflow's path is its name here. */
  requiredWorkflows: string[];
}

export function rulesetsFor(repo: Repository, branch: string): Ruleset[] {
  const covers = (pattern: string) =>
    pattern === '~ALL' ||
    (pattern === '~DEFAULT_BRANCH'
      ? branch === repo.refs.defaultBranch()
      : glob(pattern).test(HEADS + branch));
  return repo.rulesets.filter(
    ({ enforcement, include, exclude }) =>
      enforcement === 'active' && include.some(covers) && !exclude.some(covers),
  );
}

export const rulesFor = (repo: Repository, branch: string): Rule[] =>
  rulesetsFor(repo, branch).flatMap(({ rules }) => rules);

/** With `bypassing`, it leaves out what the token may pass over. */
export function policyOf(repo: Repository, branch: string, { bypassing = false } = {}): Policy {
  const exempt = bypassing && repo.hub.permission === 'admin';
  const protection = repo.protections.get(branch);
  const parts: Partial<Policy>[] = rulesetsFor(repo, branch)
    .filter(({ bypassActors }) => !exempt || bypassActors.length === 0)
    .flatMap(({ rules }) => rules.map(demandsOf));
  if (protection && (!exempt || protection.enforceAdmins)) parts.push(protection);
  return {
    requiredChecks: [...new Set(parts.flatMap((part) => part.requiredChecks ?? []))],
    requiredApprovals: Math.max(0, ...parts.map((part) => part.requiredApprovals ?? 0)),
    strict: parts.some((part) => part.strict),
    dismissStaleReviews: parts.some((part) => part.dismissStaleReviews),
    requireLastPushApproval: parts.some((part) => part.requireLastPushApproval),
    signatures: parts.some((part) => part.signatures),
    restrictsUpdates: parts.some((part) => part.restrictsUpdates),
    requiredWorkflows: parts.flatMap((part) => part.requiredWorkflows ?? []),
    queue: parts.some((part) => part.queue),
    mergeMethods: MERGE_METHODS.filter((method) =>
      parts.every((part) => part.mergeMethods?.includes(method) ?? true),
    ),
  };
}

/** Every layer of a native stack is judged as if it targeted the stack's base. */
export const targetOf = (pull: Pull) => stackOf(pull)?.base ?? pull.base;

export const policyFor = (pull: Pull, options?: { bypassing: boolean }) =>
  policyOf(pull.repo, targetOf(pull), options);

export const isProtected = (repo: Repository, branch: string) =>
  repo.protections.has(branch) || rulesFor(repo, branch).length > 0;

export const forbids = (repo: Repository, branch: string, change: 'deletion' | 'non_fast_forward') =>
  repo.protections.has(branch) || rulesFor(repo, branch).some(({ type }) => type === change);

/** The rules that make these demands. */
export function rulesFrom(policy: Partial<Policy>): Rule[] {
  const { requiredChecks, requiredApprovals, strict, dismissStaleReviews, requireLastPushApproval, queue } = {
    ...NO_DEMANDS,
    ...policy,
  };
  const rules: Rule[] = [];
  if (requiredChecks.length > 0) {
    rules.push({
      type: 'required_status_checks',
      parameters: {
        required_status_checks: requiredChecks.map((context) => ({ context })),
        strict_required_status_checks_policy: strict,
      },
    });
  }
  if (requiredApprovals > 0 || dismissStaleReviews || requireLastPushApproval || policy.mergeMethods) {
    rules.push({
      type: 'pull_request',
      parameters: {
        required_approving_review_count: requiredApprovals,
        dismiss_stale_reviews_on_push: dismissStaleReviews,
        require_last_push_approval: requireLastPushApproval,
        require_code_owner_review: false,
        required_review_thread_resolution: false,
        allowed_merge_methods: policy.mergeMethods ?? MERGE_METHODS,
      },
    });
  }
  if (policy.signatures) rules.push({ type: 'required_signatures' });
  if (policy.restrictsUpdates) rules.push({ type: 'update' });
  if (policy.requiredWorkflows) {
    const workflows = policy.requiredWorkflows.map((path) => ({ path, repository_id: 1 }));
    rules.push({ type: 'workflows', parameters: { workflows } });
  }
  if (queue) rules.push({ type: 'merge_queue' });
  return rules;
}

function demandsOf({ type, parameters }: Rule): Partial<Policy> {
  switch (type) {
    case 'required_status_checks':
      return {
        requiredChecks: parameters.required_status_checks.map(({ context }) => context),
        strict: parameters.strict_required_status_checks_policy,
      };
    case 'pull_request':
      return {
        requiredApprovals: parameters.required_approving_review_count,
        dismissStaleReviews: parameters.dismiss_stale_reviews_on_push,
        requireLastPushApproval: parameters.require_last_push_approval,
        mergeMethods: parameters.allowed_merge_methods,
      };
    case 'required_linear_history':
      return { mergeMethods: ['squash', 'rebase'] };
    case 'required_signatures':
      return { signatures: true };
    case 'update':
      return { restrictsUpdates: true };
    case 'workflows':
      return { requiredWorkflows: parameters.workflows.map(({ path }) => path) };
    default:
      return { queue: type === 'merge_queue' };
  }
}

/** `*` stops at a slash, and `**` does not. */
function glob(pattern: string): RegExp {
  const wildcards: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*' };
  return new RegExp(`^${pattern.replace(/\*\*\/?|[^\w/]/g, (text) => wildcards[text] ?? `\\${text}`)}$`);
}
