import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'fix',
  aliases: ['stack fix'],
  group: 'Recover',
  summary: 'Repair what st validate finds',
  description:
    'It mends cycles, missing or renamed parents, bad bases, corrupt metadata, fields that another tool dropped, and vanished worktrees. No commit is rewritten.',
  changes: true,
  examples: [['st fix --dry-run', 'See each problem with its repair']],
  async run(_args, session) {
    const { fixStacks } = await import('../../actions/fix.js');
    return fixStacks(await session.project(), { dryRun: session.dryRun });
  },
  render: ({ problems }, style) =>
    problems.length === 0
      ? ['Nothing needs fixing.']
      : problems.flatMap(({ message, repair }) => [
          style.done('Fixed:', 'fix:', `${message}.`),
          `  ${style.dim(`repair: ${repair}`)}`,
        ]),
});
