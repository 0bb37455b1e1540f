import { describe } from 'vitest';
import { FILL, runOnSmallDisk, skipped } from './small-disk.js';
import { STORIES } from './stories.js';
import type { Story } from './story.js';
import { sweepEach, type Fault } from './sweep.js';
import { tripwire } from './tripwire.js';

/** The nth point leaves n - 1 blocks free. The last is the first with which the command gets through. */
function blockByBlock(story: Story): Fault {
  const MOST_BLOCKS = 64;
  let enough = Infinity;
  return {
    survey: async (repo) => ({
      run: await runOnSmallDisk(repo, ':', story.command),
      points: Array.from({ length: MOST_BLOCKS }, (_, blocks) => ({ dull: blocks >= MOST_BLOCKS / 4 })),
    }),

    async strike(repo, nth) {
      if (nth > enough) return null;
      const leaveRoom = `${FILL}; truncate -s -$((${nth - 1} * $(getconf PAGESIZE))) "$FILLER"`;
      const run = await runOnSmallDisk(repo, leaveRoom, story.command);
      if (run.code === (story.goOn ? 3 : 0) && !run.stderr.includes('backups')) enough = nth;
      return { where: `${nth - 1} blocks free`, run };
    },
  };
}

describe('the disk fills before each git process that writes, and inside each ref transaction', () => {
  const fill = (story: Story) =>
    tripwire(['writing', 'locked'], FILL, (repo) => runOnSmallDisk(repo, ':', story.command));
  sweepEach('full', STORIES, fill, skipped);
});

// Each file takes a whole block, so this also fails the writes in the middle of one git process.
describe('the disk has room for one more block each time', () => {
  const stories = STORIES.filter(({ name }) => /^restack .*(content merge|conflict)/.test(name));
  sweepEach('blocks', stories, blockByBlock, skipped);
});
