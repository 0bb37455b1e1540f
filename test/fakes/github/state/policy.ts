import type { MergeMethod } from './settings.js';

/** What classic protection and a ruleset can both ask of a PR. */
export interface Demands {
  requiredChecks: string[];
  requiredApprovals: number;
  /** The head must contain the tip of the base. */
  strict: boolean;
  /** A push, or a change of base, dismisses approvals. */
  dismissStaleReviews: boolean;
  /** Somebody other than the pusher must approve after the last push. */
  requireLastPushApproval: boolean;
  /** Every commit of the PR must be signed. Any signature is taken as verified. */
  signatures: boolean;
  /** PRs merge through a queue. */
  queue: boolean;
}

export const NO_DEMANDS: Demands = {
  requiredChecks: [],
  requiredApprovals: 0,
  strict: false,
  dismissStaleReviews: false,
  requireLastPushApproval: false,
  signatures: false,
  queue: false,
};

/** Classic branch protection. */
export interface Protection extends Demands {
  enforceAdmins: boolean;
}

/** As REST spells it. */
export type Rule =
  | {
      type: 'deletion' | 'non_fast_forward' | 'required_linear_history' | 'required_signatures' | 'update';
      parameters?: undefined;
    }
  | {
      type: 'required_status_checks';
      parameters: {
        required_status_checks: { context: string; integration_id?: number }[];
        strict_required_status_checks_policy: boolean;
      };
    }
  | {
      type: 'pull_request';
      parameters: {
        required_approving_review_count: number;
        dismiss_stale_reviews_on_push: boolean;
        require_last_push_approval: boolean;
        require_code_owner_review: boolean;
        required_review_thread_resolution: boolean;
        allowed_merge_methods?: MergeMethod[];
      };
    }
  | { type: 'workflows'; parameters: { workflows: { path: string; repository_id: number }[] } }
  | { type: 'merge_queue'; parameters?: { merge_method: Uppercase<MergeMethod> } & Record<string, unknown> };

export const RULE_TYPES: Rule['type'][] = [
  'deletion',
  'non_fast_forward',
  'required_linear_history',
  'required_signatures',
  'update',
  'workflows',
  'required_status_checks',
  'pull_request',
  'merge_queue',
];

export interface Ruleset {
  id: number;
  name: string;
  enforcement: 'active' | 'disabled' | 'evaluate';
  /** Full ref names or patterns, `~DEFAULT_BRANCH` or `~ALL`. */
  include: string[];
  exclude: string[];
  /** Any entry is taken to cover admins. Unlike classic protection, a ruleset without one binds them too. */
  bypassActors: object[];
  rules: Rule[];
}
