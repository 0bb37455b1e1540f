import { plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderReshaped } from '../render/reshape.js';
import { renderRestacked } from '../render/restack.js';
import {
  AUTO_STASH_OPTION,
  BRANCH_OPTION,
  BRANCH_POSITIONAL,
  NO_VERIFY_OPTION,
  reshapeOptionsOf,
} from '../shared-options.js';
import { commitMessageOf } from '../text-input.js';

export const fold = defineCommand({
  name: 'fold',
  aliases: ['branch fold'],
  group: 'Reshape',
  summary: 'Join a branch and its parent into one',
  description: "The commits of both stay. The parent's name and PR are kept.",
  positionals: BRANCH_POSITIONAL,
  options: {
    keep: { type: 'boolean', aliases: ['k'], summary: "Keep this branch's name and PR instead" },
    ...BRANCH_OPTION,
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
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
  name: 'squash',
  aliases: ['branch squash'],
  group: 'Reshape',
  summary: "Make one commit of a branch's commits",
  positionals: BRANCH_POSITIONAL,
  options: {
    message: {
      type: 'list',
      verbatim: true,
      aliases: ['m'],
      summary: 'The message; by default all of theirs',
    },
    ...BRANCH_OPTION,
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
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
