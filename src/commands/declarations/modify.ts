import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION } from '../shared-options.js';
import { commitMessageOf } from '../text-input.js';

export default defineCommand({
  name: 'modify',
  aliases: ['m'],
  group: 'Build',
  summary: 'Amend the current branch and restack what is above it',
  description: 'It takes what is staged. A branch with no commit of its own gets a new one.',
  options: {
    all: { type: 'boolean', aliases: ['a'], summary: 'Stage every change first, new files included' },
    message: { type: 'list', verbatim: true, aliases: ['m'], summary: 'The commit message' },
    commit: { type: 'boolean', aliases: ['c'], summary: 'Add a commit instead of amending the last' },
    into: {
      type: 'string',
      completes: 'branch',
      summary: 'Change this branch instead, and stay on the current one',
    },
    edit: { type: 'boolean', aliases: ['e'], summary: 'Edit the message in your editor' },
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [
    ['st modify -a', 'Fold every change into the last commit'],
    ['st modify -cam "Handle refunds"', 'Add a commit'],
    ['st modify --into api', 'Amend api with what is staged'],
  ],
  async run(args, session) {
    const { modifyBranch } = await import('../../actions/modify/modify.js');
    return modifyBranch(await session.project(), {
      message: commitMessageOf(args),
      all: args.all,
      commit: args.commit,
      into: args.into,
      edit: args.edit,
      noVerify: args['no-verify'],
      autoStash: args['auto-stash-pop'],
      dryRun: session.dryRun,
    });
  },
  render: ({ branch, amended, restacked }, style) => [
    amended
      ? style.done('Amended', 'amend', style.bold(branch))
      : style.done('Committed', 'commit', `on ${style.bold(branch)}`),
    ...renderRestacked(restacked, style),
  ],
});
