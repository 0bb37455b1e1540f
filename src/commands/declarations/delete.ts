import { NeedsConsentError } from '../../core/errors.js';
import { defineCommand } from '../declaration.js';
import { requireConsent } from '../prompts.js';
import { renderReshaped } from '../render/reshape.js';
import {
  AUTO_STASH_OPTION,
  BRANCH_OPTION,
  BRANCH_POSITIONAL,
  NO_VERIFY_OPTION,
  reshapeOptionsOf,
} from '../shared-options.js';

export default defineCommand({
  name: 'delete',
  aliases: ['branch delete'],
  group: 'Reshape',
  summary: 'Delete a local branch and its commits',
  description:
    'Its children move down to its parent, without those commits. The remote and its PR are left alone.',
  positionals: BRANCH_POSITIONAL,
  options: {
    force: { type: 'boolean', aliases: ['f'], summary: 'Even if it is neither pushed nor landed' },
    upstack: { type: 'boolean', summary: 'Also all above it' },
    ...BRANCH_OPTION,
    ...NO_VERIFY_OPTION,
    ...AUTO_STASH_OPTION,
  },
  changes: true,
  examples: [['st delete spike --force', 'st undo brings it back']],
  async run(args, session) {
    const { deleteBranch } = await import('../../actions/delete.js');
    const project = await session.project();
    const input = { ...reshapeOptionsOf(args, session), upstack: args.upstack };
    try {
      return await deleteBranch(project, { ...input, force: args.force });
    } catch (error) {
      if (!session.prompts || !(error instanceof NeedsConsentError)) throw error;
      await requireConsent(session.prompts, `${error.message} Delete it?`);
      return deleteBranch(project, { ...input, force: true });
    }
  },
  render: renderReshaped,
});
