import { StitchError } from '../../core/errors.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import { PRIORITIES, type Ticket, type Tracker } from '../../tickets/tracker.js';
import { changeTicket, type ChangedTicket, type Common } from './change.js';
import { withStandings } from './listing.js';
import { defaultHolder } from './trackers.js';

export interface ClaimInput extends Common {
  /** Left out, the most urgent ticket that is ready. */
  id?: string;
  holder?: string;
  /** Zero releases the claim. */
  minutes?: number;
  force?: boolean;
}

/** Choosing and claiming happen under one lock, so agents in parallel worktrees never get the same ticket. */
export async function claimTicket(project: Project, input: ClaimInput): Promise<ChangedTicket> {
  const holder = input.holder ?? (await defaultHolder(project));
  return changeTicket(project, 'claim', input, async ({ tracker, stacks, idOf }) => {
    if (!tracker.claim) {
      throw new StitchError('invalid', `The ${project.settings.tickets.provider} tracker has no claims.`, {
        hints: ['show that you are on it with `st ticket start <id>`'],
      });
    }
    const id =
      input.id === undefined && input.minutes !== 0 ? await mostUrgent(stacks, tracker) : idOf(input.id);
    return tracker.claim(id, { holder, minutes: input.minutes, force: input.force });
  });
}

async function mostUrgent(stacks: Stacks, tracker: Tracker): Promise<string> {
  const rank = ({ priority }: Ticket): number => PRIORITIES.indexOf(priority ?? 'medium');
  const ready = (await withStandings(stacks, tracker, await tracker.list({}))).filter(
    (ticket) => ticket.ready,
  );
  const [first] = ready.sort((a, b) => rank(a) - rank(b));
  if (first) return first.id;
  throw new StitchError('not_ready', 'No ticket is ready and unclaimed.', {
    hints: ['see them all with `st ticket board`'],
  });
}
