import type { HunkPlace } from '../../actions/absorb/absorb.js';
import type { WhyLeft } from '../../actions/absorb/homes.js';
import { shortId } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION } from '../shared-options.js';

const WHY_LEFT: Record<WhyLeft, string> = {
  trunk: 'no commit of this stack touched these lines',
  frozen: 'no commit above the frozen branch touched these lines',
  merge: 'no commit since the last merge touched these lines',
  needsRestack: 'the branches beneath can be searched only after `st restack`',
  adjacent: 'a later commit changed the lines beside these',
  wholeFile: 'it is a change to the whole file',
};

function place({ path, newStart, oldCount, newCount }: HunkPlace): string {
  return oldCount + newCount === 0 ? path : `${path}:${Math.max(newStart, 1)}`;
}

export default defineCommand({
  name: 'absorb',
  group: 'Reshape',
  summary: 'Amend each staged hunk into the commit that last touched its lines',
  description: 'A hunk with no clear home stays staged. Trunk and frozen branches are never changed.',
  options: {
    all: { type: 'boolean', aliases: ['a'], summary: 'Stage changes to tracked files first' },
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [
    ['st absorb -a', 'Send each fix to its commit'],
    ['st absorb --dry-run', 'See where the staged hunks would go'],
  ],
  async run(args, session) {
    const { absorb } = await import('../../actions/absorb/absorb.js');
    return absorb(await session.project(), {
      all: args.all,
      autoStash: args['auto-stash-pop'],
      dryRun: session.dryRun,
    });
  },
  render: ({ absorbed, dropped, restacked, left }, style) => [
    ...absorbed.map(({ branch, commit, ...hunk }) =>
      style.done(
        'Absorbed',
        'absorb',
        `${place(hunk)} into ${style.bold(branch)}, ${shortId(commit.oid)} ${commit.subject}`,
      ),
    ),
    ...dropped.map(({ oid, subject }) => `  dropped ${shortId(oid)} ${subject}: nothing is left of it`),
    ...renderRestacked(restacked, style),
    ...left.map((hunk) => `${place(hunk)} stays staged: ${WHY_LEFT[hunk.reason]}`),
  ],
});
