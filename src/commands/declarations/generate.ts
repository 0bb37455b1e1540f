import { prLabel } from '../../forge/registry.js';
import { AGENT_OPTIONS } from '../agent-options.js';
import { defineCommand } from '../declaration.js';
import { BRANCH_OPTION } from '../shared-options.js';
import { SUBMIT_OPTIONS } from './submit.js';

export default defineCommand({
  name: 'generate',
  group: 'Assist',
  summary: "Have your agent rewrite the description of a branch's PR",
  description:
    'The agent is sent the diff, the commits, the PR template, the ticket and the present description. A dry run asks it too, and only prints the text. st undo does not bring the old description back.',
  options: {
    'pr-body': { type: 'boolean', summary: 'Write the description, which is also the default' },
    edit: { type: 'boolean', aliases: ['e'], summary: 'Open the text in your editor before it is sent' },
    template: SUBMIT_OPTIONS.template,
    'no-template': SUBMIT_OPTIONS['no-template'],
    ...AGENT_OPTIONS,
    ...BRANCH_OPTION,
  },
  changes: true,
  examples: [
    ['st generate --pr-body', "Describe the current branch's PR"],
    ['st generate --pr-body --edit', 'Read and change the text first'],
  ],
  async run(args, session) {
    const { generateBody } = await import('../../actions/generate/generate.js');
    const { branch, edit, agent, model } = args;
    const template = args['no-template'] ? null : args.template;
    return generateBody(await session.project(), {
      branch,
      edit,
      agent,
      model,
      template,
      dryRun: session.dryRun,
    });
  },
  render: ({ body, number, url }, style) => [
    body,
    '',
    style.done(
      'Updated',
      'update',
      `the description of ${style.magenta(prLabel({ number, url }))}  ${style.dim(url)}`,
    ),
  ],
});
