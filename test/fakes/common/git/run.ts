import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';

export interface RunOptions {
  input?: string;
  env?: Record<string, string>;
}

/**
 * Runs git in one bare repository, deaf to the caller's git settings. It blocks on purpose: each
 * request then takes effect as a whole, and tests read the server's state without awaiting.
 */
export class Git {
  constructor(readonly gitDir: string) {}

  attempt(args: string[], { input, env }: RunOptions = {}) {
    const result = spawnSync('git', ['--git-dir', this.gitDir, ...args], {
      input,
      encoding: 'utf8',
      maxBuffer: Infinity,
      env: {
        PATH: process.env.PATH,
        GIT_CONFIG_GLOBAL: devNull,
        GIT_CONFIG_NOSYSTEM: '1',
        GIT_TEST_FSYNC: '0',
        ...env,
      },
    });
    if (result.error) throw result.error;
    return result;
  }

  run(args: string[], options?: RunOptions): string {
    const { status, stdout, stderr } = this.attempt(args, options);
    if (status !== 0) throw new Error(`git ${args.join(' ')} failed in ${this.gitDir}: ${stderr.trim()}`);
    return stdout;
  }
}
