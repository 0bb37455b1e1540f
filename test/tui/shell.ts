import { expect } from 'vitest';
import { BINARY, type Clone } from '../support/clone.js';
import { Terminal, type Sight } from '../support/terminal.js';

/** A terminal with an interactive shell in the repository, from which `st` is run. */
export class Shell extends Terminal {
  private launches = 0;

  static open({ dir, env }: Clone) {
    const variables = { SHELL: '/bin/sh', NODE: process.execPath, BINARY, HISTFILE: '/dev/null' };
    return new Shell({ dir, env: { ...env, ...variables } }).launch(['bash', '--norc', '--noprofile']);
  }

  /** Runs `st` from the shell. It leaves its process id in `~/pid` and its exit code in `~/code`. */
  async run({ args = '', before = '' } = {}) {
    const st = `${before} sh -c 'echo $$ >~/pid; exec "$NODE" "$BINARY" ${args}'`;
    // Through sh, as an interactive bash would itself repair the settings after a command that was killed.
    const script = `was=$(stty -g); trap : INT HUP; ${st}; code=$?; echo $code >~/code; [ "$was" = "$(stty -g)" ] && tty=restored; echo "run ${++this.launches}: exit $code, $tty"`;
    await this.type(`clear; sh -c '${script.replaceAll("'", `'\\''`)}'`);
    await this.keys('Enter');
  }

  /** Waits for `st` to end with this code, and checks that the terminal is as it was. */
  async ended(code: number) {
    const screen = await this.waitFor(new RegExp(`run ${this.launches}: exit \\d+,`));
    expect(screen).toContain(`exit ${code}, restored`);
    expect(await this.state('alternate_on', 'cursor_flag', 'wrap_flag')).toBe('0 1 1');
    return screen;
  }

  /** Presses keys, named as tmux names them and set apart by spaces, and waits for what they bring. */
  async after(keys: string, ...wanted: Sight[]) {
    await this.keys(...keys.split(' '));
    return this.waitFor(...wanted);
  }
}

/** The view, open in an 80x24 terminal. */
export async function fullScreen(repo: Clone, options?: Parameters<Shell['run']>[0]) {
  const terminal = await Shell.open(repo);
  await terminal.run(options);
  await terminal.waitFor('q quit');
  return terminal;
}
