import { DEFAULT_KIND } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'demo',
  group: 'Assist',
  summary: 'Take a tour in a temporary repository',
  description:
    'It runs the real commands, needs no account, and touches nothing of yours. On a terminal it pauses between steps.',
  options: { keep: { type: 'boolean', summary: 'Keep the repository afterwards, to try things in' } },
  examples: [['st demo', 'From a ticket to a landed stack']],
  run: async ({ keep }, session) => (await import('../demo/run-demo.js')).runDemo(session, keep),
  render: ({ folder }, style) => [
    '',
    `${style.green('✓')} That is Stitch. In your own repository, start with ${style.bold('st create')}; with ${DEFAULT_KIND.name}, use ${style.bold('st submit')} and ${style.bold('st merge')}.`,
    ...(folder ? [`The demo's repository is in ${folder}`] : []),
  ],
});
