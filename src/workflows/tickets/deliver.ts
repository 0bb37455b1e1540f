import { StitchError } from '../../core/errors.js';
import { listOf, plural } from '../../core/text.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { trackerOf } from '../../tickets/registry.js';
import { isForward, type TicketState } from '../../tickets/states.js';
import type { Tracker } from '../../tickets/tracker.js';
import type { Write } from '../effects/effect.js';
import { ticketMove } from '../effects/kinds/ticket-move.js';
import { amendEffects, perform, performUpkeep } from '../effects/perform.js';
import { rememberTickets } from './known.js';
import { Outbox, type Queued, type Update } from './outbox.js';
import { mayBeTracked, unlessUnreadable, withTracker } from './trackers.js';
import { isJob, reportUndelivered } from './undelivered.js';
import { UpdateSender, type StatusChange } from './update-sender.js';

/** A move that a command made, or left in the outbox. */
export interface MovedTicket {
  id: string;
  status: TicketState;
  queued: boolean;
}

/**
 * Queues automatic updates, then sends all that are queued. A tracker that is down never fails the command.
 * Ticket files are not written: that waits for `st ticket reconcile`.
 */
export async function updateTickets(operation: Operation, wanted: Update[]): Promise<MovedTicket[]> {
  const { project } = operation;
  const outbox = new Outbox(project);
  const updates = await relevant(operation, wanted);
  if (operation.dryRun) return predict(operation, updates);
  const { provider } = project.settings.tickets;
  for (const update of updates) {
    if (update.kind !== 'move')
      await performUpkeep(operation, async () => outbox.add(operation.receipt.id, update));
    else
      await perform({ operation }, ticketMove, {
        provider,
        ticket: update.ticket,
        before: null,
        after: update.to,
      });
  }
  const { waitsForReconcile } = trackerOf(project);
  const moved = waitsForReconcile ? [] : await sendQueued(operation);

  const queued = outbox
    .list()
    .flatMap(({ operation: cause, update }) =>
      cause === operation.receipt.id && update.kind === 'move' ? [update] : [],
    );
  if (waitsForReconcile && isJob(project.host)) {
    reportUndelivered(project.host, queued, {
      message: 'Ticket files are written only by `st ticket reconcile`.',
      hints: ['have the job run that next, and commit the files'],
    });
  }
  return [...moved, ...queued.map(({ ticket, to }) => ({ id: ticket, status: to, queued: true }))];
}

/** Stops at the first failure that may pass, so that updates keep their order. */
export async function sendQueued(
  operation: Operation,
  isDue: (queued: Queued) => boolean = () => true,
): Promise<MovedTicket[]> {
  const { project } = operation;
  const { reporter } = project.host;
  const outbox = new Outbox(project);
  const due = outbox.list().filter(isDue);
  if (due.length === 0) return [];
  const moved: MovedTicket[] = [];
  /** Taken from the outbox, and not yet known to have lasted. */
  const held = new Set<Queued>();
  const sent: [Queued, StatusChange | null][] = [];
  const settle = (): void => {
    for (const [queued, move] of sent.splice(0)) {
      if (move) moved.push({ id: queued.update.ticket, status: move.after.status, queued: false });
      if (!held.delete(queued)) continue;
      confirm(operation, queued, move);
      outbox.remove(queued);
    }
  };
  /** Returns what stopped it, so that the built-in tracker keeps the updates before that. */
  const sendAll = async (tracker: Tracker): Promise<unknown> => {
    const sender = new UpdateSender(tracker);
    const delivery: Write<Queued, StatusChange | null | 'taken'> = {
      async apply(_, queued) {
        if (!outbox.take(queued)) return 'taken';
        held.add(queued);
        return sender.send(queued.update, queued.operation !== operation.receipt.id);
      },
      // A dry run's tracker writes nothing.
      preview: (_, { update }) => sender.send(update),
    };
    for (const queued of due) {
      const { update } = queued;
      try {
        reporter.progress(`Updating ${update.ticket}`);
        const move = await perform({ operation }, delivery, queued);
        if (move === 'taken') break;
        sent.push([queued, move ?? null]);
      } catch (error) {
        if (!(error instanceof StitchError) || !['invalid', 'ambiguous'].includes(error.code)) return error;
        if (isJob(project.host)) reportUndelivered(project.host, [update], error);
        else reporter.warn(`${update.ticket} was not updated: ${error.message}`);
        sent.push([queued, null]);
      }
      // The built-in tracker's writes last only once its ref has moved, which it does once for them all.
      if (trackerOf(project).livesIn !== 'ref') settle();
    }
    return null;
  };

  try {
    const failure = await withTracker(operation, sendAll);
    settle();
    if (failure) throw failure;
  } catch (error) {
    for (const queued of held) outbox.putBack(queued);
    if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
    const waiting = outbox.list().map((each) => each.update);
    const tickets = new Set(waiting.map(({ ticket }) => ticket));
    if (isJob(project.host)) reportUndelivered(project.host, waiting, error);
    else
      reporter.warn(
        `${error.message} Queued for the next sync, submit or merge: ${plural(waiting.length, 'update')} to ${listOf([...tickets])}.`,
      );
  }
  return moved;
}

/** The move belongs to the operation that caused it, even if that ended long ago. */
function confirm(
  operation: Operation,
  { operation: cause, update }: Queued,
  move: StatusChange | null,
): void {
  const { project, receipt } = operation;
  const { ticket } = update;
  if (move) rememberTickets(project, [[ticket, move.after]]);
  // An edit to a ticket file is recorded as that, by the operation that makes it.
  if (update.kind !== 'move' || receipt.effects.some(({ kind }) => kind === 'ticket-file')) return;
  const { provider } = project.settings.tickets;
  const made = move && { provider, ticket, before: move.before.statusName, after: move.after.statusName };
  amendEffects(operation, cause, (effects) => [
    ...effects.filter((effect) => effect.kind !== ticketMove.name || effect.ticket !== ticket),
    ...(made ? [{ kind: ticketMove.name, ...made }] : []),
  ]);
}

/** Leaves out plain links, moves that are turned off, and for ticket files what they already say. */
async function relevant({ project }: Operation, updates: Update[]): Promise<Update[]> {
  const { ticketMoves } = project.settings;
  const { livesIn, waitsForReconcile } = trackerOf(project);
  const isOn = (update: Update): boolean =>
    update.kind !== 'move' || (ticketMoves as Record<string, boolean>)[update.to] !== false;
  const candidates = updates.filter((update) => isOn(update) && mayBeTracked(project, update.ticket));
  if (candidates.length === 0 || livesIn === 'ref') return candidates;
  return unlessUnreadable(project, candidates, async (tracker) => {
    const own = candidates.filter(({ ticket }) => tracker.parseId(ticket) !== null);
    if (!waitsForReconcile) return own;
    const found = await tracker.find(own.map(({ ticket }) => ticket));
    const withQueued = new Outbox(project).overlay();
    return own.filter((update) => {
      const status = found.get(update.ticket)?.status;
      return update.kind !== 'move' || !status || isForward(withQueued(update.ticket, status), update.to);
    });
  });
}

async function predict({ project }: Operation, updates: Update[]): Promise<MovedTicket[]> {
  const moves = updates.filter((update) => update.kind === 'move');
  if (moves.length === 0) return [];
  return unlessUnreadable(project, [], async (tracker) => {
    const found = await tracker.find(moves.map(({ ticket }) => ticket));
    return moves
      .filter(({ ticket, to }) => isForward(found.get(ticket)?.status ?? to, to))
      .map(({ ticket, to }) => ({ id: ticket, status: to, queued: false }));
  });
}
