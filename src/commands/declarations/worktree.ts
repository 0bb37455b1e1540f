import { writeFileSync } from 'node:fs';
import { listOf } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { choosingIfAmbiguous, askingIfRefused } from '../prompts.js';
import { alignColumns } from '../render/columns.js';
import { renderRestacked } from '../render/restack.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION } from '../shared-options.js';

const NAME = {
  type: 'string',
  completes: 'branch',
  summary: 'Its branch, folder name, ticket or path',
} as const;

export const worktreeList = defineCommand({
  name: 'worktree list',
  aliases: ['worktree ls', 'wt list', 'wt ls', 'wt'],
  group: 'Parallel',
  summary: 'List the worktrees',
  examples: [['st wt list', 'Each with its branch, ticket and state']],
  async run(_, session) {
    const { describeWorktrees } = await import('../../actions/worktree-list.js');
    return describeWorktrees(await session.project());
  },
  render: ({ worktrees }, style) =>
    alignColumns(
      worktrees.map(({ current, branch, ticket, dirty, offline, activity, session, path }) => [
        current ? '*' : ' ',
        branch === null ? style.dim('detached') : style.bold(branch),
        ticket ?? '',
        [dirty && 'uncommitted changes', offline && 'offline', activity, session && 'agent running']
          .filter(Boolean)
          .join(', '),
        style.dim(path),
      ]),
    ),
});

export const worktreeGo = defineCommand({
  name: 'worktree go',
  aliases: ['wt go', 'wtgo'],
  group: 'Parallel',
  summary: "Change to a worktree's folder",
  description: 'It prints the path. With `st shell-setup` in place, your shell changes to it.',
  positionals: { name: NAME },
  examples: [['st wt go payments', 'Go to where payments is checked out']],
  async run({ name }, session) {
    const { findWorktree } = await import('../../workflows/worktrees/find.js');
    const project = await session.project();
    const { path, branch } = await choosingIfAmbiguous(
      session.prompts,
      'Go to which worktree?',
      (chosen = name) => findWorktree(project, chosen),
    );
    const { env, reporter } = session.host;
    if (env.ST_CD_FILE) writeFileSync(env.ST_CD_FILE, path);
    else if (session.output?.isTerminal)
      reporter.note('For this to change directory, see `st shell-setup --help`.');
    return { path, branch };
  },
  render: ({ path }) => [path],
});

export const worktreeRemove = defineCommand({
  name: 'worktree remove',
  aliases: ['worktree rm', 'wt remove', 'wt rm', 'wtrm'],
  group: 'Parallel',
  summary: 'Remove a worktree, and keep its branch',
  description:
    'If it holds uncommitted or ignored files, it asks first, or else needs --force; --yes is not enough. `st undo` cannot bring those files back.',
  positionals: { name: { ...NAME, required: true } },
  options: { force: { type: 'boolean', aliases: ['f'], summary: 'Discard whatever exists only there' } },
  changes: true,
  examples: [['st wt remove payments', 'Remove the folder of payments']],
  async run({ name, force }, { project, prompts, dryRun }) {
    const { removeWorktree } = await import('../../actions/worktree-remove.js');
    return askingIfRefused(dryRun ? null : prompts, 'Discard that for good?', async (hasConsent) =>
      removeWorktree(await project(), { name, force: hasConsent || force, dryRun }),
    );
  },
  render: ({ path, discarded }, style) => [
    style.done('Removed', 'remove', discarded.length > 0 ? `${path}, with ${listOf(discarded)}` : path),
  ],
});

export const worktreeCleanup = defineCommand({
  name: 'worktree cleanup',
  aliases: ['wt cleanup'],
  group: 'Parallel',
  summary: 'Remove the worktrees whose work has landed',
  description:
    'It takes those whose branch `st sync` found to have landed, and detached ones in worktree.root. One that holds uncommitted or ignored files is kept and named.',
  changes: true,
  examples: [['st wt cleanup --dry-run', 'See what would go']],
  async run(_, session) {
    const { cleanUpWorktrees } = await import('../../actions/worktree-remove.js');
    return cleanUpWorktrees(await session.project(), { dryRun: session.dryRun });
  },
  render({ removed, kept, pruned }, style) {
    const lines = [
      ...removed.map(({ path }) => style.done('Removed', 'remove', path)),
      ...pruned.map((path) => style.done('Forgot', 'forget', `${path}, which is gone`)),
      ...kept.map(({ reason }) => `${style.yellow('!')} Kept: ${reason}`),
    ];
    return lines.length > 0 ? lines : ['No worktree needs cleaning up.'];
  },
});

export const worktreeRestack = defineCommand({
  name: 'worktree restack',
  aliases: ['wt restack', 'wt rs'],
  group: 'Parallel',
  summary: 'Restack every stack that is open in a worktree',
  description:
    'A branch that would conflict, or whose worktree has uncommitted changes, is left as it is and named.',
  options: { ...NO_VERIFY_OPTION, ...AUTO_STASH_OPTION },
  changes: true,
  examples: [['st wt restack', 'Bring every lane up to date with trunk']],
  async run(args, session) {
    const { restackWorktrees } = await import('../../actions/worktree-restack.js');
    return restackWorktrees(await session.project(), {
      autoStash: args['auto-stash-pop'],
      dryRun: session.dryRun,
    });
  },
  render: ({ restacked }, style) =>
    restacked.length > 0 ? renderRestacked(restacked, style) : ['Every worktree is up to date.'],
});
