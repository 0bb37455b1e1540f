import type { PullRequestStatus } from './forge.js';

/** The commit status that is pending while a PR beneath is open. It says nothing of the code. */
export const ORDER_CHECK = 'stitch/order';

export function withoutOrderCheck(status: PullRequestStatus): PullRequestStatus {
  return {
    ...status,
    checks: status.checks.filter(({ name }) => name !== ORDER_CHECK),
    requiredChecks: status.requiredChecks.filter((name) => name !== ORDER_CHECK),
  };
}
