import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import type { Env } from '../../core/host.js';
import { Playground } from '../../git/playground.js';
import type { Session } from '../declaration.js';
import { CHAPTERS, FIRST_FILES, TICKET, type DemoMove } from './script.js';

export interface DemoResult {
  steps: { command: string; output: string }[];
  /** Null unless it was kept. */
  folder: string | null;
}

export async function runDemo(session: Session, keep: boolean): Promise<DemoResult> {
  const { output, prompts, host } = session;
  const root = mkdtempSync(join(tmpdir(), 'st-demo-'));
  const steps: DemoResult['steps'] = [];
  try {
    const env = isolatedEnv(host.env, root, output?.style.isColorSupported === true);
    const playground = await Playground.create(host, root, env, FIRST_FILES);
    for (const [index, { title, moves }] of CHAPTERS.entries()) {
      if (index > 0 && !session.yes) await prompts?.pause();
      output?.write(`\n${output.style.bold(`${index + 1}. ${title}`)}\n\n`);
      for (const move of moves) {
        throwIfInterrupted(host.signal);
        const step = await play(playground, session, withTicket(move, steps));
        steps.push(step);
        output?.write(`${output.style.cyan(step.command)}\n${step.output}`);
      }
    }
    return { steps, folder: keep ? playground.cwd : null };
  } finally {
    // Windows cannot remove a folder until the last git in it has gone.
    if (!keep) rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** The id is taken from what the first command printed, as a person would. */
function withTicket(move: DemoMove, [first]: DemoResult['steps']): DemoMove {
  const id = /T-[0-9a-f]+/.exec(first?.output ?? '')?.[0] ?? TICKET;
  return 'st' in move ? { st: move.st.map((word) => (word === TICKET ? id : word)) } : move;
}

/** What git needs in order to start, on any system. */
const SYSTEM_VARIABLES =
  /^(PATH|PATHEXT|HOME|USERPROFILE|SYSTEMROOT|COMSPEC|TMPDIR|TE?MP|TZ|LANG|(LC|LD|DYLD)_\w+|DEVELOPER_DIR|GIT_EXEC_PATH)$/i;

/** Nothing of the user's settings, hooks, keys or tokens reaches the demo. */
function isolatedEnv(env: Env, root: string, colour: boolean): Env {
  const inherited = Object.entries(env).filter(([name]) => SYSTEM_VARIABLES.test(name));
  return {
    ...Object.fromEntries(inherited),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CONFIG_GLOBAL: join(root, 'gitconfig'),
    XDG_CONFIG_HOME: root,
    FORCE_COLOR: colour ? '1' : undefined,
  };
}

async function play(
  playground: Playground,
  { host, frontEnds }: Session,
  move: DemoMove,
): Promise<DemoResult['steps'][number]> {
  if ('write' in move) {
    writeFileSync(join(playground.cwd, move.write), move.contents);
    return { command: `# edit ${move.write}`, output: '' };
  }
  const words = 'git' in move ? ['git', ...move.git] : ['st', ...move.st];
  const command = `$ ${words.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}`;
  if ('git' in move) return { command, output: await playground.type(move.git) };

  let output = '';
  const stream = { write: (chunk: string | Uint8Array) => (output += chunk.toString()) };
  const io = {
    cwd: playground.cwd,
    env: playground.env,
    stdout: stream,
    stderr: stream,
    signal: host.signal,
  };
  const code = await frontEnds.runLine(move.st, {
    ...io,
    stdin: async function* () {},
    hasKeyboard: () => false,
  });
  throwIfInterrupted(host.signal);
  if (code !== 0) throw new StitchError('failed', `The demo stopped at ${command}\n${output}`);
  return { command, output };
}
