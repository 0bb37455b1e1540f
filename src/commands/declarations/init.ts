import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'init',
  group: 'Set up',
  summary: 'Record which branch is trunk',
  description: "It is needed only when Stitch guesses wrong. It writes this clone's own settings.",
  options: {
    trunk: { type: 'string', completes: 'branch', summary: 'The branch that stacks start from and land on' },
    remote: { type: 'string', summary: 'The remote that holds it' },
  },
  changes: true,
  examples: [['st init --trunk develop', 'Stack on develop']],
  async run({ trunk, remote }, session) {
    const { init } = await import('../../actions/init.js');
    return init(await session.project(), { trunk, remote, dryRun: session.dryRun });
  },
  render: ({ trunk }, style) => [style.done('Set', 'set', `trunk to ${style.bold(trunk)}`)],
});
