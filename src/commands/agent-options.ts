import type { AgentChoice } from '../agents/choose.js';
import { AGENT_NAMES } from '../config/agent-names.js';
import { StitchError } from '../core/errors.js';
import type { OptionSpecs } from './declaration.js';

/** Only a setting can name a command, so a caller that may pass flags cannot run one. */
export const AGENT_OPTIONS = {
  agent: { type: 'string', choices: AGENT_NAMES, summary: 'Ask this agent, in place of ai.agent' },
  model: { type: 'string', summary: 'Have the agent use this model, in place of ai.model' },
} as const satisfies OptionSpecs;

/** For a command that asks an agent only when `flag` is given. */
export function agentChoiceFor<Flag extends string>(
  args: AgentChoice & Record<NoInfer<Flag>, boolean>,
  flag: Flag,
): AgentChoice | undefined {
  const { agent, model } = args;
  if (args[flag]) return { agent, model };
  if ((agent ?? model) === undefined) return undefined;
  throw new StitchError('invalid', `--agent and --model have no use without --${flag}.`, {
    hints: [`add \`--${flag}\`, or leave them out`],
  });
}
