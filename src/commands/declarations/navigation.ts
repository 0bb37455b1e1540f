import type { Destination, Navigation } from '../../actions/navigate.js';
import type { TrunksChanged } from '../../actions/trunks.js';
import { StitchError } from '../../core/errors.js';
import { defineCommand, type Session } from '../declaration.js';
import { choosingIfAmbiguous } from '../prompts.js';
import type { Style } from '../render/style.js';

async function go(session: Session, destination: Destination): Promise<Navigation> {
  const { navigate } = await import('../../actions/navigate.js');
  const project = await session.project();
  return choosingIfAmbiguous(
    session.prompts,
    'Which branch?',
    (name) => navigate(project, name === undefined ? destination : { to: 'named', name }, session.dryRun),
    async (names) => (await import('../../actions/candidates.js')).describeBranches(project, names),
  );
}

function render({ from, to }: Navigation, style: Style): string[] {
  return [
    from === to ? `Already on ${style.bold(to)}` : style.done('Switched', 'switch', `to ${style.bold(to)}`),
  ];
}

const common = { group: 'Move', changes: true, render } as const;
const STEPS = { steps: { type: 'number', summary: 'How many branches; 1 by default' } } as const;

export const checkout = defineCommand({
  ...common,
  name: 'checkout',
  aliases: ['co', 'bco'],
  summary: 'Switch to a branch',
  description: 'A PR that no local branch has is fetched with its stack, as by `st get`.',
  positionals: {
    branch: {
      type: 'string',
      completes: 'branch-or-ticket',
      summary: "A branch, its PR's number or address, or its ticket; asked for if left out",
    },
  },
  examples: [
    ['st checkout', 'Search the stacks by name, ticket, PR or title'],
    ['st checkout api', 'By name'],
    ['st checkout 12', 'The branch of PR 12'],
  ],
  run({ branch }, session) {
    if (branch === undefined && !session.prompts) {
      throw new StitchError('invalid', '<branch> is missing.', { hints: ['usage: st checkout <branch>'] });
    }
    return go(
      session,
      branch === undefined
        ? { to: 'any' }
        : branch === '-'
          ? { to: 'previous' }
          : { to: 'named', name: branch },
    );
  },
});

export const up = defineCommand({
  ...common,
  name: 'up',
  aliases: ['u', 'bu'],
  summary: 'Switch to the child branch',
  positionals: STEPS,
  examples: [['st up 2', 'Two branches towards the top']],
  run: ({ steps = 1 }, session) => go(session, { to: 'up', steps }),
});

export const down = defineCommand({
  ...common,
  name: 'down',
  aliases: ['d', 'bd'],
  summary: 'Switch to the parent branch',
  positionals: STEPS,
  examples: [['st down', 'One branch towards trunk']],
  run: ({ steps = 1 }, session) => go(session, { to: 'down', steps }),
});

export const top = defineCommand({
  ...common,
  name: 'top',
  summary: 'Switch to the top of the stack',
  examples: [['st top', 'The branch with nothing above it']],
  run: (_, session) => go(session, { to: 'top' }),
});

export const bottom = defineCommand({
  ...common,
  name: 'bottom',
  summary: 'Switch to the bottom of the stack',
  examples: [['st bottom', 'The branch that stands on trunk']],
  run: (_, session) => go(session, { to: 'bottom' }),
});

export const trunk = defineCommand({
  ...common,
  name: 'trunk',
  aliases: ['t'],
  summary: 'Switch to a trunk, or add or remove one',
  description:
    'A trunk is never rewritten, force-pushed or proposed. `--add` and `--remove` edit the setting `trunks`: in `.st.yml` if it comes from there, and otherwise for this clone.',
  positionals: {
    name: { type: 'string', completes: 'branch', summary: "The trunk; by default the current stack's" },
  },
  options: {
    add: {
      type: 'string',
      completes: 'branch',
      conflicts: ['remove'],
      summary: 'Make this branch, or those that match a glob, a trunk',
    },
    remove: {
      type: 'string',
      completes: 'branch',
      summary: 'Make this an ordinary branch, or take a glob off the list',
    },
  },
  examples: [
    ['st trunk', 'Before starting a new stack'],
    ['st trunk --add release/1.x', 'Let stacks stand on a release branch'],
    ['st trunk release/1.x', 'Switch to it'],
  ],
  async run({ name, add, remove }, session): Promise<Navigation | TrunksChanged> {
    const entry = add ?? remove;
    if (entry === undefined) return go(session, { to: 'trunk', name });
    if (name !== undefined)
      throw new StitchError('invalid', 'Add or remove one name or glob at a time.', {
        hints: ["quote a glob, as in `st trunk --add 'release/*'`"],
      });
    const { changeTrunks } = await import('../../actions/trunks.js');
    const action = add === undefined ? 'remove' : 'add';
    return changeTrunks(await session.project(), { action, name: entry, dryRun: session.dryRun });
  },
  render(result, style) {
    if (!('action' in result)) return render(result, style);
    const name = style.bold(result.name);
    if (!result.changed) return [`${name} is ${result.action === 'add' ? 'already' : 'not'} a trunk.`];
    return result.action === 'add'
      ? [style.done('Added', 'add', `${name} to the trunks`)]
      : [style.done('Marked', 'mark', `${name} as no trunk`)];
  },
});

export const prev = defineCommand({
  ...common,
  name: 'prev',
  aliases: ['p'],
  summary: 'Switch to the branch you were on before',
  examples: [['st prev', 'Like git switch -']],
  run: (_, session) => go(session, { to: 'previous' }),
});
