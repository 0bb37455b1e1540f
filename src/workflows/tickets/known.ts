// What `ls` shows of the tickets that branches are linked to.
import { join } from 'node:path';
import { readCache, writeCache } from '../../core/cache.js';
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { ticketLink, type TicketView } from '../../tickets/link.js';
import { trackerOf } from '../../tickets/registry.js';
import type { Ticket } from '../../tickets/tracker.js';
import { Outbox } from './outbox.js';
import { findOwn, isOnNetwork, mayBeTracked, readTracker } from './trackers.js';

const CACHE_VERSION = 1;

type Summary = Pick<Ticket, 'title' | 'status' | 'url'>;

interface Known {
  /** The provider and, for the built-in one, its commit. */
  source: string;
  /** Null: the tracker has no such ticket. */
  tickets: [id: string, Summary | null][];
}

function pathIn({ repo }: Project): string {
  return join(repo.stateDir, 'cache', 'tickets.json');
}

function read(project: Project, source: string): Map<string, Summary | null> {
  const known = readCache<Known>(pathIn(project), CACHE_VERSION);
  return new Map(known?.source === source ? known.tickets : []);
}

function store(
  project: Project,
  source: string,
  tickets: Iterable<[string, Ticket | null]>,
): Map<string, Summary | null> {
  const known = read(project, source);
  for (const [id, ticket] of tickets)
    known.set(id, ticket && { title: ticket.title, status: ticket.status, url: ticket.url });
  writeCache(pathIn(project), CACHE_VERSION, { source, tickets: [...known] });
  return known;
}

/** The built-in tracker needs no telling: its commit shows when it has changed. */
export function rememberTickets(project: Project, tickets: Iterable<[string, Ticket]>): void {
  if (trackerOf(project).livesIn !== 'ref') store(project, project.settings.tickets.provider, tickets);
}

/** Brings up to date only those that are known already, so that the cache stays as small as the stacks. */
export function refreshKnownTickets(project: Project, tickets: Ticket[]): void {
  const known = read(project, project.settings.tickets.provider);
  if (known.size > 0)
    rememberTickets(
      project,
      tickets.filter(({ id }) => known.has(id)).map((ticket) => [ticket.id, ticket]),
    );
}

/** Never uses the network. */
export async function viewTickets(stacks: Stacks, ids: string[]): Promise<(id: string) => TicketView> {
  const { project, ticketsTip } = stacks;
  const { provider } = project.settings.tickets;
  const tracked = [...new Set(ids)].filter((id) => mayBeTracked(project, id));
  if (tracked.length === 0) return (id) => ticketLink(project.settings, id);

  const source = trackerOf(project).livesIn === 'ref' ? `${provider} ${ticketsTip}` : provider;
  let known = read(project, source);
  const unknown = tracked.filter((id) => !known.has(id));
  if (unknown.length > 0 && !isOnNetwork(project)) {
    try {
      const found = await readTracker(project, (tracker) => findOwn(tracker, unknown), ticketsTip);
      known = store(
        project,
        source,
        unknown.map((id) => [id, found.get(id) ?? null]),
      );
    } catch (error) {
      if (!(error instanceof StitchError)) throw error;
      project.host.reporter.warn(`The tickets could not be read: ${error.message}`);
    }
  }
  const withQueued = new Outbox(project).overlay();
  return (id) => {
    const link = ticketLink(project.settings, id);
    const summary = known.get(id);
    return summary
      ? { id, title: summary.title, status: withQueued(id, summary.status), url: summary.url ?? link.url }
      : link;
  };
}
