// The status that keeps a stack's PRs from being merged out of order.
import { StitchError } from '../../core/errors.js';
import { overlapping } from '../../core/overlap.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { ORDER_CHECK } from '../../forge/order-check.js';
import { prCheck } from '../effects/kinds/pr-check.js';
import { perform } from '../effects/perform.js';
import { PullRequestPool } from '../pull-stack/pool.js';

const WRITES_AT_ONCE = 4;

interface Context {
  operation: Operation;
  forge: Forge;
}

export interface Order {
  pullRequest: PullRequest;
  /** Its branch's tip, which the forge may not show yet. */
  commit: string;
  /** A PR beneath it is open. */
  waits: boolean;
}

/** The pushes have happened, and the next command tries again, so a failure is only a warning. */
export async function setOrderChecks(context: Context, orders: Order[]): Promise<void> {
  const { noun } = context.forge.kind;
  await warningOfFailure(context, () =>
    overlapping(orders, WRITES_AT_ONCE, async ({ pullRequest, commit, waits }) => {
      const state = waits ? 'pending' : 'passed';
      const shown = pullRequest.status?.checks.find(({ name }) => name === ORDER_CHECK);
      if (pullRequest.headSha === commit && shown?.state === state) return;
      const description = `${waits ? 'A' : 'No'} ${noun} beneath this one is open`;
      await perform(context, prCheck, { pullRequest, commit, name: ORDER_CHECK, state, description });
    }),
  );
}

/** With `submit.orderCheck`, for this clone's PRs. It goes by their bases, as this clone's parents may not have been sent. */
export async function keepOrderChecks(
  context: Context,
  stacks: Stacks,
  pullRequests: PullRequest[],
  pushedTo: (pullRequest: PullRequest) => string | undefined = () => undefined,
): Promise<void> {
  if (!context.operation.project.settings.submit.orderCheck) return;
  const open = pullRequests.filter(({ state }) => state === 'open');
  const pool = new PullRequestPool(context.forge);
  const isAboveOpen = async (base: string, passed: string[] = []): Promise<boolean> => {
    if (stacks.isTrunk(base) || passed.includes(base)) return false;
    const beneath =
      open.find(({ head, fromFork }) => head === base && !fromFork) ?? (await pool.beneath(base));
    return (
      beneath !== undefined && (beneath.state === 'open' || isAboveOpen(beneath.base, [...passed, base]))
    );
  };
  const orders: Order[] = [];
  await warningOfFailure(context, async () => {
    for (const pullRequest of open) {
      const commit = pushedTo(pullRequest) ?? pullRequest.headSha;
      orders.push({ pullRequest, commit, waits: await isAboveOpen(pullRequest.base) });
    }
  });
  await setOrderChecks(context, orders);
}

async function warningOfFailure({ operation }: Context, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    operation.repo.host.reporter.warn(`The status ${ORDER_CHECK} may be out of date. ${error.message}`);
  }
}
