import { listOf, shellWord, shortId } from '../../core/text.js';
import { AGENT_OPTIONS } from '../agent-options.js';
import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';

export default defineCommand({
  name: 'resolve',
  group: 'Assist',
  summary: 'Have your agent resolve the conflicts of a paused command',
  description:
    'The agent is sent only the conflicted files, and can replace only the conflicts in them. It goes on to the end of the restack, which st undo reverses, but never to a push.',
  options: {
    'max-rounds': { type: 'number', summary: 'Ask the agent at most this many times (5)' },
    'no-continue': {
      type: 'boolean',
      summary: "Stage this commit's resolution, and stop for you to read it",
    },
    ...AGENT_OPTIONS,
  },
  changes: true,
  examples: [
    ['st resolve', 'After st restack has stopped at a conflict'],
    ['st resolve --dry-run', 'List the files that would be sent'],
  ],
  async run({ agent, model, 'max-rounds': maxRounds, 'no-continue': noContinue }, session) {
    const { resolveConflicts } = await import('../../actions/resolve/resolve.js');
    return resolveConflicts(await session.project(), {
      agent,
      model,
      maxRounds,
      noContinue,
      dryRun: session.dryRun,
    });
  },
  render({ command, rounds, resolutions, restacked, finished }, style) {
    const lines = resolutions.map(({ branch, commit, files }) =>
      style.done(
        'Resolved',
        'resolve',
        `${listOf(files)} in ${style.bold(branch)}, at ${shortId(commit.oid)} ${commit.subject}`,
      ),
    );
    if (rounds === 0) return lines;
    if (!finished)
      return [...lines, `Read it with \`git diff --cached\`; \`st continue\` finishes \`st ${command}\`.`];
    const diffs = [...new Set(resolutions.map(({ branch }) => `\`st diff ${shellWord(branch)}\``))];
    return [
      ...lines,
      ...renderRestacked(restacked, style),
      style.done(
        'Finished',
        'finish',
        `st ${command}. Read the result with ${diffs.join(', ')}; \`st undo\` reverses it.`,
      ),
    ];
  },
});
