import { plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderMovedTickets } from '../render/tickets.js';

export const ticketValidate = defineCommand({
  name: 'ticket validate',
  group: 'Tickets',
  summary: 'Check the tickets and their dependencies',
  description: 'It exits 5, listing each problem with its file and line, if there are any.',
  examples: [['st ticket validate', 'For CI']],
  run: async (_, session) =>
    (await import('../../actions/ticket-overview.js')).validateTickets(await session.project()),
  render: ({ checked }, style) => [`${style.green('✓')} No problem in ${plural(checked, 'ticket')}`],
});

export const ticketReconcile = defineCommand({
  name: 'ticket reconcile',
  group: 'Tickets',
  summary: 'Write queued moves to the ticket files or the tracker',
  description:
    'Automatic moves never edit ticket files, so that they cannot dirty a branch. This writes them, for you to commit.',
  changes: true,
  examples: [['st ticket reconcile --dry-run', 'See what is waiting']],
  run: async (_, session) =>
    (await import('../../actions/ticket-change.js')).reconcileTickets(await session.project(), session),
  render: ({ tickets }, style) =>
    tickets.length > 0 ? renderMovedTickets(tickets, style) : ['No move was waiting.'],
});

export const ticketExport = defineCommand({
  name: 'ticket export',
  group: 'Tickets',
  summary: 'Write the built-in tickets as a .tickets/ folder',
  positionals: {
    dir: { type: 'string', completes: 'path', required: true, summary: 'Where to put the .tickets folder' },
  },
  options: { force: { type: 'boolean', aliases: ['f'], summary: 'Overwrite files that differ' } },
  changes: true,
  examples: [['st ticket export .', 'Into the current folder']],
  async run({ dir, force }, session) {
    const { exportBuiltIn } = await import('../../actions/ticket-overview.js');
    return exportBuiltIn(await session.project(), { folder: dir, force, dryRun: session.dryRun });
  },
  render: ({ files }, style) => [style.done('Wrote', 'write', plural(files.length, 'file'))],
});
