import { StitchError } from '../../core/errors.js';
import type { Env, Host } from '../../core/host.js';

/** Null when tmux is not installed. */
export async function tmuxSessions({ env }: Host): Promise<string[] | null> {
  const { execa } = await import('execa');
  const list = ['list-sessions', '-F', '#{session_name}'];
  const result = await execa('tmux', list, { env, extendEnv: false, reject: false, stdin: 'ignore' });
  return result.code === 'ENOENT' ? null : result.stdout.split('\n').filter(Boolean);
}

/** The folder is not passed with `-c`, where tmux would expand `#(...)` in it. */
export async function startSession(name: string, command: string[], cwd: string, env: Env): Promise<void> {
  const { execa } = await import('execa');
  // To tmux, a word that ends in a semicolon ends the command.
  const words = command.map((word) => word.replace(/;$/, '\\;'));
  const options = { cwd, env, extendEnv: false, reject: false, stdin: 'ignore' } as const;
  const result = await execa('tmux', ['new-session', '-d', '-s', name, '--', ...words], options);
  if (!result.failed) return;
  throw new StitchError('failed', `tmux could not start the agent: ${result.stderr}`, {
    outcome: `The worktree ${cwd} is ready.`,
    hints: ['run it again with `--no-tmux`'],
  });
}

export async function attachSession({ env, reporter }: Host, name: string): Promise<void> {
  const { execa } = await import('execa');
  const attach = [env.TMUX ? 'switch-client' : 'attach-session', '-t', `=${name}`];
  reporter.progress('');
  const result = await execa('tmux', attach, { env, extendEnv: false, reject: false, stdio: 'inherit' });
  if (result.failed) reporter.warn(`The tmux session ${name} could not be attached.`);
}
