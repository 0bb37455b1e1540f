import { defineCommand } from '../declaration.js';
import { BRANCH_OPTION } from '../shared-options.js';

export default defineCommand({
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
