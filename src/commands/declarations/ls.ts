import { defineCommand } from '../declaration.js';
import { renderTree } from '../render/tree.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'ls',
  aliases: ['status', 's'],
  group: 'See',
  summary: 'Show the stacks',
  description:
    "Children stand above their parents. ◉ is the current branch; ↑ and ↓ count commits ahead of and behind the parent. Checks and reviews are the last that were read for the branch's commit; `st ci` reads them again. It shows every stack unless given a scope, and never uses the network.",
  options: SCOPE_OPTIONS,
  examples: [
    ['st ls', 'Every stack'],
    ['st ls --stack --json', 'The current stack, for a script'],
  ],
  async run(args, session) {
    const { listStacks } = await import('../../actions/list.js');
    return listStacks(await session.project(), scopeOf(args, 'all'));
  },
  render: (view, style) => renderTree(view, style),
});
