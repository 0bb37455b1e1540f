import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'untrack',
  aliases: ['branch untrack'],
  group: 'Build',
  summary: 'Take a branch out of its stack, keeping its commits',
  positionals: {
    branch: { type: 'string', completes: 'branch', summary: 'The branch; the current one by default' },
  },
  options: { upstack: { type: 'boolean', summary: 'Also untrack all above it' } },
  changes: true,
  examples: [['st untrack spike', 'Stop restacking and submitting spike']],
  async run({ branch, upstack }, session) {
    const { untrackBranch } = await import('../../actions/track.js');
    return untrackBranch(await session.project(), { branch, upstack, dryRun: session.dryRun });
  },
  render: ({ branches }, style) =>
    branches.map((branch) => style.done('Untracked', 'untrack', style.bold(branch))),
});
