import { plural } from '../../core/text.js';
import { defineCommand } from '../declaration.js';
import { withoutControlCodes } from '../render/safe-text.js';
import { SCOPE_OPTIONS, scopeOf } from '../shared-options.js';

export default defineCommand({
  name: 'run',
  aliases: ['test'],
  group: 'Reshape',
  summary: 'Run a command on each branch of the stack',
  description:
    'It runs in temporary worktrees, so your checkout is left alone, and exits 1 if any branch fails. One word is a shell command; several are a program and its arguments. Put `--` before a command that has flags.',
  positionals: { command: { type: 'list', required: true, summary: 'The command' } },
  options: {
    'fail-fast': { type: 'boolean', summary: 'Start no more branches once one has failed' },
    jobs: { type: 'number', aliases: ['j'], summary: 'How many branches to run at once (1)' },
    bisect: {
      type: 'boolean',
      conflicts: ['jobs', 'fail-fast'],
      summary: 'Find the first failing branch by halving the stack',
    },
    ...SCOPE_OPTIONS,
  },
  changes: true,
  examples: [
    ['st run "npm ci && npm test"', 'Test every branch of the stack'],
    ['st run --bisect -- make -s check', 'Find the branch that broke it'],
  ],
  async run(args, session) {
    const { runOnBranches } = await import('../../actions/run/run.js');
    return runOnBranches(await session.project(), {
      command: args.command,
      scope: scopeOf(args),
      failFast: args['fail-fast'],
      jobs: args.jobs,
      bisect: args.bisect,
      dryRun: session.dryRun,
      onResult(result) {
        if (!session.output) return;
        const { style, write } = session.output;
        const { branch, exitCode, output } = withoutControlCodes(result);
        const heading =
          exitCode === 0
            ? `${style.green('✓')} ${branch}`
            : `${style.red('✗')} ${branch}: exit code ${exitCode}`;
        write(`${`${heading}\n${output}`.trimEnd()}\n`);
      },
    });
  },
  render({ results }, style) {
    const passed = results.filter(({ status }) => status === 'passed');
    return passed.length > 0
      ? [`It passed on ${plural(passed.length, 'branch', 'branches')}.`]
      : results.map(({ branch }) => style.done('Ran', 'run it', `on ${branch}`));
  },
});
