import type { Frozen } from '../../actions/freeze.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import { BRANCH_POSITIONAL, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

const common = {
  group: 'Reshape',
  positionals: BRANCH_POSITIONAL,
  options: SCOPE_OPTIONS,
  changes: true,
} as const;

async function run(
  frozen: boolean,
  args: ArgsOf<typeof SCOPE_OPTIONS & typeof BRANCH_POSITIONAL>,
  session: Session,
): Promise<Frozen> {
  const { setFrozen } = await import('../../actions/freeze.js');
  const scope = scopeOf({ ...args, branch: args.name ?? args.branch }, 'only');
  return setFrozen(await session.project(), { frozen, scope, dryRun: session.dryRun });
}

export const freeze = defineCommand({
  ...common,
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
  ...common,
  name: 'unfreeze',
  summary: 'Let a frozen branch be rewritten and pushed again',
  examples: [['st unfreeze --stack', 'After taking a stack over']],
  run: (args, session) => run(false, args, session),
  render: ({ branches }, style) =>
    branches.length > 0
      ? branches.map((name) => style.done('Unfroze', 'unfreeze', style.bold(name)))
      : ['Nothing was frozen.'],
});
