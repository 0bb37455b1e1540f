import { prLabel } from '../../forge/registry.js';
import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'position',
  group: 'See',
  summary: 'Show where a PR stands in its stack',
  description:
    "It asks the forge, and needs no local branch. In a CI job it takes the PR from the event, and sets the step's outputs.",
  positionals: {
    target: {
      type: 'string',
      completes: 'branch',
      summary: "A branch or a PR's number; the current branch by default",
    },
  },
  examples: [['st position', "The current branch's PR"]],
  async run({ target }, session) {
    const { readPosition } = await import('../../actions/position.js');
    return readPosition(await session.project(), target);
  },
  render: (pr, style) => [
    `${style.magenta(prLabel(pr))} is ${pr.position} of ${pr.size} in its stack on ${pr.trunk}.`,
  ],
});
