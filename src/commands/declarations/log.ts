import { defineCommand } from '../declaration.js';
import { commitLine } from '../render/commit.js';
import { renderTree } from '../render/tree.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'log',
  aliases: ['l'],
  group: 'See',
  summary: "Show the current stack with each branch's commits",
  options: SCOPE_OPTIONS,
  examples: [
    ['st log', 'The current stack'],
    ['st log --all', 'Every stack'],
  ],
  async run(args, session) {
    const { logStacks } = await import('../../actions/log.js');
    return logStacks(await session.project(), scopeOf(args));
  },
  render: (view, style) =>
    renderTree(view, style, ({ commits }) => commits.map((commit) => commitLine(commit, style))),
});
