import { plural } from '../../core/text.js';
import { PRIORITIES } from '../../tickets/tracker.js';
import type { TicketFilter } from '../../workflows/tickets/listing.js';
import { defineCommand, type ArgsOf, type OptionSpecs } from '../declaration.js';
import { toDot, toMermaid } from '../render/ticket-graph.js';
import { renderBoard, renderTicket, renderTicketRows } from '../render/tickets.js';

const FILTERS = {
  all: { type: 'boolean', aliases: ['a'], summary: 'Also those that are done or canceled' },
  status: { type: 'list', completes: 'state', summary: 'Only in these states' },
  label: { type: 'list', aliases: ['labels'], summary: 'Only with all these labels' },
  priority: { type: 'string', choices: PRIORITIES, summary: 'Only of this priority' },
  kind: { type: 'string', choices: ['work', 'group', 'milestone'], summary: 'Only of this kind' },
  group: {
    type: 'string',
    completes: 'ticket',
    aliases: ['milestone'],
    summary: 'Only in this group or milestone',
  },
  assignee: { type: 'string', summary: 'Only those assigned to or claimed by this person' },
  search: { type: 'string', summary: 'Only with these words in the title or body' },
  limit: { type: 'number', aliases: ['n'], summary: 'At most this many' },
} as const satisfies OptionSpecs;

function filterOf({
  all,
  status,
  label,
  priority,
  kind,
  group,
  assignee,
  search,
  limit,
}: ArgsOf<typeof FILTERS>): TicketFilter {
  return { all, statuses: status, labels: label, priority, kind, group, assignee, search, limit };
}

export const ticketLs = defineCommand({
  name: 'ticket ls',
  aliases: ['ticket list', 'issue list'],
  group: 'Tickets',
  summary: 'List and search the open tickets',
  positionals: { words: { type: 'list', summary: 'Words to search for' } },
  options: {
    ready: { type: 'boolean', summary: 'Only what can be started: todo, unclaimed and waiting for nothing' },
    ...FILTERS,
  },
  examples: [
    ['st ticket ls --ready', 'What is unblocked'],
    ['st ticket ls refund --all', 'Search finished ones too'],
  ],
  async run(args, session) {
    const { listTickets } = await import('../../workflows/tickets/listing.js');
    const search = [args.search ?? '', ...args.words].join(' ').trim() || undefined;
    return {
      tickets: await listTickets(await session.project(), { ...filterOf(args), search, ready: args.ready }),
    };
  },
  render: ({ tickets }, style) => (tickets.length > 0 ? renderTicketRows(tickets, style) : ['No tickets.']),
});

export const ticketShow = defineCommand({
  name: 'ticket show',
  group: 'Tickets',
  summary: 'Show a ticket with its comments, branches and PRs',
  positionals: {
    id: { type: 'string', completes: 'ticket', summary: "The ticket; the current branch's by default" },
  },
  examples: [['st ticket show T-3f9a2c', 'A ticket of the built-in tracker']],
  run: async ({ id }, session) =>
    (await import('../../actions/ticket-browse.js')).showTicket(await session.project(), id),
  render: renderTicket,
});

export const ticketBoard = defineCommand({
  name: 'ticket board',
  group: 'Tickets',
  summary: 'Show the tickets by state',
  options: FILTERS,
  examples: [['st ticket board --all', 'With what is finished']],
  run: async (args, session) =>
    (await import('../../actions/ticket-overview.js')).ticketBoard(await session.project(), filterOf(args)),
  render: renderBoard,
});

export const ticketStats = defineCommand({
  name: 'ticket stats',
  group: 'Tickets',
  summary: 'Count the tickets by state, priority, label and group',
  options: FILTERS,
  examples: [['st ticket stats --all', 'With what is finished']],
  run: async (args, session) =>
    (await import('../../actions/ticket-overview.js')).ticketStats(await session.project(), filterOf(args)),
  render: ({ total, ...counts }) => [
    plural(total, 'ticket'),
    ...Object.entries(counts).flatMap(([by, values]) => {
      const parts = Object.entries(values).map(([value, count]) => `${value} ${count}`);
      return parts.length > 0 ? [`  ${by}: ${parts.join(', ')}`] : [];
    }),
  ],
});

export const ticketGraph = defineCommand({
  name: 'ticket graph',
  group: 'Tickets',
  summary: 'Print the dependencies as Mermaid, DOT or JSON',
  options: {
    format: { type: 'string', choices: ['mermaid', 'dot', 'json'], summary: 'Mermaid by default' },
    ...FILTERS,
  },
  examples: [['st ticket graph --format dot', 'For Graphviz']],
  async run(args, session) {
    const { ticketGraph: readGraph } = await import('../../actions/ticket-overview.js');
    return {
      format: args.format ?? 'mermaid',
      ...(await readGraph(await session.project(), filterOf(args))),
    };
  },
  render: ({ format, ...graph }) =>
    format === 'json' ? [JSON.stringify(graph)] : format === 'dot' ? toDot(graph) : toMermaid(graph),
});

export const ticketStacks = defineCommand({
  name: 'ticket stacks',
  group: 'Tickets',
  summary: 'Find chains of dependent tickets, which become stacks',
  description: 'In a chain each ticket depends on just the one before, and is the only one to do so.',
  options: FILTERS,
  examples: [['st ticket stacks', 'Each chain, in the order to start them']],
  run: async (args, session) =>
    (await import('../../actions/ticket-overview.js')).ticketStacks(await session.project(), filterOf(args)),
  async render({ stacks }, style) {
    if (stacks.length === 0) return ['No ticket depends on just one other.'];
    const rows = await renderTicketRows(
      stacks.flatMap(({ tickets }) => tickets),
      style,
    );
    return stacks.flatMap(({ tickets }) => [
      style.bold(tickets.map(({ id }) => id).join(' → ')),
      ...rows.splice(0, tickets.length).map((row) => `  ${row}`),
    ]);
  },
});
