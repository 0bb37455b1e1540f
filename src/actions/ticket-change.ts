// The explicit commands that write to a tracker. Unlike automatic moves, these fail when it is down.
import { StitchError } from '../core/errors.js';
import type { Project } from '../engine/project.js';
import { Operation } from '../engine/transaction/operation.js';
import { trackerOf } from '../tickets/registry.js';
import { stateNamed } from '../tickets/states.js';
import type { Ticket, TicketFields, Tracker } from '../tickets/tracker.js';
import { moveTicketNow } from '../workflows/effects/kinds/ticket-move.js';
import { perform } from '../workflows/effects/perform.js';
import {
  changeTicket,
  type ChangedTicket,
  type Common,
  type TicketWork,
} from '../workflows/tickets/change.js';
import { sendQueued, type MovedTicket } from '../workflows/tickets/deliver.js';
import { Outbox } from '../workflows/tickets/outbox.js';

export interface TicketEdit extends Pick<TicketFields, 'title' | 'body' | 'kind' | 'priority'> {
  add: Required<Pick<TicketFields, 'labels' | 'dependsOn' | 'groups'>>;
  remove: TicketEdit['add'];
}

function requireTitle(title: string): string {
  const line = title.trim();
  if (line === '')
    throw new StitchError('invalid', 'The title is empty.', {
      hints: ['say in a few words what is to be done'],
    });
  if (!/[\r\n]/.test(line)) return line;
  throw new StitchError('invalid', 'A title is one line of text.', { hints: ['put the rest in `--body`'] });
}

/** A list is left out when it is empty, as a tracker that has no such field would refuse it. */
function givenLists({ idOf }: TicketWork, { labels, dependsOn, groups }: TicketEdit['add']): TicketFields {
  const lists = { labels, dependsOn: dependsOn.map(idOf), groups: groups.map(idOf) };
  return Object.fromEntries(Object.entries(lists).filter(([, items]) => items.length > 0));
}

function givenFields({ title, body, kind, priority }: Omit<TicketEdit, 'add' | 'remove'>): TicketFields {
  const fields = { title: title === undefined ? undefined : requireTitle(title), body, kind, priority };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

export function newTicket(
  project: Project,
  input: Omit<TicketEdit, 'remove'> & { title: string } & Common,
): Promise<ChangedTicket> {
  return changeTicket(project, 'new', input, (work) =>
    work.tracker.create({
      ...givenFields(input),
      ...givenLists(work, input.add),
      title: requireTitle(input.title),
    }),
  );
}

export function editTicket(
  project: Project,
  input: TicketEdit & { id?: string } & Common,
): Promise<ChangedTicket> {
  return changeTicket(project, 'edit', input, async (work) => {
    const ticket = await work.tracker.show(work.idOf(input.id));
    const [added, removed] = [givenLists(work, input.add), givenLists(work, input.remove)];
    const fields = givenFields(input);
    for (const list of ['labels', 'dependsOn', 'groups'] as const) {
      if (!added[list] && !removed[list]) continue;
      fields[list] = [...new Set([...ticket[list], ...(added[list] ?? [])])].filter(
        (item) => !removed[list]?.includes(item),
      );
    }
    if (Object.keys(fields).length > 0) return work.tracker.edit(ticket.id, fields);
    throw new StitchError('invalid', 'Nothing was given to change.', {
      hints: ['name a field, as in `--title`; see `st ticket edit --help`'],
    });
  });
}

/** Where ticket files have no word for blocked, started work stays started, even if that move is still queued. */
async function moveTicket(
  project: Project,
  tracker: Tracker,
  ticket: Ticket,
  status: string,
): Promise<Ticket> {
  const moved = await tracker.setStatus(ticket.id, status);
  const wantsBlocked = stateNamed(status, project.settings.ticketStates) === 'blocked';
  if (trackerOf(project).livesIn !== 'files' || !wantsBlocked || moved.status === 'blocked') return moved;
  const shown = new Outbox(project).overlay()(ticket.id, ticket.status);
  const after = shown === 'doing' || shown === 'review' ? await tracker.setStatus(ticket.id, 'doing') : moved;
  project.host.reporter.warn(
    `This layout of ticket files has no blocked state, so ${after.id} is ${after.statusName}. The setting ticketStates.blocked names one.`,
  );
  return after;
}

export function setTicketStatus(
  project: Project,
  input: { id: string; status: string } & Common,
): Promise<ChangedTicket> {
  return changeTicket(project, 'status', input, async ({ operation, tracker, idOf }) => {
    const before = await tracker.show(idOf(input.id));
    const after = await moveTicketNow(operation, before, input.status, () =>
      moveTicket(project, tracker, before, input.status),
    );
    // What the user says now replaces what Stitch was going to say.
    const withdraw = async (): Promise<void> =>
      new Outbox(project).withdraw(({ update }) => update.ticket === before.id && update.kind !== 'link');
    await perform<object, void>({ operation }, { apply: withdraw }, {});
    return after;
  });
}

export function commentOnTicket(
  project: Project,
  input: { id?: string; body: string } & Common,
): Promise<ChangedTicket> {
  if (input.body.trim() === '') throw new StitchError('invalid', 'The comment is empty.');
  return changeTicket(project, 'comment', input, async ({ tracker, idOf }) => {
    await tracker.comment(idOf(input.id), input.body.trim());
    return idOf(input.id);
  });
}

/** Sends every queued update now. This is what writes automatic moves to ticket files. */
export async function reconcileTickets(
  project: Project,
  { dryRun }: Common,
): Promise<{ tickets: MovedTicket[] }> {
  return (await Operation.begin(project, { command: 'ticket reconcile', dryRun })).run(async (operation) => {
    const tickets = await sendQueued(operation);
    const left = dryRun ? 0 : new Outbox(project).list().length;
    if (left === 0) return { tickets };
    throw new StitchError('tracker', 'Some updates are still queued.', {
      hints: ['run it again once the tracker is back'],
      details: { tickets, queued: left },
    });
  });
}
