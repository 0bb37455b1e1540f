import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { StitchError, systemCode } from '../core/errors.js';
import type { Env, Host } from '../core/host.js';
import { sleep } from '../core/sleep.js';

export interface RunOptions {
  input?: string | Uint8Array;
  env?: Env;
  /** The command may run the user's hooks or editor: it keeps their locale, and Ctrl-C ends it. */
  forUser?: boolean;
  /** Hand the terminal to git, for an editor or a pager. Nothing is captured. */
  terminal?: boolean;
  /** Told git's process id once it runs. It must not throw. */
  onStart?(pid: number): void;
}

export interface GitResult {
  /** Null when a signal ended git. */
  code: number | null;
  stdout: Buffer;
  stderr: string;
}

/** Git was ended by a signal, so it may have left its lock files behind. */
export class GitKilled extends StitchError {}

/** How long output is still read after git has exited. */
const LINGER_MS = 100;
const SIGNAL_LAG_MS = 2000;

/** These would point git at the worktree that `st` was started from, whatever the folder. */
const LOCATION_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX'];
const PLUMBING_ENV: Env = { LC_ALL: 'C', GIT_OPTIONAL_LOCKS: '0', GIT_DIFF_OPTS: undefined };

/** Runs git in one folder. Arguments never pass through a shell, and output has no size limit. */
export class Git {
  constructor(
    readonly host: Host,
    readonly cwd: string = host.cwd,
    readonly env: Env = host.env,
  ) {}

  /** Git for another worktree or repository. */
  at(cwd: string): Git {
    const cleared = Object.fromEntries(LOCATION_VARIABLES.map((name) => [name, undefined]));
    return new Git(this.host, cwd, { ...this.env, ...cleared });
  }

  withEnv(env: Env): Git {
    return new Git(this.host, this.cwd, { ...this.env, ...env });
  }

  start(args: string[], options: RunOptions = {}, stdio: StdioOptions = 'pipe'): ChildProcess {
    this.host.reporter.debug(`git ${args.join(' ')}`);
    const env = { ...this.env, ...(options.forUser ? {} : PLUMBING_ENV), ...options.env };
    const child = spawn('git', args, { cwd: this.cwd, env, stdio, windowsHide: true });
    // Git may exit before it has read its input; its exit code tells why.
    child.stdin?.on('error', () => undefined);
    return child;
  }

  /** Runs git and leaves the exit code to the caller. */
  async attempt(args: string[], options: RunOptions = {}): Promise<GitResult> {
    const piped: StdioOptions = [options.input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
    const child = this.start(args, options, options.terminal ? 'inherit' : piped);
    if (child.pid !== undefined) options.onStart?.(child.pid);
    child.stdin?.end(options.input);
    const result = await collect(
      child,
      options.forUser ? { signal: this.host.signal, hooksShareStdout: true } : {},
    );
    if (child.signalCode === 'SIGINT') await waitForInterruption(this.host);
    return result;
  }

  async bytes(args: string[], options: RunOptions = {}): Promise<Buffer> {
    const result = await this.attempt(args, options);
    if (result.code !== 0) throw this.failure(args, result);
    return result.stdout;
  }

  /** Standard output without its last line end. */
  async run(args: string[], options: RunOptions = {}): Promise<string> {
    return (await this.bytes(args, options)).toString().replace(/\n$/, '');
  }

  async lines(args: string[], options: RunOptions = {}): Promise<string[]> {
    const text = await this.run(args, options);
    return text === '' ? [] : text.split('\n');
  }

  /** For questions that git answers with "no" by failing. */
  async optional(args: string[], options: RunOptions = {}): Promise<string | null> {
    const result = await this.attempt(args, options);
    if (result.code === null) throw this.failure(args, result);
    return result.code === 0 ? result.stdout.toString().replace(/\n$/, '') : null;
  }

  /** `git first | git second`, without holding the stream between them in memory. */
  async pipeline(first: string[], input: string, second: string[]): Promise<string> {
    const source = this.start(first);
    const sink = this.start(second);
    if (sink.stdin) source.stdout?.pipe(sink.stdin);
    source.stdin?.end(input);
    const [produced, consumed] = await Promise.all([collect(source, { keepStdout: false }), collect(sink)]);
    if ([source, sink].some((child) => child.signalCode === 'SIGINT')) await waitForInterruption(this.host);
    if (produced.code !== 0) throw this.failure(first, produced);
    if (consumed.code !== 0) throw this.failure(second, consumed);
    return consumed.stdout.toString();
  }

  failure(args: string[], result: GitResult): StitchError {
    const Failure = result.code === null ? GitKilled : StitchError;
    if (this.host.signal?.aborted) return new Failure('interrupted', 'Interrupted.');
    const command = args.find((arg, index) => !arg.startsWith('-') && args[index - 1] !== '-c');
    const reason = outputOf(result) || (result.code === null ? 'it was killed' : `exit code ${result.code}`);
    return new Failure('failed', `git ${command} failed: ${reason}`);
  }
}

/** Ctrl-C reaches git too, and on a busy machine git's end may be seen before our own signal. */
export async function waitForInterruption({ signal }: Host): Promise<void> {
  if (signal) await sleep(SIGNAL_LAG_MS, signal).catch(() => undefined);
}

/** Everything git and its hooks printed, for a message. */
export function outputOf(result: GitResult): string {
  return [result.stdout.toString().trim(), result.stderr.trim()].filter(Boolean).join('\n');
}

export function startFailure(error: Error): StitchError {
  return systemCode(error) === 'ENOENT'
    ? new StitchError('failed', 'git was not found on the PATH.', { hints: ['install git 2.38 or newer'] })
    : new StitchError('failed', `git could not be started: ${error.message}`);
}

function collect(
  child: ChildProcess,
  options: { signal?: AbortSignal; keepStdout?: boolean; hooksShareStdout?: boolean } = {},
): Promise<GitResult> {
  const { signal, keepStdout = true, hooksShareStdout = false } = options;
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  if (keepStdout) child.stdout?.on('data', (chunk: Buffer) => stdout.push(chunk));
  child.stderr?.on('data', (chunk: Buffer) => stderr.push(chunk));
  const interrupt = (): void => void child.kill('SIGINT');
  signal?.addEventListener('abort', interrupt);
  return new Promise<GitResult>((resolve, reject) => {
    child.on('error', (error) => reject(startFailure(error)));
    child.on('exit', (code) => {
      // A hook, or a job it left in the background, can outlive git and would keep the pipes open.
      const shared = code === null || hooksShareStdout ? [child.stdout, child.stderr] : [child.stderr];
      const stopReading = (): void => shared.forEach((stream) => stream?.destroy());
      // Timers run before pending output is read; an immediate runs after.
      setTimeout(() => setImmediate(stopReading), LINGER_MS).unref();
    });
    child.on('close', (code) =>
      resolve({ code, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() }),
    );
  }).finally(() => signal?.removeEventListener('abort', interrupt));
}
