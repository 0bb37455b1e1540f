import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import { kindOf } from '../../forge/registry.js';
import type { Merged } from '../../workflows/landing/result.js';
import { defineCommand } from '../declaration.js';
import { requireConsent } from '../prompts.js';
import { renderRestacked } from '../render/restack.js';
import type { Style } from '../render/style.js';
import { renderMovedTickets } from '../render/tickets.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION, waitTimesOf } from '../shared-options.js';

export default defineCommand({
  name: 'merge',
  shorthands: { mwr: ['--when-ready'], 'merge-when-ready': ['--when-ready'] },
  group: 'Land',
  summary: 'Land the stack, from the bottom up to a branch',
  description:
    'Each PR is merged once it is ready, and the next is retargeted, restacked and pushed. It stops with exit 10 at the first that is not ready; a rerun goes on from there. Without --when-ready it waits only for the checks that its own pushes start.',
  positionals: {
    target: {
      type: 'string',
      completes: 'branch',
      summary: "The PR or branch to land up to; the current branch by default, or in a CI job the event's PR",
    },
  },
  options: {
    'when-ready': {
      type: 'boolean',
      conflicts: ['no-wait', 'local'],
      summary: 'Wait for checks and reviews',
    },
    'no-wait': { type: 'boolean', summary: 'Stop instead of waiting for any check' },
    method: {
      type: 'string',
      choices: ['squash', 'merge', 'rebase'],
      summary: 'How each branch lands; the merge.method setting by default',
    },
    strategy: {
      type: 'string',
      choices: ['cascade', 'together', 'fast-forward'],
      conflicts: ['local'],
      summary: 'One CI run for each PR, or one for all; the merge.strategy setting by default',
    },
    remote: {
      type: 'boolean',
      conflicts: ['local'],
      summary:
        'Work on the forge alone, and leave local branches and files; the default in Actions and GitLab CI',
    },
    'ignore-check': {
      type: 'list',
      verbatim: true,
      conflicts: ['local'],
      summary: 'Do not wait for this check, such as the job that runs st',
    },
    admin: {
      type: 'boolean',
      conflicts: ['local'],
      summary: 'Once checks and reviews pass, try to merge past other rules that the token may bypass',
    },
    all: { type: 'boolean', summary: 'Land up to the top of the stack' },
    interval: { type: 'number', summary: 'Seconds between looks at a PR (15)' },
    timeout: { type: 'number', summary: 'Minutes to wait in all (30)' },
    settle: { type: 'number', summary: 'Seconds after a push to wait for checks to appear (30)' },
    local: { type: 'boolean', summary: 'Land on the local trunk, with no pull request' },
    push: { type: 'boolean', summary: 'With --local: push trunk afterwards' },
    'ignore-blockers': {
      type: 'boolean',
      summary: 'Land even if a ticket is blocked from outside the stack',
    },
    'no-delete': { type: 'boolean', summary: 'Keep the merged branches, here and on the remote' },
    'no-sync': { type: 'boolean', conflicts: ['local'], summary: 'Leave local branches as they are' },
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [
    ['st merge --when-ready', 'Land up to this branch as checks and reviews pass'],
    ['st merge 12 --method rebase', 'Land PR 12 and all beneath it'],
    ['st merge 12 --when-ready --remote --strategy together', 'On one CI run, touching nothing here'],
    ['st merge --local --push', 'With no forge'],
  ],
  async run(args, session) {
    if (args.push && !args.local) throw new StitchError('invalid', '--push goes with --local.');
    const project = await session.project();
    const input = {
      target: args.target,
      all: args.all,
      method: args.method,
      strategy: args.strategy,
      remote: args.remote,
      ignoredChecks: args['ignore-check'],
      admin: args.admin,
      push: args.push,
      waits: args['when-ready'] ? ('ready' as const) : args['no-wait'] ? ('none' as const) : ('own' as const),
      ...waitTimesOf(args),
      ignoreBlockers: args['ignore-blockers'],
      noDelete: args['no-delete'],
      noSync: args['no-sync'],
      noVerify: args['no-verify'],
      autoStash: args['auto-stash-pop'],
    };
    const merge = async (dryRun: boolean): Promise<Merged> =>
      args.local
        ? (await import('../../actions/merge-locally/merge-locally.js')).mergeLocally(project, {
            ...input,
            dryRun,
          })
        : (await import('../../actions/merge/merge.js')).mergeStack(project, { ...input, dryRun });

    if (session.prompts && !session.yes && !session.dryRun) {
      const { merged, trunk, method, forge } = await merge(true);
      const names = merged.map(({ branch, number }) =>
        number === null ? branch : `${kindOf({ kind: forge }).label(number)} ${branch}`,
      );
      if (names.length > 0)
        await requireConsent(session.prompts, `Land ${names.join(', ')} on ${trunk} (${method})?`);
    }
    return merge(session.dryRun);
  },
  render: renderMerged,
});

function renderMerged(data: Merged, style: Style): string[] {
  const { trunk, method, merged, waiting, pushed, deleted, deletedOnRemote, restacked } = data;
  const landings = merged.flatMap(({ branch, number }) => {
    const what = `${number === null ? '' : `${style.magenta(kindOf({ kind: data.forge }).label(number))} `}${style.bold(branch)}`;
    const reasons = waiting.find((entry) => entry.number === number)?.reasons ?? [];
    return [
      style.done('Landed', reasons.length > 0 ? 'wait to land' : 'land', `${what} on ${trunk} (${method})`),
      ...reasons.map((reason) => style.yellow(`  not ready: ${reason}`)),
    ];
  });
  return [
    ...(merged.length > 0 ? landings : ['Everything up to there has been merged already.']),
    ...(pushed.length > 0 ? [style.done('Pushed', 'push', listOf(pushed))] : []),
    ...(deletedOnRemote.length > 0
      ? [style.done('Deleted', 'delete', `${listOf(deletedOnRemote)} on the remote`)]
      : []),
    ...(deleted.length > 0 ? [style.done('Deleted', 'delete', `${listOf(deleted)} here`)] : []),
    ...renderRestacked(restacked, style),
    ...renderMovedTickets(data.tickets, style),
  ];
}
