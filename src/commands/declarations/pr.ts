import { prLabel } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';
import { alignColumns } from '../render/columns.js';
import { BRANCH_OPTION } from '../shared-options.js';

export const PULL_REQUEST_TARGET = {
  target: {
    type: 'string',
    completes: 'branch',
    summary: "A branch, or a PR's number or address; the current branch by default",
  },
} as const;

const PRINT_OPTION = {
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

export const open = defineCommand({
  name: 'open',
  group: 'See',
  summary: 'Open the repository in the browser',
  description: 'With --json, --print or no terminal, it only prints the address.',
  options: {
    pr: { type: 'boolean', conflicts: ['ticket'], summary: "Open the branch's PR instead" },
    ticket: { type: 'boolean', summary: "Open the branch's ticket instead" },
    ...PRINT_OPTION,
    ...BRANCH_OPTION,
  },
  examples: [['st open --ticket', "The current branch's ticket"]],
  async run({ pr, ticket, print, branch }, session) {
    const { addressOf } = await import('../../actions/links.js');
    const { showPage } = await import('../desktop.js');
    const page = pr ? 'pr' : ticket ? 'ticket' : 'repository';
    return showPage(session, await addressOf(await session.project(), page, branch), print);
  },
  render: ({ url }) => [url],
});

export const copy = defineCommand({
  name: 'copy',
  group: 'See',
  summary: "Copy the branch's name to the clipboard",
  options: { pr: { type: 'boolean', summary: "Copy its PR's address instead" }, ...BRANCH_OPTION },
  examples: [['st copy --pr', 'To paste into a chat']],
  async run({ pr, branch }, session) {
    const { addressOf, branchName } = await import('../../actions/links.js');
    const { copyToClipboard } = await import('../desktop.js');
    const project = await session.project();
    const text = await (pr ? addressOf(project, 'pr', branch) : branchName(project, branch));
    await copyToClipboard(text);
    return { text };
  },
  render: ({ text }, style) => [style.done('Copied', 'copy', text)],
});
