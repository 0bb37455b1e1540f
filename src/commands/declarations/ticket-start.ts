import { StitchError } from '../../core/errors.js';
import { defineCommand, type Session } from '../declaration.js';
import { choosingIfAmbiguous } from '../prompts.js';
import { renderMovedTickets } from '../render/tickets.js';

const CLAIM_OPTIONS = {
  as: { type: 'string', summary: 'Who claims it; by default your git name and this worktree' },
  force: { type: 'boolean', aliases: ['f'], summary: 'Take it although someone else has claimed it' },
} as const;

async function pickTicket({ prompts, project }: Session): Promise<string> {
  if (prompts) return (await import('../pickers/ticket.js')).askForTicket(await project(), prompts);
  throw new StitchError('invalid', '<id> is missing.', {
    hints: ['usage: st ticket start <id>; `st ticket ls --ready` lists tickets to start'],
  });
}

export const ticketStart = defineCommand({
  name: 'ticket start',
  group: 'Tickets',
  summary: 'Start a branch for a ticket',
  description:
    'The branch is named from the ticket, and stands on the branch of the ticket that it depends on, or else on trunk. If the ticket has a branch already, it switches to that.',
  positionals: { id: { type: 'string', completes: 'ticket', summary: 'The ticket; asked for if left out' } },
  options: {
    name: { type: 'string', summary: 'Name the branch yourself' },
    parent: { type: 'string', completes: 'branch', aliases: ['p'], summary: 'Stack it on this branch' },
    ...CLAIM_OPTIONS,
  },
  changes: true,
  examples: [['st ticket start ENG-12', 'A branch for it, and the ticket moves to doing']],
  async run({ id: given, name, parent, as: holder, force }, session) {
    const id = given ?? (await pickTicket(session));
    const { startTicket } = await import('../../workflows/tickets/start.js');
    const project = await session.project();
    return choosingIfAmbiguous(session.prompts, 'Stack it on which branch?', (chosen = parent) =>
      startTicket(project, { id, name, parent: chosen, holder, force, dryRun: session.dryRun }),
    );
  },
  render: ({ branch, parent, created, tickets }, style) => [
    created
      ? style.done('Created', 'create', `${style.bold(branch)} on ${parent}`)
      : style.done('Switched', 'switch', `to ${style.bold(branch)}`),
    ...renderMovedTickets(tickets, style),
  ],
});

export const ticketClaim = defineCommand({
  name: 'ticket claim',
  group: 'Tickets',
  summary: 'Reserve a ticket of the built-in tracker for a while',
  description:
    'Others, such as agents in parallel worktrees, are refused it until the claim expires. Claiming again renews it.',
  positionals: {
    id: {
      type: 'string',
      completes: 'ticket',
      summary: 'The ticket; by default the most urgent one that is ready',
    },
  },
  options: {
    minutes: {
      type: 'number',
      aliases: ['ttl'],
      conflicts: ['release'],
      summary: 'How long the claim lasts (60)',
    },
    release: { type: 'boolean', summary: 'Give the claim up' },
    ...CLAIM_OPTIONS,
  },
  changes: true,
  examples: [['st ticket claim --as agent-2 --json', 'Take the next ticket']],
  async run({ id, minutes, release, as: holder, force }, session) {
    if (minutes !== undefined && (!Number.isInteger(minutes) || minutes < 1)) {
      throw new StitchError('invalid', '--minutes must be a whole number, 1 or more.', {
        hints: ['to give a claim up, use `st ticket claim <id> --release`'],
      });
    }
    const { claimTicket } = await import('../../workflows/tickets/claim.js');
    return claimTicket(await session.project(), {
      id,
      holder,
      force,
      minutes: release ? 0 : minutes,
      dryRun: session.dryRun,
    });
  },
  render: ({ id, title, claim }, style) => [
    claim
      ? style.done('Claimed', 'claim', `${style.cyan(id)} ${title}, until ${claim.expiresAt}`)
      : style.done('Released', 'release', style.cyan(id)),
  ],
});
