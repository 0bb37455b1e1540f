import { plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'validate',
  aliases: ['stack validate'],
  group: 'Recover',
  summary: 'Check the stacks, and exit 1 if st fix has something to repair',
  description: 'A branch that only needs a restack is not a problem.',
  examples: [['st validate --json', 'Problems are listed in error.details.problems']],
  async run(_args, session) {
    const { validateStacks } = await import('../../workflows/health/validate.js');
    return validateStacks(await session.project());
  },
  render: ({ branches }, style) => [
    `${style.green('✓')} No problems in ${plural(branches.length, 'branch', 'branches')}.`,
  ],
});
