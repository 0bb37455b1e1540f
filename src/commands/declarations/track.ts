import type { Tracked } from '../../actions/track.js';
import type { TrackedAll } from '../../actions/track-pull-requests.js';
import { StitchError } from '../../core/errors.js';
import { defineCommand } from '../declaration.js';
import { choosingIfAmbiguous } from '../prompts.js';
import { renderTaken } from '../render/taken.js';
import { TICKET_OPTIONS, ticketOf } from '../shared-options.js';

export default defineCommand({
  name: 'track',
  aliases: ['branch track'],
  group: 'Build',
  summary: 'Put an existing branch into a stack',
  description:
    "It records the branch's parent and rewrites no commit. It also repairs metadata that cannot be read.",
  positionals: {
    branch: { type: 'string', completes: 'branch', summary: 'The branch; the current one by default' },
  },
  options: {
    parent: {
      type: 'string',
      completes: 'branch',
      aliases: ['p'],
      summary: 'Its parent; inferred from history by default',
    },
    ...TICKET_OPTIONS,
    'all-prs': {
      type: 'boolean',
      conflicts: ['parent', 'ticket', 'no-ticket'],
      summary: 'Fetch and track every open PR of yours, with what it stands on',
    },
  },
  changes: true,
  examples: [
    ['st track', 'Track the current branch'],
    ['st track ui --parent api', 'Record that ui stands on api'],
    ['st track --all-prs', 'Rebuild your stacks in a new clone'],
  ],
  async run(args, session): Promise<Tracked | TrackedAll> {
    if (args['all-prs']) {
      if (args.branch !== undefined)
        throw new StitchError('invalid', '--all-prs takes no branch.', {
          hints: ['get one stack with `st get <branch>`'],
        });
      const { trackAllPullRequests } = await import('../../actions/track-pull-requests.js');
      return trackAllPullRequests(await session.project(), session.dryRun);
    }
    const { trackBranch } = await import('../../actions/track.js');
    const project = await session.project();
    return choosingIfAmbiguous(session.prompts, 'Which is its parent?', (parent = args.parent) =>
      trackBranch(project, { branch: args.branch, parent, ticket: ticketOf(args), dryRun: session.dryRun }),
    );
  },
  render(data, style) {
    if ('branches' in data) {
      const isEmpty = data.branches.length + data.skipped.length === 0;
      return isEmpty
        ? ['You have no open pull requests.']
        : data.branches.map((taken) => renderTaken(taken, style));
    }
    const { branch, parent, ticket } = data;
    return [
      style.done('Tracking', 'track', `${style.bold(branch)} on ${parent}${ticket ? ` (${ticket})` : ''}`),
    ];
  },
});
