import { StitchError } from '../core/errors.js';

/** A flag of `st mcp` that turns something on. */
export type Permission = 'allow-merge' | 'allow-force-push';
export type Permissions = Readonly<Record<Permission, boolean>>;

export function requirePermission(
  needs: Permission | undefined,
  permissions: Permissions,
  what: string,
): void {
  if (needs === undefined || permissions[needs]) return;
  throw new StitchError('refused', `${what} is turned off on this server.`, {
    outcome: 'Nothing was changed.',
    hints: [`ask the user to do it, or to start the server with \`st mcp --${needs}\``],
    details: { needs: `--${needs}` },
  });
}

/** How much of a command is offered as a tool. The rest comes from its declaration. */
export interface Offer {
  /** Its positionals and options. `scope` stands for the five scope flags; `dry-run` is implied. */
  takes?: readonly string[];
  /** What the command would ask a person for. */
  requires?: readonly string[];
  /** It removes or rewrites something, rather than only adding. */
  destructive?: boolean;
  /** In place of a declared description that speaks of the terminal. */
  description?: string;
  needs?: Permission;
  /** Further options, each behind a flag. */
  guarded?: Readonly<Record<string, Permission>>;
}

const SCOPED = ['scope', 'branch'];
const TICKET_FIELDS = ['title', 'body', 'priority', 'kind', 'label', 'depends-on', 'group'];

/**
 * Nothing is offered unless it is named here, so a new command or flag cannot open a way round the guards.
 * Left out on purpose: whatever runs a program, changes settings or credentials, reads a file, or skips hooks.
 */
export const OFFERS: Readonly<Record<string, Offer>> = {
  ls: { takes: SCOPED, description: 'Start here: every branch with its parent, ticket and PR. No network.' },
  log: { takes: SCOPED },
  info: { takes: ['branch'] },
  diff: { takes: ['stat', ...SCOPED] },
  ci: { takes: SCOPED, description: '' },
  comments: { takes: ['target'], description: '' },

  checkout: { takes: ['branch'], requires: ['branch'] },
  up: { takes: ['steps'] },
  down: { takes: ['steps'] },
  top: {},
  bottom: {},

  create: { takes: ['name', 'message', 'all', 'parent', 'insert', 'ticket', 'no-ticket'] },
  modify: { takes: ['message', 'all', 'commit', 'into'], destructive: true },
  track: { takes: ['branch', 'parent', 'ticket'], description: '' },
  untrack: { takes: ['branch', 'upstack'], destructive: true },

  restack: {
    takes: [...SCOPED, 'auto-stash-pop'],
    destructive: true,
    description: 'Uncommitted edits are carried along. A conflict pauses it.',
  },
  continue: { takes: ['all'], destructive: true },
  abort: { destructive: true },
  sync: {
    takes: ['push', 'remote', 'pr', 'no-restack', 'no-delete', 'resolve', 'shape', 'auto-stash-pop'],
    destructive: true,
    description: '',
  },
  lock: { takes: ['branch'], description: '' },
  unlock: { takes: ['branch'], destructive: true },
  backport: {
    takes: ['target', 'onto', 'auto-stash-pop'],
    requires: ['onto'],
    description: 'Landed or not. It stays on the current branch. A conflict pauses it.',
  },
  submit: {
    takes: ['draft', 'ready', 'no-pr', 'title', 'body', 'reviewers', 'labels', 'assignees', ...SCOPED],
    guarded: { force: 'allow-force-push' },
    destructive: true,
  },
  merge: {
    takes: [
      'target',
      'all',
      'when-ready',
      'no-wait',
      'method',
      'strategy',
      'timeout',
      'settle',
      'local',
      'push',
    ],
    needs: 'allow-merge',
    destructive: true,
    description:
      'It stops with not_ready at the first PR that is not ready; another call goes on from there.',
  },

  undo: { takes: ['id', 'yes', 'no-push', 'skip-changed'], destructive: true },
  // The push that it repeats may have been a forced one.
  redo: { takes: ['id', 'no-push', 'skip-changed'], guarded: { yes: 'allow-force-push' }, destructive: true },
  ops: { takes: ['limit'] },

  move: { takes: ['onto', 'branch', 'only'], requires: ['onto'], destructive: true },
  fold: { takes: ['branch', 'keep'], destructive: true },
  squash: { takes: ['branch', 'message'], destructive: true },
  split: {
    takes: ['branch', 'at', 'file', 'pick'],
    destructive: true,
    description: 'They go beneath it. With dryRun alone it lists the commits and numbered hunks.',
  },
  rename: {
    takes: ['name', 'branch'],
    destructive: true,
    description: 'If it has a PR, the next submit opens a new one.',
  },
  delete: { takes: ['branch', 'force', 'upstack'], destructive: true },

  'ticket new': {
    takes: TICKET_FIELDS,
    description: 'It assigns the id. With numbered ticket files, dryRun shows the next.',
  },
  'ticket ls': {
    takes: ['ready', 'all', 'status', 'label', 'priority', 'group', 'assignee', 'search', 'limit'],
  },
  'ticket board': { takes: ['all', 'label', 'group'] },
  'ticket stats': { takes: ['all'] },
  'ticket show': { takes: ['id'] },
  'ticket start': { takes: ['id', 'name', 'parent', 'as'], requires: ['id'] },
  'ticket claim': { takes: ['id', 'minutes', 'release', 'as'] },
  'ticket status': { takes: ['id', 'state'], destructive: true },
  'ticket comment': { takes: ['id', 'body'], requires: ['body'] },
  'ticket edit': {
    takes: ['id', ...TICKET_FIELDS, 'remove-label', 'remove-dependency', 'remove-group'],
    destructive: true,
  },
  'ticket link': { takes: ['id', ...SCOPED], destructive: true },
  'ticket validate': { description: '' },
  'ticket reconcile': { destructive: true },
};
