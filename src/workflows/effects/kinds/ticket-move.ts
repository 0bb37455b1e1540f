import { nullable, record, text } from '../../../core/shape.js';
import type { Operation } from '../../../engine/transaction/operation.js';
import type { TicketState } from '../../../tickets/states.js';
import type { Ticket } from '../../../tickets/tracker.js';
import { Outbox, type Update } from '../../tickets/outbox.js';
import { isOnNetwork } from '../../tickets/trackers.js';
import { swapped, type RecordedWrite, type ReversibleKind } from '../effect.js';
import { perform } from '../perform.js';

/** A change of a ticket's state, in the tracker's own words. */
export interface TicketMove {
  provider: string;
  ticket: string;
  /** Null while the move is only queued; `after` is then the state that was asked for. */
  before: string | null;
  /** Null in the inverse of such a move, which only has to leave the outbox. */
  after: string | null;
}

/** Applying it puts it in the outbox, which outlasts a tracker that is down. The result says if it was new there. */
export const ticketMove: ReversibleKind<TicketMove, boolean> = {
  name: 'ticket-move',
  shape: record<TicketMove>({ provider: text, ticket: text, before: nullable(text), after: nullable(text) }),
  // The built-in tracker's ref may be among those that move.
  stage: () => 'after-refs',
  isLocal: ({ provider, before, after }, { project }) =>
    before === null ||
    after === null ||
    provider !== project.settings.tickets.provider ||
    !isOnNetwork(project),
  describe: ({ ticket, after }) => `move ${ticket} to ${after}`,
  invert: (move) => swapped(ticketMove, move),
  // The ticket itself is looked at when its turn in the outbox comes.
  observe: (_, move, { project }) => (move.provider === project.settings.tickets.provider ? move : null),
  async apply({ operation }, { ticket, before, after }) {
    if (after === null) return false;
    const update: Update =
      before === null
        ? { ticket, kind: 'move', to: after as TicketState }
        : { ticket, kind: 'restore', from: before, to: after };
    return new Outbox(operation.project).add(operation.options.sets?.id ?? operation.receipt.id, update);
  },
  confirm: (move, isNew) => (isNew ? move : null),
};

/** For a move that the user asks for, which does not wait in the outbox. In a dry run `send` must write nothing. */
export async function moveTicketNow(
  operation: Operation,
  { id: ticket, statusName: before }: Ticket,
  status: string,
  send: () => Promise<Ticket>,
): Promise<Ticket> {
  const { provider } = operation.project.settings.tickets;
  const now: RecordedWrite<TicketMove, Ticket> = {
    ...ticketMove,
    apply: send,
    preview: send,
    confirm: (move, { statusName: after }) => (after === before ? null : { ...move, after }),
  };
  return (await perform({ operation }, now, { provider, ticket, before, after: status })) as Ticket;
}
