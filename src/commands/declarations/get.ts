import { defineCommand } from '../declaration.js';
import { renderTaken } from '../render/taken.js';

export default defineCommand({
  name: 'get',
  aliases: ['downstack get'],
  group: 'Update',
  summary: "Fetch a colleague's stack, with its parents, PRs and tickets",
  description:
    'Run it again to take their updates. It never overwrites commits that only this clone has: if a branch has changed on both sides, it changes nothing and exits 9.',
  positionals: {
    target: {
      type: 'string',
      required: true,
      summary: "A PR's number or address, or a branch on the remote",
    },
  },
  options: {
    downstack: { type: 'boolean', summary: 'Leave out what stands above it' },
    'no-checkout': { type: 'boolean', summary: 'Stay on the current branch' },
    freeze: {
      type: 'boolean',
      summary: 'Freeze the branches, so that Stitch neither rewrites nor pushes them',
    },
  },
  changes: true,
  examples: [
    ['st get 12', 'The stack that PR 12 is in'],
    ['st get api --downstack --freeze', 'api and all beneath it, to build on'],
  ],
  async run({ target, downstack, freeze, 'no-checkout': noCheckout }, session) {
    const { getStack } = await import('../../workflows/getting/get.js');
    return getStack(await session.project(), {
      target,
      downstack,
      freeze,
      noCheckout,
      dryRun: session.dryRun,
    });
  },
  render: ({ branch, checkedOut, branches }, style) => [
    ...branches.map((taken) => renderTaken(taken, style)),
    ...(checkedOut ? [style.done('On', 'be on', style.bold(branch))] : []),
  ],
});
