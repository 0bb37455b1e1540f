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
    if (isOnNetwork(project)) await sendQueued(operation);
    const shown = await withTracker(operation, async (tracker) => {
      const idOf = (text: string | undefined): string =>
        requireTrackerId(project, tracker, text ?? currentTicket(stacks));
      const changed = await change({ operation, tracker, stacks, idOf });
      const id = typeof changed === 'string' ? changed : changed.id;
      operation.receipt.command += ` ${shellWord(id)}`;
      // What a dry run would have written cannot be read back.
      if (!dryRun || typeof changed === 'string') return describeTicket(stacks, tracker, id);
      const unsaved = { body: '', comments: [], pullRequests: [], suggestedBranch: null, ...changed };
      return (await withStandings(stacks, tracker, [unsaved]))[0] as ShownTicket;
    });
    return { ...shown, operation: operation.id };
  });
}
