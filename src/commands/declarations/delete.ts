import { defineCommand } from '../declaration.js';
import { askingIfRefused } from '../prompts.js';
import { renderReshaped } from '../render/reshape.js';
import { RESHAPING, reshapeOptionsOf } from '../shared-options.js';

export default defineCommand({
  ...RESHAPING,
  name: 'delete',
  aliases: ['branch delete'],
  summary: 'Delete a local branch and its commits',
  description:
    'Its children move down to its parent, without those commits. The remote and its PR are left alone.',
  options: {
    force: { type: 'boolean', aliases: ['f'], summary: 'Even if it is neither pushed nor landed' },
    upstack: { type: 'boolean', summary: 'Also all above it' },
    ...RESHAPING.options,
  },
  examples: [['st delete spike --force', 'st undo brings it back']],
  async run(args, session) {
    const { deleteBranch } = await import('../../actions/delete.js');
    const project = await session.project();
    const input = { ...reshapeOptionsOf(args, session), upstack: args.upstack };
    return askingIfRefused(session.prompts, 'Delete it?', (hasConsent) =>
      deleteBranch(project, { ...input, force: hasConsent || args.force }),
    );
  },
  render: renderReshaped,
});
