import { StitchError } from '../../core/errors.js';
import { shortId } from '../../core/text.js';
import type { Synced } from '../../workflows/sync/sync.js';
import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { renderMovedTickets, renderTicketExchange } from '../render/tickets.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'sync',
  aliases: ['rs', 'repo sync'],
  group: 'Update',
  summary: 'Fetch, clear away what has landed, and restack',
  description:
    'It fast-forwards each trunk, takes in the commits and parents that others have changed, joins them with yours, and deletes landed branches that hold nothing else. A branch that would conflict is left and named. A scope limits only what is restacked.',
  positionals: {
    pr: {
      type: 'string',
      completes: 'branch',
      summary: "With --remote: any PR of the stack, by number or branch; in CI, the event's by default",
    },
  },
  options: {
    push: {
      type: 'boolean',
      conflicts: ['no-restack'],
      summary: 'Also push and retarget what was restacked and has a PR; it opens none',
    },
    remote: {
      type: 'boolean',
      conflicts: ['push', 'no-restack', 'resolve', 'shape', 'auto-stash-pop', ...Object.keys(SCOPE_OPTIONS)],
      summary: 'Work on the forge alone: retarget, restack and push what stood on a merged PR',
    },
    'no-restack': { type: 'boolean', conflicts: ['restack'], summary: 'Leave the restack for later' },
    restack: { type: 'boolean', aliases: ['r'], summary: 'Restack, which is the default' },
    'no-delete': { type: 'boolean', summary: 'Keep branches that have landed' },
    resolve: { type: 'boolean', summary: "Pause where your commits and the remote's conflict" },
    shape: {
      type: 'string',
      choices: ['ours', 'theirs'],
      summary: 'Whose parent counts for a branch that was moved both here and on the remote',
    },
    ...SCOPE_OPTIONS,
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [
    ['st sync', 'After a PR has merged'],
    ['st sync --dry-run', 'Fetch, and show what would be deleted'],
    ['st sync --push', 'And update the PRs above it'],
    ['st sync --remote 12', 'From CI, after PR 12 was merged on the web'],
  ],
  async run(args, session): Promise<Synced> {
    const noVerify = args['no-verify'];
    if (args.remote) {
      const { mendStack } = await import('../../actions/mend/mend.js');
      return mendStack(await session.project(), { target: args.pr, noVerify, dryRun: session.dryRun });
    }
    if (args.pr !== undefined) {
      throw new StitchError(
        'invalid',
        `st sync takes no argument without --remote, and was given ${args.pr}.`,
        {
          hints: [
            'mend that stack on the forge with `--remote`, or limit the restack with `--branch <name>`',
          ],
        },
      );
    }
    const pushing = args.push ? await import('../../actions/submit/after-sync.js') : undefined;
    const { sync } = await import('../../workflows/sync/sync.js');
    return sync(await session.project(), {
      scope: scopeOf(args, 'all'),
      noRestack: args['no-restack'],
      noDelete: args['no-delete'],
      resolve: args.resolve,
      shape: args.shape,
      send: pushing && ((operation, unsent) => pushing.pushAfterSync(operation, unsent, noVerify)),
      autoStash: args['auto-stash-pop'],
      dryRun: session.dryRun,
    });
  },
  render(synced, style) {
    const { trunks, moved, updated, joined, landed, folded, deleted, restacked, tickets, ticketExchange } =
      synced;
    const { pushed, retargeted } = synced;
    const lines = [
      ...trunks
        .filter(({ before, after }) => after !== before)
        .map(({ name, after }) =>
          style.done('Updated', 'update', `${style.bold(name)} to ${shortId(after ?? '')}`),
        ),
      ...moved.map(({ branch, from, parent }) =>
        from === null
          ? style.done('Got', 'get', `${style.bold(branch)}, which is new on ${parent}`)
          : style.done('Moved', 'move', `${style.bold(branch)} onto ${parent}, as on the remote`),
      ),
      ...joined.map(({ branch }) =>
        style.done('Joined', 'join', `${style.bold(branch)} with the remote's version`),
      ),
      ...updated.map(({ branch }) =>
        style.done('Updated', 'update', `${style.bold(branch)} from the remote`),
      ),
      ...landed.map((branch) =>
        deleted.includes(branch)
          ? style.done('Deleted', 'delete', `${style.bold(branch)}, which has landed`)
          : `${branch} has landed.`,
      ),
      ...folded.map(({ branch, into }) =>
        style.done('Deleted', 'delete', `${style.bold(branch)}, which was merged into ${into}`),
      ),
      ...renderRestacked(restacked, style),
      ...pushed.map((branch) => style.done('Pushed', 'push', style.bold(branch))),
      ...retargeted.map(({ branch, base }) =>
        style.done('Retargeted', 'retarget', `${style.bold(branch)} to ${base}`),
      ),
      ...renderMovedTickets(tickets, style),
      ...renderTicketExchange(ticketExchange, style),
    ];
    return lines.length > 0 ? lines : ['Everything is up to date.'];
  },
});
