import type { Locked } from '../../actions/lock.js';
import { heldScope, HOLD_COMMAND, type HoldArgs } from '../branch-holds.js';
import { defineCommand, type Session } from '../declaration.js';

async function run(locked: boolean, args: HoldArgs, session: Session): Promise<Locked> {
  const { setLocked } = await import('../../actions/lock.js');
  const scope = heldScope(args);
  return setLocked(await session.project(), { locked, scope, dryRun: session.dryRun });
}

export const lock = defineCommand({
  ...HOLD_COMMAND,
  name: 'lock',
  summary: 'Keep every clone from restacking or pushing a branch',
  description: "The lock is kept in the branch's PR. You can still stack on the branch, and merge it.",
  examples: [['st lock api --downstack', 'While a release is tested from it']],
  run: (args, session) => run(true, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Locked', 'lock', style.bold(name)))
      : ['Locked already.'],
});

export const unlock = defineCommand({
  ...HOLD_COMMAND,
  name: 'unlock',
  summary: 'Lift a lock, for every clone',
  examples: [['st unlock --stack', 'Once the stack may move again']],
  run: (args, session) => run(false, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Unlocked', 'unlock', style.bold(name)))
      : ['Nothing was locked.'],
});
