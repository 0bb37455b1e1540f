// What `ls` shows of the tickets that branches are linked to.
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { ticketLink, type TicketView } from '../../tickets/link.js';
import { trackerOf } from '../../tickets/registry.js';
import type { Ticket } from '../../tickets/tracker.js';
import { Outbox } from './outbox.js';
import { readKnown, storeKnown } from './ticket-cache.js';
import { findOwn, isOnNetwork, mayBeTracked, readTracker } from './trackers.js';

/** The built-in tracker needs no telling: its commit shows when it has changed. */
export function rememberTickets(project: Project, tickets: Iterable<[string, Ticket]>): void {
  if (trackerOf(project).livesIn !== 'ref') storeKnown(project, project.settings.tickets.provider, tickets);
}

/** Brings up to date only those that are known already, so that the cache stays as small as the stacks. */
export function refreshKnownTickets(project: Project, tickets: Ticket[]): void {
  const known = readKnown(project, project.settings.tickets.provider);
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
  let known = readKnown(project, source);
  const unknown = tracked.filter((id) => !known.has(id));
  if (unknown.length > 0 && !isOnNetwork(project)) {
    try {
      const found = await readTracker(project, (tracker) => findOwn(tracker, unknown), ticketsTip);
      known = storeKnown(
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
