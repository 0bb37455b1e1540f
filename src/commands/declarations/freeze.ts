import type { Frozen } from '../../actions/freeze.js';
import { heldScope, HOLD_COMMAND, type HoldArgs } from '../branch-holds.js';
import { defineCommand, type Session } from '../declaration.js';

async function run(frozen: boolean, args: HoldArgs, session: Session): Promise<Frozen> {
  const { setFrozen } = await import('../../actions/freeze.js');
  const scope = heldScope(args);
  return setFrozen(await session.project(), { frozen, scope, dryRun: session.dryRun });
}

export const freeze = defineCommand({
  ...HOLD_COMMAND,
  name: 'freeze',
  summary: 'Keep a branch from being rewritten or pushed',
  description: 'You can still stack on it, and sync still takes in what its owner pushes.',
  examples: [['st freeze their-api --downstack', "A colleague's part of the stack"]],
  run: (args, session) => run(true, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Froze', 'freeze', style.bold(name)))
      : ['Frozen already.'],
});

export const unfreeze = defineCommand({
  ...HOLD_COMMAND,
  name: 'unfreeze',
  summary: 'Let a frozen branch be rewritten and pushed again',
  examples: [['st unfreeze --stack', 'After taking a stack over']],
  run: (args, session) => run(false, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Unfroze', 'unfreeze', style.bold(name)))
      : ['Nothing was frozen.'],
});
