import { defineCommand } from '../declaration.js';

export default defineCommand({
  name: 'mcp',
  group: 'Assist',
  summary: 'Serve Stitch to a coding assistant over MCP',
  description:
    "The assistant's client starts it and speaks to it on standard input and output. It ends when standard input closes.",
  options: {
    'allow-merge': { type: 'boolean', summary: 'Let the assistant land stacks' },
    'allow-force-push': {
      type: 'boolean',
      summary: "Let the assistant overwrite other people's commits on the remote",
    },
  },
  examples: [
    ['st mcp', "The command to put in the client's settings"],
    ['st mcp -C ~/shop --allow-merge', 'For that repository, with merging'],
  ],
  run: (args, { host, frontEnds }) => frontEnds.serveMcp(host, args),
  render: () => [],
});
