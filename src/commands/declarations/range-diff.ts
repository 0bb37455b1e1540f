import { defineCommand } from '../declaration.js';
import { gitOutputWriter } from '../git-output.js';
import { withoutControlCodes } from '../render/safe-text.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'range-diff',
  group: 'See',
  summary: "Show how each branch's own commits differ from what was last pushed",
  description:
    'Each version is counted from its own base, so commits that a restack brought in are left out.',
  options: {
    op: { type: 'string', summary: 'Compare with how they were before this operation from st ops' },
    ...SCOPE_OPTIONS,
  },
  examples: [
    ['st range-diff', 'What the next submit changes for reviewers'],
    ['st range-diff --only --op 3f9a2c1d', 'What has changed in this branch since that operation began'],
  ],
  async run(args, session) {
    const { findVersions, readRangeDiff, showRangeDiff } = await import('../../actions/range-diff.js');
    const { output, host } = session;
    const project = await session.project();
    const branches = [];
    for (const versions of await findVersions(project, { scope: scopeOf(args), operation: args.op })) {
      if (!output) {
        branches.push(await readRangeDiff(project, versions));
        continue;
      }
      const { name, before, after } = versions;
      const heading = (note = ''): void =>
        output.write(`${output.style.bold(withoutControlCodes(`# ${name}`))}${note}\n`);
      if (before === null) heading(args.op === undefined ? ': not pushed yet' : ': did not exist yet');
      else if (before.head === after.head && before.base === after.base) heading(': unchanged');
      else {
        heading();
        await showRangeDiff(project, before, after, gitOutputWriter(host, output));
      }
    }
    return { branches };
  },
  render: () => [],
});
