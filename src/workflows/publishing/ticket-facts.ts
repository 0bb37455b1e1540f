// Tickets only add to what these commands say, so a tracker that is down costs a warning.
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { TicketView } from '../../tickets/link.js';
import type { Tracker } from '../../tickets/tracker.js';
import { rememberTickets, viewTickets } from '../tickets/known.js';
import { isOnNetwork, mayBeTracked, readTracker } from '../tickets/trackers.js';

/** Its id, and its title and body if the tracker has them. */
export async function ticketText(stacks: Stacks, id: string): Promise<string> {
  const ticket = await askTracker(stacks.project, [id], (tracker) => tracker.show(id));
  return ticket ? `${id}: ${ticket.title}\n\n${ticket.body}` : id;
}

/** As `ls` shows them, but fresh from a tracker on the network. */
export async function lookUpTickets(stacks: Stacks, ids: string[]): Promise<(id: string) => TicketView> {
  const { project } = stacks;
  if (isOnNetwork(project)) {
    const found = await askTracker(project, [...new Set(ids)], (tracker, own) => tracker.find(own));
    if (found) rememberTickets(project, found);
  }
  return viewTickets(stacks, ids);
}

async function askTracker<T>(
  project: Project,
  ids: string[],
  ask: (tracker: Tracker, own: string[]) => Promise<T>,
): Promise<T | null> {
  if (!ids.some((id) => mayBeTracked(project, id))) return null;
  try {
    return await readTracker(project, async (tracker) => {
      const own = ids.filter((id) => tracker.parseId(id) !== null);
      return own.length > 0 ? ask(tracker, own) : null;
    });
  } catch (error) {
    if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
    project.host.reporter.warn(`The tickets could not be read: ${error.message}`);
    return null;
  }
}
