import { defineCommand } from '../declaration.js';
import { renderRestacked } from '../render/restack.js';
import { renderSubmitted } from '../render/submit.js';
import { SUBMIT_OPTIONS, submitAsking, submitInputOf } from './submit.js';

export default defineCommand({
  name: 'cascade',
  group: 'Send',
  summary: 'Restack the stack from the bottom, then submit it',
  options: { 'no-submit': { type: 'boolean', summary: 'Only restack, with no network' }, ...SUBMIT_OPTIONS },
  changes: true,
  examples: [
    ['st cascade', 'After an edit low in the stack'],
    ['st cascade --no-pr', 'Restack and push'],
  ],
  async run(args, session) {
    const project = await session.project();
    const input = await submitInputOf(args, session);
    if (!args['no-submit']) return submitAsking(session, input, 'cascade');
    const { restackBranches } = await import('../../actions/restack.js');
    return {
      remote: project.settings.remote,
      branches: [],
      tickets: [],
      nativeStacks: [],
      forge: null,
      ...(await restackBranches(project, input)),
    };
  },
  render(data, style) {
    if (data.branches.length > 0) return renderSubmitted(data, style);
    return data.restacked.length > 0 ? renderRestacked(data.restacked, style) : ['There was nothing to do.'];
  },
});
