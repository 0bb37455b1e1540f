import { shortId } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { renderTree } from '../render/tree.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'll',
  group: 'See',
  summary: 'Show the stacks with commit ids and links',
  options: SCOPE_OPTIONS,
  examples: [['st ll', 'Every stack, with the addresses of PRs and tickets']],
  async run(args, session) {
    const { listStacks } = await import('../../actions/list.js');
    return listStacks(await session.project(), scopeOf(args, 'all'));
  },
  render: (view, style) =>
    renderTree(view, style, ({ base, head, pr, ticket }) =>
      [`${shortId(base)}..${shortId(head)}`, pr?.url, ticket?.url].flatMap((line) =>
        line ? [style.dim(line)] : [],
      ),
    ),
});
