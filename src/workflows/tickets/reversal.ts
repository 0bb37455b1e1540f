import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Receipt } from '../../engine/transaction/receipt.js';
import type { Direction } from '../../engine/transaction/reversal.js';
import { isAncestor } from '../../git/ancestry.js';
import { readRefs } from '../../git/refs.js';
import { trackerOf } from '../../tickets/registry.js';
import { effectsOf } from '../effects/effect.js';
import { ticketMove } from '../effects/kinds/ticket-move.js';
import { sendQueued } from './deliver.js';
import { fetchedTicketsRef } from './exchange.js';
import { Outbox } from './outbox.js';

export interface TicketReversal {
  /** The receipt with only one of the ways to take a change back: by the ref, the file or the move. */
  receipt: Receipt;
  irreversible: string[];
}

/**
 * The built-in tracker is undone like any ref while the change is in this clone alone. Once it has been
 * pushed the next sync would bring it back, so then, as for other trackers, each move gets its opposite.
 */
export async function planTicketReversal(
  project: Project,
  receipt: Receipt,
  direction: Direction,
): Promise<TicketReversal> {
  const change = receipt.refs.find(({ ref }) => ref === TICKETS_REF);
  const effects = receipt.effects.filter(({ kind }) => kind !== ticketMove.name);
  const withoutMoves = { receipt: { ...receipt, effects }, irreversible: [] };
  if (effects.some(({ kind }) => kind === 'ticket-file')) return withoutMoves;
  if (!change) return { receipt, irreversible: [] };

  const values = await readRefs(project.repo.git, [TICKETS_REF, fetchedTicketsRef(project)]);
  const fetched = values.get(fetchedTicketsRef(project));
  const isPushed =
    fetched !== undefined &&
    change.after !== null &&
    (await isAncestor(project.repo.git, change.after, fetched));
  const isAsLeft =
    (values.get(TICKETS_REF) ?? null) === (direction === 'undo' ? change.after : change.before);
  const isOwnEdit =
    receipt.command.startsWith('ticket ') && effectsOf(ticketMove, receipt.effects).length === 0;
  if ((isAsLeft || isOwnEdit) && !isPushed) return withoutMoves;
  return {
    receipt: { ...receipt, refs: receipt.refs.filter((other) => other !== change) },
    irreversible:
      isOwnEdit && direction === 'undo' ? ['the change to the ticket has been pushed, and stays'] : [],
  };
}

/** Drops what the operation `id` left queued, lets `queue` add the opposite moves, and sends those that it can. */
export async function reverseQueued(
  operation: Operation,
  id: string,
  queue: () => Promise<void>,
): Promise<void> {
  const outbox = new Outbox(operation.project);
  outbox.withdraw(({ operation: cause, update }) => cause === id && update.kind !== 'restore');
  await queue();
  if (!outbox.list().some(({ operation: cause }) => cause === id)) return;
  const { waitsForReconcile } = trackerOf(operation.project);
  await sendQueued(
    operation,
    ({ operation: cause, update }) => !waitsForReconcile || (cause === id && update.kind === 'restore'),
  );
}
