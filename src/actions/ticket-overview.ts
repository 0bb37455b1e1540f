import { StitchError } from '../core/errors.js';
import { plural } from '../core/text.js';
import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import { TicketGraph } from '../tickets/dependencies.js';
import { isFinished, TICKET_STATES, type TicketState } from '../tickets/states.js';
import type { TicketProblem } from '../tickets/tracker.js';
import { listTickets, type ListedTicket, type TicketFilter } from '../workflows/tickets/listing.js';
import { isOnNetwork, readTracker } from '../workflows/tickets/trackers.js';

export interface Board {
  columns: { status: TicketState; tickets: ListedTicket[] }[];
}

export interface Graph {
  tickets: ListedTicket[];
  /** `from` blocks `to`, or contains it. */
  edges: { from: string; to: string; kind: 'blocks' | 'contains' }[];
}

export async function ticketBoard(project: Project, filter: TicketFilter): Promise<Board> {
  const tickets = await listTickets(project, filter);
  const columns = TICKET_STATES.map((status) => ({
    status,
    tickets: tickets.filter((ticket) => ticket.status === status),
  }));
  return { columns: columns.filter(({ status, tickets: inIt }) => !isFinished(status) || inIt.length > 0) };
}

/** Each record maps a value to the number of tickets that have it. */
export interface TicketStats extends Record<
  'status' | 'priority' | 'label' | 'group',
  Record<string, number>
> {
  total: number;
}

export async function ticketStats(project: Project, filter: TicketFilter): Promise<TicketStats> {
  const tickets = await listTickets(project, filter);
  const countBy = (valuesOf: (ticket: ListedTicket) => string | string[]): Record<string, number> => {
    const counts = new Map<string, number>();
    for (const value of tickets.flatMap(valuesOf)) counts.set(value, (counts.get(value) ?? 0) + 1);
    return Object.fromEntries(counts);
  };
  return {
    total: tickets.length,
    status: countBy(({ status }) => status),
    priority: countBy(({ priority }) => priority ?? []),
    label: countBy(({ labels }) => labels),
    group: countBy(({ groups }) => groups),
  };
}

export async function ticketGraph(project: Project, filter: TicketFilter): Promise<Graph> {
  const tickets = await listTickets(project, filter);
  const shown = new Set(tickets.map(({ id }) => id));
  const edges = tickets.flatMap(({ id: to, dependsOn, groups }) => [
    ...dependsOn.map((from) => ({ from, to, kind: 'blocks' as const })),
    ...groups.map((from) => ({ from, to, kind: 'contains' as const })),
  ]);
  return { tickets, edges: edges.filter(({ from }) => shown.has(from)) };
}

/** Chains of dependencies, each bottom first: the stacks that the tickets ask for. */
export async function ticketStacks(
  project: Project,
  filter: TicketFilter,
): Promise<{ stacks: { tickets: ListedTicket[] }[] }> {
  const tickets = await listTickets(project, filter);
  return {
    stacks: new TicketGraph(tickets).chains(tickets).map((chain) => ({ tickets: chain as ListedTicket[] })),
  };
}

export function validateTickets(project: Project): Promise<{ checked: number }> {
  // What the list would only warn of is among the problems.
  const quiet = {
    ...project,
    host: {
      ...project.host,
      reporter: Object.assign(Object.create(project.host.reporter) as Project['host']['reporter'], {
        warn: () => undefined,
      }),
    },
  };
  return readTracker(quiet, async (tracker) => {
    const tickets = await tracker.list({ finished: !isOnNetwork(project) });
    const dependencies = await tracker.find([...new Set(tickets.flatMap(({ dependsOn }) => dependsOn))]);
    const stored = (await tracker.validate?.()) ?? [];
    const outside = [...dependencies.values()].map((found) => ({ ...found, dependsOn: [] }));
    const linked = new TicketGraph([...outside, ...tickets]).problems();
    const problems = [...stored, ...linked];
    if (problems.length === 0) return { checked: tickets.length };
    const line = ({ file, line: number, message }: TicketProblem): string =>
      [[file, number].filter(Boolean).join(':'), message].filter(Boolean).join(': ');
    throw new StitchError(
      'invalid',
      [`The tickets have ${plural(problems.length, 'problem')}:`, ...problems.map(line)].join('\n'),
      {
        hints: ['correct them with `st ticket edit`, or in the files'],
        details: { problems },
      },
    );
  });
}

/** Writes the built-in tracker as an ordinary `.tickets/` folder. */
export async function exportBuiltIn(
  project: Project,
  input: { folder: string; force: boolean; dryRun: boolean },
): Promise<{ files: string[] }> {
  const { ticketsTip } = await Stacks.read(project);
  if (ticketsTip === null) {
    throw new StitchError('invalid', 'The built-in tracker has no tickets to export.', {
      hints: ['fetch them with `st sync`, or add one with `st ticket new`'],
    });
  }
  const [{ exportTickets }, { withObjectStore }] = await Promise.all([
    import('../tickets/git/export.js'),
    import('../git/object-store.js'),
  ]);
  return withObjectStore(project.repo, async (store) => ({
    files: await exportTickets(store, ticketsTip, input.folder, input),
  }));
}
