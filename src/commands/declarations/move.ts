import { StitchError } from '../../core/errors.js';
import { defineCommand } from '../declaration.js';
import { choosingIfAmbiguous, type Prompts } from '../prompts.js';
import { renderReshaped } from '../render/reshape.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION, RESHAPING, reshapeOptionsOf } from '../shared-options.js';

export const move = defineCommand({
  ...RESHAPING,
  name: 'move',
  aliases: ['reparent', 'branch reparent', 'upstack onto'],
  summary: 'Put a branch, and all above it, on another parent',
  options: {
    onto: {
      type: 'string',
      completes: 'branch',
      aliases: ['parent', 'o'],
      summary: 'The new parent; asked for if left out',
    },
    only: { type: 'boolean', summary: 'Leave its children behind, on its old parent' },
    ...RESHAPING.options,
  },
  examples: [['st move --onto main', 'Make this the bottom of a stack of its own']],
  async run(args, session) {
    if (args.onto === undefined && !session.prompts)
      throw new StitchError('invalid', '--onto is missing.', { hints: ['st move --onto <branch>'] });
    const { moveBranch } = await import('../../actions/move.js');
    const project = await session.project();
    return choosingIfAmbiguous(session.prompts, 'Onto which branch?', (onto = args.onto) =>
      moveBranch(project, { ...reshapeOptionsOf(args, session), onto, only: args.only }),
    );
  },
  render: renderReshaped,
});

export const detach = defineCommand({
  ...RESHAPING,
  name: 'detach',
  summary: 'Take a branch out of its stack, onto trunk',
  description: 'Its children move down to its old parent, without its commits.',
  examples: [['st detach hotfix', 'So that it can land by itself']],
  async run(args, session) {
    const { moveBranch } = await import('../../actions/move.js');
    return moveBranch(
      await session.project(),
      { ...reshapeOptionsOf(args, session), onto: null, only: true },
      'detach',
    );
  },
  render: renderReshaped,
});

async function askForOrder(prompts: Prompts, run: string[]): Promise<string[]> {
  const order: string[] = [];
  for (let left = run; left.length > 1; left = run.filter((name) => !order.includes(name))) {
    order.push(
      await prompts.choose(
        order.length === 0 ? 'Which goes at the bottom?' : `Which goes on ${order.at(-1)}?`,
        left,
      ),
    );
  }
  return [...new Set([...order, ...run])];
}

export const reorder = defineCommand({
  name: 'reorder',
  group: 'Reshape',
  summary: 'Change the order of branches in a stack',
  description: 'What stood on the top one stays on top. The next submit keeps every PR open.',
  positionals: {
    branches: {
      type: 'list',
      completes: 'branch',
      summary: 'The new order, bottom first; asked for if left out',
    },
  },
  options: { ...NO_VERIFY_OPTION, ...AUTO_STASH_OPTION },
  changes: true,
  examples: [['st reorder ui api', 'Swap api and ui']],
  async run(args, session) {
    const { currentRun, reorderBranches } = await import('../../actions/move.js');
    const project = await session.project();
    const { prompts, dryRun } = session;
    const order =
      args.branches.length === 0 && prompts
        ? await askForOrder(prompts, await currentRun(project))
        : args.branches;
    return reorderBranches(project, { order, autoStash: args['auto-stash-pop'], dryRun });
  },
  render: renderReshaped,
});
