import { defineCommand } from '../declaration.js';
import { BRANCH_OPTION } from '../shared-options.js';
import { PRINT_OPTION } from './pr.js';

export default defineCommand({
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
