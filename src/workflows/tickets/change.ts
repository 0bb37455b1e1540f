import { shellWord } from '../../core/text.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { Operation } from '../../engine/transaction/operation.js';
import type { Ticket, Tracker } from '../../tickets/tracker.js';
import { sendQueued } from './deliver.js';
import { currentTicket, describeTicket, withStandings, type ShownTicket } from './listing.js';
import { isOnNetwork, requireTrackerId, withTracker } from './trackers.js';

export type ChangedTicket = ShownTicket & { operation: string | null };

export interface Common {
  dryRun?: boolean;
}

export interface TicketWork {
  operation: Operation;
  tracker: Tracker;
  stacks: Stacks;
  /** The tracker's spelling of an id; with none, the current branch's ticket. */
  idOf(text: string | undefined): string;
}

/** Tickets are no part of the work tree, so a paused rebase does not stand in the way. */
export async function changeTicket(
  project: Project,
  command: string,
  { dryRun }: Common,
  change: (work: TicketWork) => Promise<Ticket | string>,
): Promise<ChangedTicket> {
  const stacks = await Stacks.read(project);
  return (await Operation.begin(project, { command: `ticket ${command}`, dryRun })).run(async (operation) => {
    if (isOnNetwork(project) && !dryRun) await sendQueued(operation);
    const shown = await withTracker(operation, async (tracker) => {
      const idOf = (text: string | undefined): string =>
        requireTrackerId(project, tracker, text ?? currentTicket(stacks));
      const changed = await change({ operation, tracker, stacks, idOf });
      const id = typeof changed === 'string' ? changed : changed.id;
      operation.receipt.command += ` ${shellWord(id)}`;
      if (!dryRun || typeof changed === 'string') return describeTicket(stacks, tracker, id);
      const unsaved = { body: '', comments: [], pullRequests: [], suggestedBranch: null, ...changed };
      return (await withStandings(stacks, tracker, [unsaved]))[0] as ShownTicket;
    });
    // A move is recorded, and so can be undone.
    if (project.settings.tickets.provider === 'files' && command !== 'status' && !dryRun)
      project.host.reporter.note('`st undo` does not cover edits to ticket files; take them back with git.');
    return { ...shown, operation: operation.id };
  });
}
