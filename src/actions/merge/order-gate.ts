import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { ORDER_CHECK, withoutOrderCheck } from '../../forge/order-check.js';
import { setOrderChecks } from '../../workflows/publishing/order-checks.js';
import { isAboveOpen, stillOpen } from '../../workflows/pull-stack/pull-stack.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';

/** The order check holds back everyone but `st merge`, which keeps the order itself. */
export class OrderGate {
  /** As last read. */
  stack: RemoteStack | null = null;
  /** The PRs may have it though this checkout's settings do not ask for it. */
  private isInUse: boolean;
  /** By commit: whether this run last made it wait. */
  private readonly sent = new Map<string, boolean>();
  /** The commits that it was last seen to hold back. */
  private readonly held = new Set<string>();
  /** The commits that were let through to merge. */
  private readonly lifted = new Set<string>();

  constructor(private readonly context: { operation: Operation; forge: Forge }) {
    this.isInUse = context.operation.project.settings.submit.orderCheck;
  }

  /** A copy of the PR without the check, or the objection that the forge may have on its account. */
  leaveOut(pullRequest: PullRequest): PullRequest {
    const { status, headSha } = pullRequest;
    if (!status) return pullRequest;
    const check = status.checks.find(({ name }) => name === ORDER_CHECK);
    const isOwed = check ? check.state !== 'passed' : status.requiredChecks.includes(ORDER_CHECK);
    this.isInUse ||= check !== undefined || isOwed;
    const holds = isOwed && !this.lifted.has(headSha);
    if (holds) this.held.add(headSha);
    else this.held.delete(headSha);
    const mergeState = holds && status.mergeState === 'blocked' ? 'clean' : status.mergeState;
    return { ...pullRequest, status: { ...withoutOrderCheck(status), mergeState } };
  }

  /** Passes the check of a PR that is otherwise ready, even one that carries open PRs. False if there was no need. */
  async lift(pullRequest: PullRequest): Promise<boolean> {
    const { headSha: commit } = pullRequest;
    if (!this.held.delete(commit)) return false;
    this.lifted.add(commit);
    this.sent.set(commit, false);
    await setOrderChecks(this.context, [{ pullRequest, commit, waits: false }]);
    return true;
  }

  /** Makes it true of each open PR, except those that were let through. */
  async keep(): Promise<void> {
    const { stack, sent } = this;
    if (!stack || !this.isInUse) return;
    const orders = stillOpen(stack)
      .map((pullRequest) => ({
        pullRequest,
        commit: stack.branches.headOf(pullRequest),
        waits: isAboveOpen(stack, pullRequest),
      }))
      .filter(({ commit, waits }) => sent.get(commit) !== waits && !this.lifted.has(commit));
    for (const { commit, waits } of orders) sent.set(commit, waits);
    await setOrderChecks(this.context, orders);
  }

  /** What was let through and did not merge waits again. */
  close(): void {
    this.lifted.clear();
  }
}
