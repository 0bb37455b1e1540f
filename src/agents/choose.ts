// Which agent is the user's, both for one answer and for a lane.
import { AGENT_NAMES, isAgentName, type AgentName } from '../config/agent-names.js';
import { parseSetting, type Settings } from '../config/keys.js';
import { AmbiguousError, StitchError } from '../core/errors.js';
import type { Env, Host } from '../core/host.js';
import { shellWord } from '../core/text.js';
import { PROGRAMS } from './programs.js';

/** What the flags say, over the settings. */
export interface AgentChoice {
  agent?: AgentName;
  model?: string;
}

export interface Agent {
  /** `custom` is the command in `ai.agent`, which is not shown: it may hold a key. */
  name: AgentName | 'custom';
  /** A program and its arguments. */
  command: string[];
  env: Env;
}

const SET_ONE = 'st config set ai.agent <name or command>';

export async function chooseAgent(
  { host, settings }: { host: Host; settings: Settings },
  choice: AgentChoice,
): Promise<Agent> {
  if (choice.model !== undefined) parseSetting('ai.model', choice.model, null);
  const named = choice.agent ?? usualAgent(settings);
  const agent = named ?? (await onlyInstalledAgent(host));
  const model = choice.model ?? modelFor(settings, agent);
  if (!isAgentName(agent))
    return { name: 'custom', command: ['sh', '-c', agent], env: { ST_MODEL: model ?? undefined } };
  if (named !== null && !(await isInstalled(host, agent))) {
    throw new StitchError('invalid', `The agent ${agent} was not found on the PATH.`, {
      hints: [`install it, or name another with \`${SET_ONE}\``],
    });
  }
  const { answerArguments, answerEnv } = PROGRAMS[agent];
  return { name: agent, command: [agent, ...answerArguments, ...modelArguments(model)], env: answerEnv };
}

/** The shell command that starts an interactive session; the prompt, if there is one, goes after it. */
export function laneCommand(
  settings: Settings,
  given: string | undefined,
  hasPrompt: boolean,
): string | null {
  const own = given ?? settings.lane.agent;
  const agent = own ?? settings.ai.agent;
  // A command in `ai.agent` answers one prompt, and is no session.
  if (!isAgentName(agent)) return own;
  const { promptFlag } = PROGRAMS[agent];
  const words = [agent, ...modelArguments(modelFor(settings, agent))];
  return [...words, ...(hasPrompt && promptFlag ? [promptFlag] : [])].map(shellWord).join(' ');
}

export async function isInstalled({ env }: Host, program: string): Promise<boolean> {
  const { execa } = await import('execa');
  const options = { env, extendEnv: false, reject: false };
  return !(await execa('sh', ['-c', 'command -v "$1"', 'sh', program], options)).failed;
}

/** Someone who has only set up lanes has said which agent is theirs. */
function usualAgent({ ai, lane }: Settings): string | null {
  const program = lane.agent?.split(' ')[0];
  return ai.agent ?? (isAgentName(program) ? program : null);
}

/** One agent's model means nothing to another. */
function modelFor(settings: Settings, agent: string): string | null {
  return (usualAgent(settings) ?? agent) === agent ? settings.ai.model : null;
}

function modelArguments(model: string | null): string[] {
  return model === null ? [] : ['--model', model];
}

/** With several, which company is sent the code is for the user to say. */
async function onlyInstalledAgent(host: Host): Promise<AgentName> {
  const found = await Promise.all(AGENT_NAMES.map((name) => isInstalled(host, name)));
  const choices = AGENT_NAMES.filter((_, index) => found[index]);
  const [first] = choices;
  if (first === undefined) {
    throw new StitchError(
      'invalid',
      `This needs an agent, and none of ${AGENT_NAMES.join(', ')} is on the PATH.`,
      {
        hints: [`install one, or name a command that answers a prompt on standard input: \`${SET_ONE}\``],
      },
    );
  }
  if (choices.length === 1) return first;
  throw new AmbiguousError(`Several agents are installed: ${choices.join(', ')}.`, choices, {
    hints: [`choose for good with \`st config set ai.agent ${first}\`, or for once with \`--agent\``],
  });
}
