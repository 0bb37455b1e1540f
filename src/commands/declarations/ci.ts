import type { BranchChecks } from '../../actions/checks.js';
import { shortId } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { alignColumns } from '../render/columns.js';
import { checkMark, pullRequestLabel } from '../render/pull-request.js';
import type { Style } from '../render/style.js';
import { SCOPE_OPTIONS, scopeOf, waitTimesOf } from '../shared-options.js';

async function renderBranch(
  { branch, pr, commit, isCurrent, checks }: BranchChecks,
  style: Style,
): Promise<string[]> {
  if (!pr) return [`${style.bold(branch)}  ${style.dim('no pull request')}`];
  const note = isCurrent ? '' : style.yellow(`  for ${shortId(commit ?? '')}, not the local commit`);
  const rows = checks.map(({ name, state, required, url }) => [
    `  ${checkMark(state, style)} ${name}`,
    required ? `${state}, required` : state,
    url ? style.dim(url) : '',
  ]);
  return [
    `${style.bold(branch)}  ${pullRequestLabel(pr, style)}${note}`,
    ...(rows.length > 0 ? await alignColumns(rows) : [style.dim('  no checks')]),
  ];
}

export default defineCommand({
  name: 'ci',
  group: 'See',
  summary: "Show the checks and reviews of the branch's PR",
  description:
    'With --watch it waits until no check is pending, and exits 10 if one failed or the time ran out.',
  positionals: {
    target: {
      type: 'string',
      completes: 'branch',
      summary: 'A tracked branch, or the number of its PR; the current branch by default',
    },
  },
  options: {
    watch: { type: 'boolean', aliases: ['w'], summary: 'Wait for the checks to end' },
    interval: { type: 'number', summary: 'With --watch: seconds between looks (15)' },
    timeout: { type: 'number', summary: 'With --watch: minutes to wait in all (30)' },
    settle: { type: 'number', summary: 'With --watch: seconds to wait for checks to appear (30)' },
    ...SCOPE_OPTIONS,
  },
  examples: [
    ['st ci', 'The current branch'],
    ['st ci --stack --watch', 'Wait for the whole stack'],
  ],
  async run(args, session) {
    const { readChecks } = await import('../../actions/checks.js');
    return readChecks(
      await session.project(),
      scopeOf({ ...args, branch: args.target ?? args.branch }, 'only'),
      args.watch ? waitTimesOf(args) : null,
    );
  },
  render: async ({ branches }, style) =>
    (await Promise.all(branches.toReversed().map((branch) => renderBranch(branch, style)))).flat(),
});
