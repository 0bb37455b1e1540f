import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { TicketGraph, type Progress } from '../../tickets/dependencies.js';
import { ticketLink } from '../../tickets/link.js';
import { trackerOf } from '../../tickets/registry.js';
import { foldName, isFinished, stateNamed } from '../../tickets/states.js';
import type { Priority, Ticket, TicketDetail, TicketKind, Tracker } from '../../tickets/tracker.js';
import { refreshKnownTickets, rememberTickets } from './known.js';
import { Outbox } from './outbox.js';
import { isOnNetwork, readTracker, requireTrackerId } from './trackers.js';

/** What Stitch adds to a tracker's ticket. */
interface Standing {
  /** Its dependencies that are not finished. */
  blockedBy: string[];
  ready: boolean;
  /** For a group or a milestone. */
  progress: Progress | null;
  /** The tracked branches that are linked to it, bottom first. */
  branches: string[];
}

export type ListedTicket = Ticket & Standing;

export type ShownTicket = TicketDetail & Standing;

export interface TicketFilter {
  /** Also finished ones. */
  all?: boolean;
  statuses?: string[];
  labels?: string[];
  priority?: Priority;
  kind?: TicketKind;
  group?: string;
  assignee?: string;
  ready?: boolean;
  search?: string;
  limit?: number;
}

/** How many tickets are read from a tracker on the network, unless more are asked for. */
const USUAL_NETWORK_LIMIT = 500;

export async function listTickets(project: Project, filter: TicketFilter): Promise<ListedTicket[]> {
  const { statuses = [], labels = [], limit } = filter;
  const states = statuses.map((name) => stateNamed(name, project.settings.ticketStates));
  const finished = filter.all === true || states.some((state) => state === null || isFinished(state));
  const most = isOnNetwork(project) ? Math.max(limit ?? 0, USUAL_NETWORK_LIMIT) : undefined;
  const stacks = await readStacksAfterSending(project);
  suggestTicketFiles(stacks);
  return readTracker(
    project,
    async (tracker) => {
      const tickets = await tracker.list({ finished, search: filter.search, limit: most });
      if (tickets.length === most)
        project.host.reporter.warn(`Only the first ${most} tickets were read; \`--limit\` reads more.`);
      refreshKnownTickets(project, tickets);
      const group =
        filter.group === undefined
          ? undefined
          : (await tracker.show(requireTrackerId(project, tracker, filter.group))).id;
      const has = (names: string[], wanted: string): boolean =>
        names.some((name) => foldName(name) === foldName(wanted));
      const matches = (ticket: ListedTicket): boolean =>
        (finished || !isFinished(ticket.status)) &&
        (statuses.length === 0 || states.includes(ticket.status) || has(statuses, ticket.statusName)) &&
        labels.every((label) => has(ticket.labels, label)) &&
        (filter.priority ?? ticket.priority) === ticket.priority &&
        (filter.kind ?? ticket.kind) === ticket.kind &&
        (group === undefined || ticket.groups.includes(group)) &&
        (filter.assignee === undefined ||
          has([ticket.assignee ?? '', ticket.claim?.holder ?? ''], filter.assignee)) &&
        (!filter.ready || ticket.ready);
      return (await withStandings(stacks, tracker, tickets)).filter(matches).slice(0, limit);
    },
    stacks.ticketsTip,
  );
}

function suggestTicketFiles({ project: { repo, settings, host }, ticketsTip }: Stacks): void {
  const isUnused = trackerOf({ settings }).livesIn === 'ref' && ticketsTip === null;
  if (isUnused && repo.root !== null && existsSync(join(repo.root, '.tickets')))
    host.reporter.note('To use the tickets in .tickets/, run `st config set tickets.provider files --repo`.');
}

export async function describeTicket(stacks: Stacks, tracker: Tracker, id: string): Promise<ShownTicket> {
  const detail = await tracker.show(id);
  rememberTickets(stacks.project, [[detail.id, detail]]);
  const [shown] = (await withStandings(stacks, tracker, [detail])) as [ShownTicket];
  const linked = shown.branches.flatMap((branch) => stacks.meta(branch).pr?.url ?? []);
  return { ...shown, pullRequests: [...new Set([...shown.pullRequests, ...linked])] };
}

export function currentTicket(stacks: Stacks): string {
  const { current } = stacks;
  const ticket = current !== null && stacks.isTracked(current) ? stacks.meta(current).ticket : null;
  if (ticket !== null) return ticket;
  throw new StitchError('invalid', 'No ticket was named, and the current branch is linked to none.', {
    hints: ['give its id; `st ticket ls` lists them'],
  });
}

/** Adds to each ticket the moves that are still queued, and what the others mean for it. */
export async function withStandings<T extends Ticket>(
  stacks: Stacks,
  tracker: Tracker,
  tickets: T[],
): Promise<(T & Standing)[]> {
  const { project } = stacks;
  const withQueued = new Outbox(project).overlay();
  const asShown = <Some extends Ticket>(ticket: Some): Some => {
    const status = withQueued(ticket.id, ticket.status);
    return status === ticket.status ? ticket : { ...ticket, status, statusName: status };
  };
  const listed = new Set(tickets.map(({ id }) => id));
  const elsewhere = [...new Set(tickets.flatMap(({ dependsOn }) => dependsOn))].filter(
    (id) => !listed.has(id),
  );
  const members = tickets.some(({ kind }) => kind !== 'work') ? await tracker.list({ finished: true }) : [];
  const dependencies = elsewhere.length > 0 ? (await tracker.find(elsewhere)).values() : [];
  const shown = tickets.map(asShown);
  const graph = new TicketGraph([...[...members, ...dependencies].map(asShown), ...shown]);

  const branches = groupBy(stacks.all(), (name) => stacks.meta(name).ticket);
  // In place, as copying each of thousands of tickets takes longer than reading them.
  return shown.map((ticket) =>
    Object.assign(ticket, {
      url: ticket.url ?? (project.settings.tickets.url && ticketLink(project.settings, ticket.id).url),
      blockedBy: graph.blockersOf(ticket),
      ready: graph.isReady(ticket),
      progress: graph.progressOf(ticket),
      branches: branches.get(ticket.id) ?? [],
    }),
  );
}

/** Looking at a tracker on the network is also a chance to send what is queued for it. */
export async function readStacksAfterSending(project: Project): Promise<Stacks> {
  if (isOnNetwork(project) && new Outbox(project).list().length > 0) {
    const [{ Operation }, { sendQueued }] = await Promise.all([
      import('../../engine/transaction/operation.js'),
      import('./deliver.js'),
    ]);
    await (
      await Operation.begin(project, { command: 'ticket reconcile' })
    ).run((operation) => sendQueued(operation));
  }
  return Stacks.read(project);
}
