import type { Candidate } from '../../actions/candidates.js';
import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Project } from '../../engine/project.js';
import { listTickets, type ListedTicket } from '../../workflows/tickets/listing.js';
import type { Prompts } from '../prompts.js';

function noteOn({ branches, blockedBy, claim, statusName }: ListedTicket): string {
  if (branches.length > 0) return `${statusName}, on ${listOf(branches, 1)}`;
  if (claim) return `claimed by ${claim.holder}`;
  return blockedBy.length > 0 ? `waits for ${listOf(blockedBy, 2)}` : statusName;
}

/** The open tickets that can have a branch. Those that are ready come first. */
export async function ticketChoices(project: Project): Promise<Candidate[]> {
  return (await listTickets(project, { kind: 'work' }))
    .sort((first, second) => Number(second.ready) - Number(first.ready))
    .map((ticket) => ({ value: ticket.id, description: `${ticket.title} (${noteOn(ticket)})` }));
}

export async function askForTicket(project: Project, prompts: Prompts): Promise<string> {
  const choices = await ticketChoices(project);
  if (choices.length > 0) return prompts.choose('Start which ticket?', choices);
  throw new StitchError('invalid', 'There is no open ticket to start.', {
    hints: ['add one with `st ticket new <title>`, or name one with `st ticket start <id>`'],
  });
}
