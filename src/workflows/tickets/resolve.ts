import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { idPattern, inferTicketId } from '../../tickets/infer.js';
import { requireTicketId } from '../../tickets/link.js';
import { trackerOf } from '../../tickets/registry.js';
import type { TicketDetail } from '../../tickets/tracker.js';
import { rememberTickets } from './known.js';
import { mayBeTracked, readTracker } from './trackers.js';

export interface ResolvedTicket {
  /** As a branch stores it. */
  id: string;
  /** Null for a plain link, and while the tracker is down. */
  detail: TicketDetail | null;
}

/** Looks up a ticket that the user named. One that the tracker does not have is an error; a tracker that is down is not. */
export async function resolveTicket(project: Project, text: string): Promise<ResolvedTicket> {
  if (!mayBeTracked(project, text.trim())) return { id: requireTicketId(text), detail: null };
  return readTracker(project, async (tracker) => {
    const id = tracker.parseId(text.trim());
    if (id === null) return { id: requireTicketId(text), detail: null };
    try {
      const detail = await tracker.show(id);
      rememberTickets(project, [[detail.id, detail]]);
      return { id: detail.id, detail };
    } catch (error) {
      if (!(error instanceof StitchError) || error.code !== 'tracker') throw error;
      project.host.reporter.warn(`${id} could not be looked up: ${error.message}`);
      return { id, detail: null };
    }
  });
}

/** The ticket in a branch's name: one of a known project, or a built-in one that exists. */
export async function ticketInName({ project, ticketsTip }: Stacks, branch: string): Promise<string | null> {
  const keyed = inferTicketId(branch, project.settings.tickets.keys);
  const [id] = idPattern([]).exec(branch) ?? [];
  if (keyed !== null || !id || !trackerOf(project).isSurelyId?.(id) || ticketsTip === null) return keyed;
  const found = await readTracker(
    project,
    (tracker) => tracker.find([tracker.parseId(id) ?? id]),
    ticketsTip,
  );
  return [...found.values()][0]?.id ?? null;
}
