import type { Linked } from '../../actions/ticket-link.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

async function run(id: string | null, args: ArgsOf<typeof SCOPE_OPTIONS>, session: Session): Promise<Linked> {
  const { linkTicket } = await import('../../actions/ticket-link.js');
  return linkTicket(await session.project(), { id, scope: scopeOf(args, 'only'), dryRun: session.dryRun });
}

export const ticketLink = defineCommand({
  name: 'ticket link',
  group: 'Tickets',
  summary: 'Link the current branch to a ticket',
  description: 'Branches created on it inherit the link, and the next submit puts it in the PR.',
  positionals: {
    id: { type: 'string', completes: 'ticket', required: true, summary: 'The ticket, such as ENG-12' },
  },
  options: SCOPE_OPTIONS,
  changes: true,
  examples: [['st ticket link ENG-12 --stack', 'Link every branch of the stack']],
  run: (args, session) => run(args.id, args, session),
  render: ({ ticket, branches }, style) =>
    branches.length === 0
      ? [`Already linked to ${ticket?.id}.`]
      : branches.map((branch) => style.done('Linked', 'link', `${style.bold(branch)} to ${ticket?.id}`)),
});

export const ticketUnlink = defineCommand({
  name: 'ticket unlink',
  group: 'Tickets',
  summary: "Remove the current branch's link to its ticket",
  options: SCOPE_OPTIONS,
  changes: true,
  examples: [['st ticket unlink --upstack', 'This branch and all above it']],
  run: (args, session) => run(null, args, session),
  render: ({ branches }, style) =>
    branches.length === 0
      ? ['No ticket was linked.']
      : branches.map((branch) => style.done('Unlinked', 'unlink', style.bold(branch))),
});
