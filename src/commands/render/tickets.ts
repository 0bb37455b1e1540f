import type { Board } from '../../actions/ticket-overview.js';
import { listOf, plural } from '../../core/text.js';
import type { TicketState } from '../../tickets/states.js';
import type { MovedTicket } from '../../workflows/tickets/deliver.js';
import type { TicketExchange } from '../../workflows/tickets/exchange.js';
import type { ListedTicket, ShownTicket } from '../../workflows/tickets/listing.js';
import { alignColumns, alignFacts } from './columns.js';
import type { Style } from './style.js';

const COLOURS = {
  todo: 'dim',
  doing: 'yellow',
  review: 'magenta',
  blocked: 'red',
  done: 'green',
  canceled: 'dim',
} as const;

export function stateLabel(state: TicketState, style: Style): string {
  return style[COLOURS[state]](state);
}

/** One line, of at most `most` characters. */
export function shortened(text: string, most: number): string {
  const line = /[\t\n]/.test(text) ? text.replace(/\s+/g, ' ') : text;
  return line.length <= most ? line : `${[...line].slice(0, most - 1).join('')}…`;
}

export function renderMovedTickets(tickets: MovedTicket[], style: Style): string[] {
  return tickets.map(({ id, status, queued }) =>
    queued
      ? style.done('Queued', 'queue', `the move of ${style.cyan(id)} to ${status}`)
      : style.done('Moved', 'move', `${style.cyan(id)} to ${status}`),
  );
}

export function renderTicketExchange({ received, sent }: TicketExchange, style: Style): string[] {
  const changes = (ids: string[]): string => `changes to ${plural(ids.length, 'ticket')}: ${listOf(ids)}`;
  return [
    ...(received.length > 0 ? [style.done('Received', 'receive', changes(received))] : []),
    ...(sent.length > 0 ? [style.done('Sent', 'send', changes(sent))] : []),
  ];
}

function notesOn({ kind, progress, blockedBy, labels, claim, assignee, branches }: ListedTicket): string[] {
  return [
    progress ? `${kind} ${progress.done}/${progress.total}` : '',
    blockedBy.length > 0 ? `waits for ${blockedBy.join(', ')}` : '',
    labels.map((label) => `[${label}]`).join(' '),
    claim ? `claimed by ${claim.holder}` : (assignee ?? ''),
    branches.length > 0 ? `on ${branches.join(', ')}` : '',
  ].filter(Boolean);
}

export function renderTicketRows(tickets: ListedTicket[], style: Style, withState = true): Promise<string[]> {
  return alignColumns(
    tickets.map((ticket) => {
      const notes = notesOn(ticket).join(' · ');
      return [
        style.cyan(ticket.id),
        withState ? stateLabel(ticket.status, style) : '',
        ticket.priority ?? '',
        shortened(ticket.title, 60),
        notes && style.dim(notes),
      ];
    }),
  );
}

export async function renderBoard({ columns }: Board, style: Style): Promise<string[]> {
  const rows = await renderTicketRows(
    columns.flatMap(({ tickets }) => tickets),
    style,
    false,
  );
  return columns.flatMap(({ status, tickets }) => [
    style.bold(`${stateLabel(status, style)} (${tickets.length})`),
    ...rows.splice(0, tickets.length).map((row) => `  ${row}`),
  ]);
}

export async function renderTicket(ticket: ShownTicket, style: Style): Promise<string[]> {
  const { status, statusName, claim, progress, blockedBy } = ticket;
  const facts = [
    ['status', stateLabel(status, style) + (statusName === status ? '' : ` (${statusName})`)],
    [ticket.kind, progress ? `${progress.done} of ${progress.total} done` : ''],
    ['priority', ticket.priority ?? ''],
    ['labels', ticket.labels.join(', ')],
    ['assignee', ticket.assignee ?? ''],
    ['claimed by', claim ? `${claim.holder}, until ${claim.expiresAt}` : ''],
    [
      'depends on',
      ticket.dependsOn.map((id) => (blockedBy.includes(id) ? id : `${id} (finished)`)).join(', '),
    ],
    ['part of', ticket.groups.join(', ')],
    ['branches', ticket.branches.join(', ')],
    ...ticket.pullRequests.map((url, index) => [index === 0 ? 'prs' : '', url]),
    ['url', ticket.url ?? ''],
  ];
  const indented = (text: string): string[] => text.split('\n').map((line) => `  ${line}`.trimEnd());
  return [
    `${style.cyan(ticket.id)} ${style.bold(shortened(ticket.title, Infinity))}`,
    ...(await alignFacts(facts, style)),
    ...(ticket.body.trim() === '' ? [] : ['', ...indented(ticket.body.trim())]),
    ...ticket.comments.flatMap(({ author, createdAt, body }) => [
      '',
      style.dim(`${author ?? 'someone'} ${createdAt?.slice(0, 10) ?? ''}`),
      ...indented(body),
    ]),
  ];
}
