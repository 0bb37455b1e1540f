import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { renderMovedTickets } from '../render/tickets.js';
import { NO_VERIFY_OPTION, TICKET_OPTIONS, ticketOf } from '../shared-options.js';
import { commitMessageOf } from '../text-input.js';

export default defineCommand({
  name: 'create',
  aliases: ['c', 'bc', 'branch create'],
  group: 'Build',
  summary: 'Start a branch on top of the current one',
  description:
    'With a message it also commits what is staged, and can name the branch from the ticket and the message. With no name, message or ticket it asks for them.',
  positionals: { name: { type: 'string', summary: 'The name, used exactly as given' } },
  options: {
    message: {
      type: 'list',
      verbatim: true,
      aliases: ['m'],
      summary: 'Commit what is staged, with this message',
    },
    all: { type: 'boolean', aliases: ['a'], summary: 'Stage every change first, new files included' },
    parent: {
      type: 'string',
      completes: 'branch',
      aliases: ['p', 'from'],
      summary: 'Stack it on this branch instead',
    },
    insert: { type: 'boolean', aliases: ['i'], summary: 'Put it between its parent and what stood on that' },
    ...TICKET_OPTIONS,
    ...NO_VERIFY_OPTION,
  },
  changes: true,
  examples: [
    ['st create api', 'An empty branch named api'],
    ['st create -t ENG-12 -am "Add the API"', 'Commit everything on ENG-12-add-the-api'],
  ],
  async run(args, session) {
    const { createBranch } = await import('../../actions/create.js');
    const project = await session.project();
    const input = {
      name: args.name,
      message: commitMessageOf(args),
      all: args.all,
      parent: args.parent,
      insert: args.insert,
      ticket: ticketOf(args),
      noVerify: args['no-verify'],
      dryRun: session.dryRun,
    };
    const canBeNamed = (input.name ?? input.message ?? args.ticket) !== undefined;
    if (canBeNamed || !session.prompts) return createBranch(project, input);
    const { guideCreate } = await import('../pickers/create.js');
    return createBranch(project, await guideCreate(project, session.prompts, input));
  },
  render: ({ branch, parent, ticket, committed, tickets, restacked }, style) => [
    style.done(
      'Created',
      'create',
      `${style.bold(branch)} on ${parent}${committed ? ', with a commit' : ''}${ticket ? ` (${ticket})` : ''}`,
    ),
    ...renderRestacked(restacked, style),
    ...renderMovedTickets(tickets, style),
  ],
});
