import { closeSync, fstatSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Env, Host } from './host.js';

export interface CommandOutcome {
  /** As a shell gives it: 127 when it could not be started, and 128 plus the number of a signal. */
  exitCode: number;
  /** The end of standard output and standard error together. */
  output: string;
}

const MOST_OUTPUT_BYTES = 256 * 1024;
const GRACE_MS = 2000;

export function makeScratchFolder({ env }: Host): string {
  return mkdtempSync(join(env.TMPDIR || tmpdir(), 'st-run-'));
}

/** One word is a shell command; several are a program and its arguments. An interruption ends all that it started. */
export async function runUserCommand(
  host: Host,
  [program = '', ...words]: string[],
  place: { cwd: string; env: Env },
): Promise<CommandOutcome> {
  const { execa } = await import('execa');
  const folder = makeScratchFolder(host);
  // A pipe would be held open by whatever the command leaves running.
  const log = openSync(join(folder, 'output'), 'a+');
  // Execa takes any open descriptor, though its types list only the first few.
  const stdio = ['ignore', log as 3, log as 3] as const;
  const options = {
    ...place,
    stdio,
    extendEnv: false,
    reject: false,
    // It makes a process group; on Windows, which has none, it would open a console.
    detached: process.platform !== 'win32',
    shell: words.length === 0,
  };
  const child = execa(program, words, options);
  const signalAll = (signal: NodeJS.Signals): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, signal);
    } catch {
      child.kill(signal);
    }
  };
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalAll('SIGTERM');
    timer = setTimeout(() => signalAll('SIGKILL'), GRACE_MS);
  };
  if (host.signal?.aborted) stop();
  host.signal?.addEventListener('abort', stop);
  try {
    const { exitCode, signal, originalMessage } = await child;
    if (exitCode === undefined && !signal)
      return { exitCode: 127, output: `${program} could not be started: ${originalMessage}\n` };
    return { exitCode: signal ? 128 + constants.signals[signal] : (exitCode ?? 1), output: endOf(log) };
  } finally {
    if (timer) signalAll('SIGKILL');
    clearTimeout(timer);
    host.signal?.removeEventListener('abort', stop);
    closeSync(log);
    rmSync(folder, { recursive: true, force: true });
  }
}

function endOf(file: number): string {
  const { size } = fstatSync(file);
  const end = Buffer.alloc(Math.min(size, MOST_OUTPUT_BYTES));
  readSync(file, end, 0, end.length, size - end.length);
  return (end.length < size ? `[${size - end.length} earlier bytes left out]\n` : '') + end.toString();
}
