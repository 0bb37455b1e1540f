import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Receipt } from '../../engine/transaction/receipt.js';
import type { Direction } from '../../engine/transaction/reversal.js';
import { isAncestor } from '../../git/ancestry.js';
import { readRefs } from '../../git/refs.js';
import type { TicketState } from '../../tickets/states.js';
import { sendQueued } from './deliver.js';
import { fetchedTicketsRef } from './exchange.js';
import { Outbox, type Update } from './outbox.js';
import { isOnNetwork } from './trackers.js';

export interface TicketReversal {
  /** The receipt, without the built-in tracker's ref if that cannot simply be set back. */
  receipt: Receipt;
  updates: Update[];
  /** The wording of those that reach a tracker on the network. */
  remote: string[];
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
  const moves = (receipt.tickets ?? []).filter(
    ({ provider }) => provider === project.settings.tickets.provider,
  );
  const change = receipt.refs.find(({ ref }) => ref === TICKETS_REF);
  const reversal: TicketReversal = { receipt, updates: [], remote: [], irreversible: [] };
  if (change) {
    const values = await readRefs(project.repo.git, [TICKETS_REF, fetchedTicketsRef(project)]);
    const fetched = values.get(fetchedTicketsRef(project));
    const isPushed =
      fetched !== undefined &&
      change.after !== null &&
      (await isAncestor(project.repo.git, change.after, fetched));
    const isAsLeft =
      (values.get(TICKETS_REF) ?? null) === (direction === 'undo' ? change.after : change.before);
    const isOwnEdit = receipt.command.startsWith('ticket ') && moves.length === 0;
    if ((isAsLeft && !isPushed) || (isOwnEdit && !isPushed)) return reversal;
    reversal.receipt = { ...receipt, refs: receipt.refs.filter((other) => other !== change) };
    if (isOwnEdit && direction === 'undo')
      reversal.irreversible.push('the change to the ticket has been pushed, and stays');
  }
  for (const { ticket, before, after } of direction === 'undo' ? moves.toReversed() : moves) {
    if (before === null && direction === 'redo')
      reversal.updates.push({ ticket, kind: 'move', to: after as TicketState });
    if (before === null) continue;
    const [from, to] = direction === 'undo' ? [after, before] : [before, after];
    reversal.updates.push({ ticket, kind: 'restore', from, to });
    if (isOnNetwork(project)) reversal.remote.push(`move ${ticket} to ${to}`);
  }
  return reversal;
}

/** Drops what the operation left queued, and sends the opposite moves. Those that cannot be sent are queued. */
export async function applyTicketReversal(
  operation: Operation,
  { receipt, updates }: TicketReversal,
): Promise<void> {
  const outbox = new Outbox(operation.project);
  for (const queued of outbox.list())
    if (queued.operation === receipt.id && queued.update.kind !== 'restore') outbox.remove(queued);
  if (updates.length === 0) return;
  await outbox.add(receipt.id, updates);
  const isForFiles = operation.project.settings.tickets.provider === 'files';
  await sendQueued(
    operation,
    ({ operation: cause, update }) => !isForFiles || (cause === receipt.id && update.kind === 'restore'),
  );
}
