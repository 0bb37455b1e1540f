import type { Locked } from '../../actions/lock.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import { BRANCH_POSITIONAL, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

const common = {
  group: 'Reshape',
  positionals: BRANCH_POSITIONAL,
  options: SCOPE_OPTIONS,
  changes: true,
} as const;

async function run(
  locked: boolean,
  args: ArgsOf<typeof SCOPE_OPTIONS & typeof BRANCH_POSITIONAL>,
  session: Session,
): Promise<Locked> {
  const { setLocked } = await import('../../actions/lock.js');
  const scope = scopeOf({ ...args, branch: args.name ?? args.branch }, 'only');
  return setLocked(await session.project(), { locked, scope, dryRun: session.dryRun });
}

export const lock = defineCommand({
  ...common,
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
  ...common,
  name: 'unlock',
  summary: 'Lift a lock, for every clone',
  examples: [['st unlock --stack', 'Once the stack may move again']],
  run: (args, session) => run(false, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Unlocked', 'unlock', style.bold(name)))
      : ['Nothing was locked.'],
});
