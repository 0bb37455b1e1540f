import { listOf } from '../../core/text.js';
import { shortOperationId } from '../../engine/transaction/receipt.js';
import { defineCommand } from '../declaration.js';
import { alignColumns } from '../render/columns.js';

function localTime(iso: string): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return iso;
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 16)
    .replace('T', ' ');
}

export default defineCommand({
  name: 'ops',
  group: 'Recover',
  summary: 'List past operations, newest first',
  description: 'The newest 100 are kept, with their commits under refs/backups.',
  options: { limit: { type: 'number', aliases: ['n'], summary: 'How many to list; all by default' } },
  examples: [['st ops -n 5', 'The last five, with the ids that st undo takes']],
  async run({ limit = Infinity }, session) {
    const { listOperations } = await import('../../actions/operations.js');
    return listOperations(await session.project(), limit);
  },
  render: ({ operations }, style) =>
    operations.length === 0
      ? ['No operations yet.']
      : alignColumns(
          operations.map(({ id, startedAt, command, state, branches, effects }) => [
            style.yellow(shortOperationId(id)),
            style.dim(localTime(startedAt)),
            command,
            state === 'done' ? '' : style.cyan(state),
            style.dim(describeReach(branches, effects)),
          ]),
        ),
});

function describeReach(branches: string[], effects: string[]): string {
  if (!effects.some((kind) => kind === 'push' || kind.startsWith('pr-'))) return listOf(branches, 3);
  return branches.length > 0 ? `${listOf(branches, 3)} (and the remote)` : 'the remote';
}
