import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'abort',
  group: 'Update',
  summary: 'Give up on a conflict and put everything back',
  description:
    'Branches that the paused command had already restacked go back too. The changes of a paused modify return, staged.',
  changes: true,
  examples: [['st abort', 'As if the paused command had never run']],
  async run(_, session) {
    const { abortOperation } = await import('../../actions/abort.js');
    return abortOperation(await session.project(), session.dryRun);
  },
  render: ({ command }, style) => [style.done('Aborted', 'abort', `st ${command}`)],
});
