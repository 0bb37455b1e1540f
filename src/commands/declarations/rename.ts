import { prLabel } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';
import { askingIfRefused } from '../prompts.js';
import { BRANCH_OPTION } from '../shared-options.js';

export default defineCommand({
  name: 'rename',
  aliases: ['branch rename'],
  group: 'Reshape',
  summary: 'Rename a branch, keeping its place in the stack',
  description:
    'A branch that has been pushed keeps its name on the remote, and so its PR. A PR cannot move to another branch, so --push closes it, after asking.',
  positionals: { name: { type: 'string', required: true, summary: 'The new name' } },
  options: {
    push: {
      type: 'boolean',
      aliases: ['p'],
      summary: 'Rename it on the remote too, and retarget the PRs above it',
    },
    ...BRANCH_OPTION,
  },
  changes: true,
  examples: [
    ['st rename payments-api', 'The current branch'],
    ['st rename payments-api --branch api --push', 'Here and on the remote'],
  ],
  async run({ name, branch, push }, session) {
    const { renameBranch } = await import('../../actions/rename.js');
    const project = await session.project();
    const input = { name, branch, push, dryRun: session.dryRun };
    return askingIfRefused(session.prompts, 'Go on?', (hasConsent) =>
      renameBranch(project, { ...input, mayClose: hasConsent || session.yes }),
    );
  },
  render: ({ from, to, pushed, remoteName, closed, closedUrl }, style) => [
    style.done('Renamed', 'rename', `${from} to ${style.bold(to)}${pushed ? ', on the remote too' : ''}`),
    ...(remoteName === to ? [] : [style.dim(`Its name on the remote is ${remoteName}.`)]),
    ...(closed === null
      ? []
      : [
          style.done(
            'Closed',
            'close',
            `${prLabel({ number: closed, url: closedUrl })}; st submit opens a new one`,
          ),
        ]),
  ],
});
