import { defineCommand } from '../declaration.js';
import { gitOutputWriter } from '../git-output.js';
import { withoutControlCodes } from '../render/safe-text.js';
import { BRANCH_POSITIONAL, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'diff',
  group: 'See',
  summary: "Show a branch's own changes",
  description:
    'It compares the branch with its base, so a parent that has moved on adds nothing. It shows one branch unless given a scope.',
  positionals: BRANCH_POSITIONAL,
  options: { stat: { type: 'boolean', summary: 'List the changed files only' }, ...SCOPE_OPTIONS },
  examples: [
    ['st diff', 'What a reviewer of this branch sees'],
    ['st diff --stack --stat', 'The files that each branch changes'],
  ],
  async run(args, session) {
    const { diffRanges, readDiff, showDiff } = await import('../../actions/diff.js');
    const { output } = session;
    const project = await session.project();
    const scope = scopeOf({ ...args, branch: args.name ?? args.branch }, 'only');
    const branches = [];
    for (const range of await diffRanges(project, scope)) {
      if (!output) {
        branches.push(await readDiff(project, range, args.stat));
        continue;
      }
      if (scope.reach !== 'only')
        output.write(`${output.style.bold(withoutControlCodes(`# ${range.name} on ${range.parent}`))}\n`);
      await showDiff(project, range, args.stat, gitOutputWriter(session.host, output));
    }
    return { branches };
  },
  render: () => [],
});
