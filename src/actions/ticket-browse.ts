import type { Project } from '../engine/project.js';
import {
  currentTicket,
  describeTicket,
  readStacksAfterSending,
  type ShownTicket,
} from '../workflows/tickets/listing.js';
import { readTracker, requireTrackerId } from '../workflows/tickets/trackers.js';

/** With no id, the current branch's ticket. */
export async function showTicket(project: Project, text: string | undefined): Promise<ShownTicket> {
  const stacks = await readStacksAfterSending(project);
  return readTracker(
    project,
    (tracker) =>
      describeTicket(stacks, tracker, requireTrackerId(project, tracker, text ?? currentTicket(stacks))),
    stacks.ticketsTip,
  );
}
