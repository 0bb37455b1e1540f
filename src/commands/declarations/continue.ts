import type { SubmitInput } from '../../actions/submit/input.js';
import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { renderSubmitted } from '../render/submit.js';
import { NO_VERIFY_OPTION } from '../shared-options.js';

export default defineCommand({
  name: 'continue',
  aliases: ['cont'],
  group: 'Update',
  summary: 'Go on after resolving a conflict',
  description:
    'It finishes the whole paused command: the rebase, the branches above, and a submit that was waiting.',
  options: {
    all: { type: 'boolean', aliases: ['a'], summary: 'Stage the resolved files first' },
    ...NO_VERIFY_OPTION,
  },
  changes: true,
  examples: [['st continue', 'After git add on each resolved file']],
  async run({ all }, session) {
    const { continueOperation } = await import('../../workflows/continue.js');
    return continueOperation(
      await session.project(),
      { all, dryRun: session.dryRun },
      async (operation, input) =>
        (await import('../../actions/submit/submit.js')).submitIn(operation, input as SubmitInput),
    );
  },
  render: ({ command, restacked, submitted }, style) => [
    ...renderRestacked(restacked, style),
    ...(submitted ? renderSubmitted(submitted, style) : []),
    style.done('Finished', 'finish', `st ${command}`),
  ],
});
