import { prLabel } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';
import { alignColumns } from '../render/columns.js';

export const PULL_REQUEST_TARGET = {
  target: {
    type: 'string',
    completes: 'branch',
    summary: "A branch, or a PR's number or address; the current branch by default",
  },
} as const;

export const PRINT_OPTION = {
  print: { type: 'boolean', summary: 'Print the address, and open nothing' },
} as const;

export const pr = defineCommand({
  name: 'pr',
  aliases: ['pr open'],
  group: 'See',
  summary: "Open the branch's PR in the browser",
  description: 'With --json, --print or no terminal, it only prints the address.',
  positionals: PULL_REQUEST_TARGET,
  options: PRINT_OPTION,
  examples: [
    ['st pr', "The current branch's PR"],
    ['st pr api --print', "The address of api's PR"],
  ],
  async run({ target, print }, session) {
    const { addressOf } = await import('../../actions/links.js');
    const { showPage } = await import('../desktop.js');
    return showPage(session, await addressOf(await session.project(), 'pr', target), print);
  },
  render: ({ url }) => [url],
});

export const prList = defineCommand({
  name: 'pr list',
  aliases: ['pr ls'],
  group: 'See',
  summary: "List the repository's open PRs, newest first",
  options: {
    mine: { type: 'boolean', summary: 'Only those that you opened' },
    limit: { type: 'number', summary: 'At most this many (30)' },
  },
  examples: [['st pr list --mine', 'Your open PRs']],
  async run({ mine, limit }, session) {
    const { listPullRequests } = await import('../../workflows/getting/open-pull-requests.js');
    return listPullRequests(await session.project(), { mine, limit });
  },
  render: ({ pullRequests }, style) =>
    pullRequests.length === 0
      ? ['No open pull requests.']
      : alignColumns(
          pullRequests.map(({ number, url, title, author, draft, head, base, fromFork }) => [
            style.magenta(prLabel({ number, url })),
            title,
            `${head}${fromFork ? ' (fork)' : ''} → ${base}`,
            author ?? '',
            draft ? style.dim('draft') : '',
          ]),
        ),
});
