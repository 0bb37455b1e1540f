import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'restack',
  aliases: ['stack restack'],
  shorthands: {
    'upstack restack': ['--upstack'],
    'downstack restack': ['--downstack'],
    'branch restack': ['--only'],
  },
  group: 'Update',
  summary: "Put each branch of the stack on its parent's tip",
  description:
    'It works in memory, so uncommitted edits are carried along. On a conflict it opens an ordinary git rebase and exits 3.',
  options: { ...SCOPE_OPTIONS, ...NO_VERIFY_OPTION, ...AUTO_STASH_OPTION },
  changes: true,
  examples: [
    ['st restack', 'The current stack'],
    ['st restack --all --dry-run', 'Find out whether anything would conflict'],
  ],
  async run(args, session) {
    const { restackBranches } = await import('../../actions/restack.js');
    return restackBranches(await session.project(), {
      scope: scopeOf(args),
      autoStash: args['auto-stash-pop'],
      dryRun: session.dryRun,
    });
  },
  render: ({ restacked }, style) =>
    restacked.length > 0 ? renderRestacked(restacked, style) : ['Nothing needs restacking.'],
});
