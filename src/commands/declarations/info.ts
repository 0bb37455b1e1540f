import { shortId } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { alignFacts } from '../render/columns.js';
import { commitLine } from '../render/commit.js';
import { pullRequestLabel } from '../render/pull-request.js';
import { ticketLabel } from '../render/tree.js';
import { BRANCH_OPTION, BRANCH_POSITIONAL } from '../shared-options.js';

export default defineCommand({
  name: 'info',
  aliases: ['branch info'],
  group: 'See',
  summary: 'Show everything about one branch',
  positionals: BRANCH_POSITIONAL,
  options: BRANCH_OPTION,
  examples: [['st info api', "api's parent, children, PR, ticket and commits"]],
  async run({ name, branch }, session) {
    const { describeBranch } = await import('../../actions/log.js');
    return describeBranch(await session.project(), name ?? branch);
  },
  async render(branch, style) {
    const { pr, ticket } = branch;
    const standing = `${branch.ahead} ahead, ${branch.behind} behind${branch.needsRestack ? ', needs restack' : ''}`;
    const facts = [
      ['parent', `${branch.parent} (${standing})`],
      ['children', branch.children.join(', ')],
      ['base', shortId(branch.base)],
      ['pr', pr ? `${pullRequestLabel(pr, style)} ${pr.url ?? ''}` : ''],
      ['ticket', ticket ? `${ticketLabel(ticket, style, Infinity)} ${ticket.url ?? ''}` : ''],
      ['frozen', branch.frozen ? 'yes' : ''],
      ['locked', branch.locked ? 'yes' : ''],
      ['worktree', branch.worktree ?? ''],
      ...branch.commits.map((commit, index) => [index === 0 ? 'commits' : '', commitLine(commit, style)]),
    ];
    return [style.bold(branch.name), ...(await alignFacts(facts, style))];
  },
});
