import type { Stacks } from '../../engine/graph/stacks.js';
import { fetchTickets, publishTickets, takeInTickets } from '../tickets/exchange.js';
import { closeLandedTickets, noteLanding, requireUnblocked, workOf } from '../tickets/life-cycle.js';
import { mayBeTracked } from '../tickets/trackers.js';
import type { RemoteRun } from './remote-run.js';
import type { PullStack } from './pull-stack.js';

function hasTrackedTicket(local: Stacks, { path, merged }: PullStack): boolean {
  const tickets = [...merged, ...path].flatMap((pullRequest) => workOf(local, pullRequest).ticket ?? []);
  return tickets.some((ticket) => mayBeTracked(local.project, ticket));
}

/** A CI checkout has no tickets of the built-in tracker, so they are fetched first. */
export async function checkTickets(
  { operation, input }: RemoteRun,
  local: Stacks,
  stack: PullStack,
): Promise<void> {
  if (!hasTrackedTicket(local, stack)) return;
  await fetchTickets(operation.project);
  await takeInTickets(operation);
  if (input.ignoreBlockers) return;
  const around = [...stack.merged, ...stack.others].map((pullRequest) => workOf(local, pullRequest));
  await requireUnblocked(
    operation.project,
    stack.path.map((pullRequest) => workOf(local, pullRequest)),
    around,
  );
}

/** PRs that an earlier run merged count too, since it may have been cut short before this. */
export async function closeTickets(
  { operation, forge, result }: RemoteRun,
  local: Stacks,
  stack: PullStack,
): Promise<void> {
  const merged = stack.path.filter(({ number }) => result.merged.some((entry) => entry.number === number));
  const landed = [...stack.merged.filter(({ base }) => base === result.trunk), ...merged];
  const work = landed.map((pullRequest) => workOf(local, pullRequest));
  const noted = await noteLanding(operation, work, { asksForge: true });
  result.tickets = await closeLandedTickets(operation, noted, forge);
  if (hasTrackedTicket(local, stack)) await publishTickets(operation);
}
