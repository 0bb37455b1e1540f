import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Agent } from '../agents/choose.js';
import type { Settings } from '../config/settings.js';
import { StitchError, throwIfInterrupted } from '../core/errors.js';
import type { Env, Host } from '../core/host.js';
import { plural } from '../core/text.js';
import { makeScratchFolder, runUserCommand } from '../core/user-command.js';
import { isForgeToken } from '../forge/registry.js';

const MOST_ANSWER_BYTES = 4 * 1024 * 1024;
const ERROR_LINES_SHOWN = 10;
/** Stitch's own tokens, and whatever would lead to the repository. */
const WITHHELD = /^(ST_|GIT_|(OLD)?PWD$)/;
const REDIRECT = 'exec <"$1" >"$2" && shift 2 && exec "$@"';

/** Runs the agent once, in an empty folder, and returns what it printed. `doing` is shown meanwhile. */
export async function askAgent(
  { host, settings }: { host: Host; settings: Settings },
  agent: Agent,
  { prompt, doing }: { prompt: string; doing: string },
): Promise<string> {
  const who = agent.name === 'custom' ? 'The command in ai.agent' : `The agent ${agent.name}`;
  const folder = makeScratchFolder(host);
  const [cwd, input, output] = [join(folder, 'work'), join(folder, 'prompt'), join(folder, 'answer')];
  const deadline = AbortSignal.timeout(Math.ceil(settings.ai.timeout * 60_000));
  const signal = AbortSignal.any(host.signal ? [host.signal, deadline] : [deadline]);
  try {
    mkdirSync(cwd);
    writeFileSync(input, prompt);
    host.reporter.progress(doing);
    const env = { ...withoutSecrets(host.env), ...agent.env, GIT_CEILING_DIRECTORIES: folder, NO_COLOR: '1' };
    const command = ['sh', '-c', REDIRECT, 'st', input, output, ...agent.command];
    const { exitCode, output: errors } = await runUserCommand({ ...host, signal }, command, { cwd, env });
    throwIfInterrupted(host.signal);
    if (deadline.aborted) {
      throw new StitchError('failed', `${who} gave no answer in ${plural(settings.ai.timeout, 'minute')}.`, {
        hints: ['give it longer with `st config set ai.timeout <minutes>`'],
      });
    }
    const size = statSync(output, { throwIfNoEntry: false })?.size ?? 0;
    if (size > MOST_ANSWER_BYTES) throw failure(`${who} printed more than 4 MiB.`, '');
    const answer = size > 0 ? readFileSync(output, 'utf8') : '';
    if (exitCode !== 0) throw failure(`${who} failed with exit code ${exitCode}.`, `${errors}\n${answer}`);
    if (answer.trim() === '') throw failure(`${who} gave an empty answer.`, errors);
    return answer;
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function withoutSecrets(env: Env): Env {
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !WITHHELD.test(name) && !isForgeToken(name)),
  );
}

function failure(problem: string, printed: string): StitchError {
  const lines = printed.slice(-2000).split('\n').filter(Boolean).slice(-ERROR_LINES_SHOWN);
  return new StitchError('failed', [problem, ...lines].join('\n'), {
    hints: ['check that it works by itself and is signed in, or name another with `--agent`'],
  });
}
