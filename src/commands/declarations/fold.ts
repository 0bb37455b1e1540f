import { plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderReshaped } from '../render/reshape.js';
import { renderRestacked } from '../render/restack.js';
import { RESHAPING, reshapeOptionsOf } from '../shared-options.js';
import { commitMessageOf } from '../text-input.js';

export const fold = defineCommand({
  ...RESHAPING,
  name: 'fold',
  aliases: ['branch fold'],
  summary: 'Join a branch and its parent into one',
  description: "The commits of both stay. The parent's name and PR are kept.",
  options: {
    keep: { type: 'boolean', aliases: ['k'], summary: "Keep this branch's name and PR instead" },
    ...RESHAPING.options,
  },
  examples: [['st fold', 'This branch becomes part of the one beneath']],
  async run(args, session) {
    const { foldBranch } = await import('../../actions/fold.js');
    return foldBranch(await session.project(), { ...reshapeOptionsOf(args, session), keep: args.keep });
  },
  render: ({ deleted, ...rest }, style) => [
    style.done('Folded', 'fold', `${style.bold(deleted.join())} away, keeping its commits`),
    ...(rest.branches.length + rest.restacked.length > 0
      ? renderReshaped({ ...rest, deleted: [] }, style)
      : []),
  ],
});

export const squash = defineCommand({
  ...RESHAPING,
  name: 'squash',
  aliases: ['branch squash'],
  summary: "Make one commit of a branch's commits",
  options: {
    message: {
      type: 'list',
      verbatim: true,
      aliases: ['m'],
      summary: 'The message; by default all of theirs',
    },
    ...RESHAPING.options,
  },
  examples: [['st squash -m "Add the API"', 'Before review']],
  async run(args, session) {
    const { squashBranch } = await import('../../actions/squash.js');
    const message = commitMessageOf(args);
    return squashBranch(await session.project(), { ...reshapeOptionsOf(args, session), message });
  },
  render: ({ branch, commits, restacked }, style) => [
    style.done('Squashed', 'squash', `${plural(commits, 'commit')} of ${style.bold(branch)}`),
    ...renderRestacked(restacked, style),
  ],
});
