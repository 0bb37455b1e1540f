import { StitchError } from '../../core/errors.js';
import { PRIORITIES } from '../../tickets/tracker.js';
import { defineCommand, type OptionSpecs } from '../declaration.js';
import { BODY_FILE_OPTION, bodyOf } from '../text-input.js';

const FIELDS = {
  body: { type: 'string', aliases: ['description'], summary: 'The description' },
  ...BODY_FILE_OPTION,
  kind: {
    type: 'string',
    choices: ['work', 'group', 'milestone'],
    summary: 'A group or a milestone holds other tickets',
  },
  label: { type: 'list', aliases: ['labels', 'l'], summary: 'Add these labels' },
  'depends-on': { type: 'list', completes: 'ticket', aliases: ['d'], summary: 'It waits for these tickets' },
  group: {
    type: 'list',
    completes: 'ticket',
    aliases: ['milestone'],
    summary: 'Put it in these groups or milestones',
  },
} as const satisfies OptionSpecs;

const OWN_TICKET = {
  id: { type: 'string', completes: 'ticket', summary: "The ticket; the current branch's by default" },
} as const;

export const ticketNew = defineCommand({
  name: 'ticket new',
  aliases: ['ticket create'],
  group: 'Tickets',
  summary: 'Add a ticket',
  description: 'The built-in tracker needs no set-up.',
  positionals: { title: { type: 'list', required: true, summary: 'Its title' } },
  options: {
    priority: { type: 'string', aliases: ['p'], choices: PRIORITIES, summary: 'How urgent it is' },
    ...FIELDS,
  },
  changes: true,
  examples: [
    ['st ticket new "Add refunds" -p high', 'Prints the new id'],
    ['st ticket new "Refund page" --depends-on T-3f9a2c', 'Its branch will be stacked on that one'],
  ],
  async run(args, session) {
    const { newTicket } = await import('../../actions/ticket-change.js');
    return newTicket(await session.project(), {
      title: args.title.join(' '),
      body: await bodyOf(args, session),
      kind: args.kind,
      priority: args.priority,
      add: { labels: args.label, dependsOn: args['depends-on'], groups: args.group },
      dryRun: session.dryRun,
    });
  },
  render: ({ id, title }, style) => [style.done('Created', 'create', `${style.cyan(id)} ${title}`)],
});

export const ticketEdit = defineCommand({
  name: 'ticket edit',
  group: 'Tickets',
  summary: "Change a ticket's fields",
  positionals: OWN_TICKET,
  options: {
    title: { type: 'string', summary: 'The title' },
    priority: {
      type: 'string',
      aliases: ['p'],
      choices: [...PRIORITIES, 'none'],
      summary: 'How urgent it is',
    },
    ...FIELDS,
    'remove-label': { type: 'list', summary: 'Remove these labels' },
    'remove-dependency': { type: 'list', completes: 'ticket', summary: 'It no longer waits for these' },
    'remove-group': { type: 'list', completes: 'ticket', summary: 'Take it out of these' },
  },
  changes: true,
  examples: [['st ticket edit T-3f9a2c --label api --remove-label ui', 'Other labels stay']],
  async run(args, session) {
    const { editTicket } = await import('../../actions/ticket-change.js');
    return editTicket(await session.project(), {
      id: args.id,
      title: args.title,
      body: await bodyOf(args, session),
      kind: args.kind,
      priority: args.priority === 'none' ? null : args.priority,
      add: { labels: args.label, dependsOn: args['depends-on'], groups: args.group },
      remove: {
        labels: args['remove-label'],
        dependsOn: args['remove-dependency'],
        groups: args['remove-group'],
      },
      dryRun: session.dryRun,
    });
  },
  render: ({ id, title }, style) => [style.done('Edited', 'edit', `${style.cyan(id)} ${title}`)],
});

export const ticketStatus = defineCommand({
  name: 'ticket status',
  group: 'Tickets',
  summary: 'Move a ticket to a state',
  positionals: {
    id: { type: 'string', completes: 'ticket', required: true, summary: 'The ticket' },
    state: {
      type: 'list',
      completes: 'state',
      required: true,
      summary: "todo, doing, review, blocked, done, canceled, or the tracker's own name",
    },
  },
  changes: true,
  examples: [['st ticket status ENG-12 blocked', 'Unlike the automatic moves, this goes in any direction']],
  async run({ id, state }, session) {
    const { setTicketStatus } = await import('../../actions/ticket-change.js');
    return setTicketStatus(await session.project(), { id, status: state.join(' '), dryRun: session.dryRun });
  },
  render: ({ id, statusName }, style) => [style.done('Moved', 'move', `${style.cyan(id)} to ${statusName}`)],
});

export const ticketComment = defineCommand({
  name: 'ticket comment',
  group: 'Tickets',
  summary: 'Comment on a ticket',
  positionals: { ...OWN_TICKET, text: { type: 'list', summary: 'The comment' } },
  options: {
    body: { type: 'string', aliases: ['m', 'message'], summary: 'The comment' },
    ...BODY_FILE_OPTION,
  },
  changes: true,
  examples: [
    ['st ticket comment ENG-12 "Needs a migration"', 'On that ticket'],
    ['st ticket comment -m "Halfway there"', "On the current branch's"],
  ],
  async run(args, session) {
    const flagged = await bodyOf(args, session);
    if (flagged !== undefined && args.text.length > 0) {
      throw new StitchError('invalid', 'The comment is given twice: as words, and by a flag.', {
        hints: ['keep one; after `-m`, put the whole comment in quotes'],
      });
    }
    const body = flagged ?? (args.text.join(' ') || undefined);
    if (body === undefined) {
      const cause = args.id === undefined ? '' : `: "${args.id}" was taken as the ticket's id`;
      throw new StitchError('invalid', `The comment is missing${cause}.`, {
        hints: [
          "use `st ticket comment <id> <text>`, or `st ticket comment -m <text>` for the current branch's ticket",
        ],
      });
    }
    const { commentOnTicket } = await import('../../actions/ticket-change.js');
    return commentOnTicket(await session.project(), { id: args.id, body, dryRun: session.dryRun });
  },
  render: ({ id }, style) => [style.done('Commented', 'comment', `on ${style.cyan(id)}`)],
});
