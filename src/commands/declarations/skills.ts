import { StitchError } from '../../core/errors.js';
import { defineCommand } from '../declaration.js';

const AGENTS = ['claude', 'codex', 'cursor', 'gemini', 'opencode'] as const;

export default defineCommand({
  name: 'skills install',
  group: 'Assist',
  summary: 'Teach a coding assistant to use Stitch',
  description:
    'It writes skills.md where the assistant looks for skills. Run it again after an upgrade: text that you add beneath its last line is kept, and a file that you changed above that line is refused.',
  options: {
    agent: { type: 'list', choices: AGENTS, summary: 'Which assistants' },
    global: { type: 'boolean', aliases: ['g'], summary: 'For all your projects, not in this repository' },
  },
  changes: true,
  examples: [
    ['st skills install --agent claude', 'In this repository, to commit for the team'],
    ['st skills install --agent codex,cursor -g', 'In your home folder'],
  ],
  async run(args, session) {
    const agents = AGENTS.filter((agent) => args.agent.includes(agent));
    if (agents.length === 0) {
      throw new StitchError('invalid', `--agent must be one or more of ${AGENTS.join(', ')}.`, {
        hints: ['for example, `st skills install --agent claude`'],
      });
    }
    const { installSkill } = await import('../../actions/skills.js');
    const { requireWorkTree } = await import('../../git/repository.js');
    const root = args.global ? null : requireWorkTree((await session.project()).repo);
    return installSkill({ env: session.host.env, root }, { agents, dryRun: session.dryRun });
  },
  render: ({ installed }, style) =>
    installed.map(({ path, change }) =>
      change === 'unchanged' ? `${path} is up to date.` : style.done('Wrote', 'write', path),
    ),
});
