import type { AgentName } from '../config/agent-names.js';
import type { Env } from '../core/host.js';

export interface AgentProgram {
  /** Make it answer the prompt on standard input and end, with as few tools as it allows. */
  answerArguments: string[];
  answerEnv: Env;
  /** What comes before the first prompt of an interactive session. */
  promptFlag: string | null;
}

/** All of them take `--model <name>`. */
export const PROGRAMS: Record<AgentName, AgentProgram> = {
  claude: {
    answerArguments: ['--print', '--tools', '', '--strict-mcp-config'],
    answerEnv: {},
    promptFlag: null,
  },
  codex: {
    answerArguments: ['exec', '--skip-git-repo-check', '--sandbox', 'read-only'],
    answerEnv: {},
    promptFlag: null,
  },
  gemini: {
    answerArguments: ['--prompt', 'Follow the instructions above.'],
    // It will not run unattended in a folder that it does not trust, and ours is new and empty.
    answerEnv: { GEMINI_CLI_TRUST_WORKSPACE: 'true' },
    promptFlag: '-i',
  },
  opencode: {
    answerArguments: ['run'],
    answerEnv: { OPENCODE_PERMISSION: '{"*":"deny"}' },
    promptFlag: '--prompt',
  },
};
