import type { Reach, Scope } from '../engine/graph/scope.js';
import type { ArgsOf, Command, OptionSpecs, Session } from './declaration.js';

export const GLOBAL_OPTIONS = {
  json: { type: 'boolean', summary: 'Print one JSON object, and never prompt' },
  quiet: { type: 'boolean', aliases: ['q'], summary: 'Print only warnings and errors' },
  verbose: { type: 'boolean', aliases: ['v'], summary: 'Show each git command and request' },
  yes: { type: 'boolean', aliases: ['y'], summary: 'Answer yes to confirmations' },
  'no-interactive': { type: 'boolean', aliases: ['no-prompt'], summary: 'Never prompt or open an editor' },
  C: { type: 'string', completes: 'path', summary: 'Run as if started in this folder' },
  help: { type: 'boolean', aliases: ['h'], summary: 'Show help' },
} as const satisfies OptionSpecs;

const DRY_RUN_OPTION = {
  'dry-run': { type: 'boolean', summary: 'Show what would happen, and change nothing' },
} as const satisfies OptionSpecs;

/** The options that are a command's own, as opposed to the global ones. */
export function ownOptions(command: Command): OptionSpecs {
  return { ...command.options, ...(command.changes ? DRY_RUN_OPTION : {}) };
}

const REACHES: Reach[] = ['only', 'upstack', 'downstack', 'stack', 'all'];
const others = (reach: Reach): Reach[] => REACHES.filter((other) => other !== reach);

export const BRANCH_OPTION = {
  branch: {
    type: 'string',
    completes: 'branch',
    aliases: ['b'],
    summary: 'Work from this branch, not the current one',
  },
} as const satisfies OptionSpecs;

export const SCOPE_OPTIONS = {
  only: { type: 'boolean', conflicts: others('only'), summary: 'The branch alone' },
  upstack: { type: 'boolean', conflicts: others('upstack'), summary: 'The branch and all above it' },
  downstack: { type: 'boolean', conflicts: others('downstack'), summary: 'The branch and all beneath it' },
  stack: {
    type: 'boolean',
    conflicts: others('stack'),
    summary: 'The branch, all beneath it and all above it',
  },
  all: { type: 'boolean', conflicts: others('all'), summary: 'Every tracked branch' },
  ...BRANCH_OPTION,
} as const satisfies OptionSpecs;

/** `usual` applies when neither a reach nor a branch is given. */
export function scopeOf(args: ArgsOf<typeof SCOPE_OPTIONS>, usual: Reach = 'stack'): Scope {
  const reach =
    REACHES.find((name) => args[name]) ?? (usual === 'all' && args.branch !== undefined ? 'stack' : usual);
  return { reach, branch: args.branch };
}

export const AUTO_STASH_OPTION = {
  'auto-stash-pop': {
    type: 'boolean',
    summary: 'Set uncommitted changes aside where they are in the way, in any worktree, and bring them back',
  },
} as const satisfies OptionSpecs;

/** These end a paused command, and so bring back what it had set aside. */
const RESUMING = ['continue', 'abort', 'resolve'];

/** The `data` of such a command has `stashConflicts`. */
export function canStash({ name, options = {} }: Command): boolean {
  return 'auto-stash-pop' in options || RESUMING.includes(name);
}

export const NO_VERIFY_OPTION = {
  'no-verify': { type: 'boolean', summary: "Skip git's hooks" },
} as const satisfies OptionSpecs;

export const TICKET_OPTIONS = {
  ticket: {
    type: 'string',
    completes: 'ticket',
    aliases: ['t'],
    summary: "Link this ticket; by default the parent's is inherited",
  },
  'no-ticket': { type: 'boolean', conflicts: ['ticket'], summary: 'Link no ticket' },
} as const satisfies OptionSpecs;

export function ticketOf(args: ArgsOf<typeof TICKET_OPTIONS>): string | null | undefined {
  return args['no-ticket'] ? null : args.ticket;
}

export const BRANCH_POSITIONAL = {
  name: { type: 'string', completes: 'branch', summary: 'The branch; the current one by default' },
} as const;

/** What the commands that reshape one branch declare alike. */
export const RESHAPING = {
  group: 'Reshape',
  positionals: BRANCH_POSITIONAL,
  options: { ...BRANCH_OPTION, ...NO_VERIFY_OPTION, ...AUTO_STASH_OPTION },
  changes: true,
} as const;

/** What each of them passes on. */
export function reshapeOptionsOf(
  args: ArgsOf<typeof BRANCH_POSITIONAL & typeof RESHAPING.options>,
  { dryRun }: Session,
): { branch: string | undefined; autoStash: boolean; dryRun: boolean } {
  return { branch: args.name ?? args.branch, autoStash: args['auto-stash-pop'], dryRun };
}

const SHORTEST_INTERVAL = 0.01;

/** For the commands that wait for checks. */
export function waitTimesOf(
  args: Record<'interval' | 'timeout' | 'settle', number | undefined>,
): Record<'intervalSeconds' | 'timeoutMinutes' | 'settleSeconds', number> {
  return {
    intervalSeconds: Math.max(args.interval ?? 15, SHORTEST_INTERVAL),
    timeoutMinutes: args.timeout ?? 30,
    settleSeconds: args.settle ?? 30,
  };
}
