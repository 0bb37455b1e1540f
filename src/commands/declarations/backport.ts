import { shellWord } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { AUTO_STASH_OPTION } from '../shared-options.js';

export default defineCommand({
  name: 'backport',
  group: 'Update',
  summary: "Copy a ticket's PRs, a PR or a branch onto another trunk, as a new stack",
  description:
    'The work may have landed or not. It is copied in memory, one branch for each PR, and each commit names its origin. Work that the trunk has is skipped. A backport never moves its ticket. On a conflict it opens an ordinary git rebase and exits 3.',
  positionals: {
    target: {
      type: 'string',
      required: true,
      summary: "A ticket, a PR's number or address, or a branch",
    },
  },
  options: {
    onto: { type: 'string', summary: 'The trunk to copy it onto (required)' },
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [
    ['st backport ENG-12 --onto release/1.x', 'Every PR of the ticket'],
    ['st backport 12 --onto release/1.x --dry-run', 'See what a copy of PR 12 would be'],
  ],
  async run({ target, onto, 'auto-stash-pop': autoStash }, session) {
    const { backport } = await import('../../actions/backport/backport.js');
    return backport(await session.project(), { target, onto, autoStash, dryRun: session.dryRun });
  },
  render({ onto, branches, skipped, operation }, style) {
    const top = branches.findLast(({ action }) => action === 'created');
    return [
      ...skipped.map(({ source, reason, in: where }) =>
        reason === 'present'
          ? `Skipped ${source}: ${where} already has it`
          : `Skipped ${source}: ${where} already backports it`,
      ),
      ...branches.map(({ name, parent, source, action }) =>
        action === 'created'
          ? style.done('Copied', 'copy', `${source} to ${style.bold(name)}, on ${parent}`)
          : `${source} is already copied to ${style.bold(name)}`,
      ),
      ...(top ? [] : [`Nothing is left to copy onto ${onto}.`]),
      // A preview has made no branch to submit.
      ...(top && operation !== null
        ? [`Open the PRs with \`st submit --branch ${shellWord(top.name)}\`.`]
        : []),
    ];
  },
});
