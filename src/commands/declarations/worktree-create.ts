import { StitchError } from '../../core/errors.js';
import type { OpenedWorktree, WorktreeInput } from '../../workflows/worktrees/open.js';
import { defineCommand, type ArgsOf, type Session } from '../declaration.js';
import type { Style } from '../render/style.js';
import { renderMovedTickets } from '../render/tickets.js';

const OPTIONS = {
  ticket: { type: 'string', completes: 'ticket', aliases: ['t'], summary: 'Start this ticket there' },
  parent: {
    type: 'string',
    completes: 'branch',
    aliases: ['p', 'from'],
    summary: 'Stack a new branch on this one, not on trunk',
  },
  path: { type: 'string', completes: 'path', summary: 'Put the worktree in this folder' },
  force: { type: 'boolean', aliases: ['f'], summary: 'Take the ticket although someone else has claimed it' },
  'no-post-create': { type: 'boolean', summary: 'Do not run the worktree.postCreate command' },
} as const;

function inputOf(
  args: ArgsOf<typeof OPTIONS> & { name: string | undefined },
  { dryRun }: Session,
): WorktreeInput {
  const { name, ticket, parent, path, force } = args;
  if (name === undefined && ticket === undefined)
    throw new StitchError('invalid', 'Name a branch or a ticket.', {
      hints: ['see the branches with `st ls`'],
    });
  return { name, ticket, parent, path, force, noPostCreate: args['no-post-create'], dryRun };
}

function renderOpened(
  { path, branch, created, branchCreated, tickets }: OpenedWorktree,
  style: Style,
): string[] {
  if (!created) return [`${style.bold(branch)} is in ${path}`];
  const what = `${style.bold(branch)} in ${path}`;
  return [
    branchCreated ? style.done('Created', 'create', what) : style.done('Checked out', 'check out', what),
    ...renderMovedTickets(tickets, style),
  ];
}

export const worktreeCreate = defineCommand({
  name: 'worktree create',
  aliases: ['wt create', 'wt c', 'worktree add', 'wt add', 'wtc'],
  group: 'Parallel',
  summary: 'Give a branch, a stack or a ticket its own worktree',
  description:
    'A name that is no branch yet becomes a tracked branch on trunk. The submodules that are checked out here are checked out there, and then worktree.postCreate runs.',
  positionals: {
    name: {
      type: 'string',
      completes: 'branch-or-ticket',
      summary: "A branch, new or not, or a ticket's id",
    },
  },
  options: {
    ...OPTIONS,
    stack: {
      type: 'boolean',
      conflicts: ['ticket', 'parent', 'path'],
      summary: 'One worktree for each branch of its stack',
    },
  },
  changes: true,
  examples: [
    ['st worktree create payments', 'Work on payments in a folder of its own'],
    ['st wt create --ticket ENG-12', 'A branch and a worktree for the ticket'],
    ['st wt create --stack', 'A worktree for each branch of this stack'],
  ],
  async run(args, session) {
    const { createWorktree } = await import('../../workflows/worktrees/open.js');
    const project = await session.project();
    if (!args.stack) return { worktrees: [await createWorktree(project, inputOf(args, session))] };
    const input = { name: args.name, noPostCreate: args['no-post-create'], dryRun: session.dryRun };
    const { createStackWorktrees } = await import('../../actions/worktree-create.js');
    return { worktrees: await createStackWorktrees(project, input) };
  },
  render: ({ worktrees }, style) => worktrees.flatMap((opened) => renderOpened(opened, style)),
});

export const lane = defineCommand({
  name: 'lane',
  group: 'Parallel',
  summary: 'Start or re-enter a coding agent on a branch in its own worktree',
  description:
    'It makes the branch and the worktree, claims the ticket, and starts your agent there, in tmux when that is installed. With no terminal, or with --json, it neither attaches nor waits.',
  positionals: {
    name: {
      type: 'string',
      completes: 'branch-or-ticket',
      required: true,
      summary: "A branch, new or not, or a ticket's id",
    },
    prompt: { type: 'string', summary: 'What the agent is to do' },
  },
  options: {
    ...OPTIONS,
    agent: { type: 'string', summary: 'The shell command that starts the agent, in place of lane.agent' },
    'no-tmux': { type: 'boolean', summary: 'Run the agent in this terminal' },
  },
  changes: true,
  examples: [
    ['st lane flaky-tests "Fix the flaky checkout tests"', 'Start an agent on a new branch'],
    ['st lane flaky-tests', 'Go back to it'],
  ],
  async run(args, session) {
    const { openLane } = await import('../../actions/lane.js');
    const { prompt, agent, 'no-tmux': noTmux } = args;
    return openLane(await session.project(), { ...inputOf(args, session), prompt, agent, noTmux });
  },
  render: (data, style) => [
    ...renderOpened(data, style),
    {
      started: style.done('Started', 'start', `the agent in the tmux session ${data.session}`),
      running: `The agent is in the tmux session ${data.session}`,
      finished: style.done('Ran', 'run', 'the agent'),
      none: 'No agent runs there; the ai.agent or lane.agent setting names the one to start.',
    }[data.agent],
  ],
});
