import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { BINARY } from './clone.js';

/** Reached only when a test is failing, so it can be generous to a loaded machine. */
const PATIENCE_MS = 60_000;
const POLL_MS = 60;

/** A `Clone` is one. */
interface Place {
  dir: string;
  env: Record<string, string>;
}

interface Size {
  columns?: number;
  rows?: number;
}

/** A text, a pattern or a check. */
export type Sight = string | RegExp | ((screen: string) => boolean);

function isOn(screen: string, sight: Sight) {
  if (typeof sight === 'function') return sight(screen);
  return typeof sight === 'string' ? screen.includes(sight) : sight.test(screen);
}

/** A real terminal: a tmux server of its own, on a private socket, which ends with the test. */
export class Terminal {
  private readonly folder = mkdtempSync(join(tmpdir(), 'st-tty-'));

  protected constructor(private readonly place: Place) {}

  /** Starts the built binary. */
  static st(place: Place, args: string[], size?: Size) {
    return Terminal.start(place, [process.execPath, BINARY, ...args], size);
  }

  /** Starts any program. When it ends, what it left on the screen stays there. */
  static start(place: Place, command: string[], size?: Size) {
    return new Terminal(place).launch(command, size);
  }

  protected async launch(command: string[], { columns = 80, rows = 24 }: Size = {}) {
    const config = join(this.folder, 'tmux.conf');
    writeFileSync(
      config,
      'set -g status off\nset -s escape-time 0\nset -g default-terminal screen-256color\n',
    );
    onTestFinished(() => this.close());
    // The exit code travels as the pane's title, so it arrives after all that the program wrote.
    const script = String.raw`trap : INT; "$@"; printf '\033]2;exit %s\033\\' $?; while read -r _; do :; done`;
    const session = ['new-session', '-d', '-x', `${columns}`, '-y', `${rows}`];
    await this.tmux('-f', config, ...session, '/bin/sh', '-c', script, 'sh', ...command);
    return this;
  }

  /** Presses keys by tmux's names for them: `Enter`, `Down`, `Escape`, `Tab`, `Space`, `BSpace`, `C-c`, `q`. */
  async keys(...names: string[]) {
    await this.tmux('send-keys', '--', ...names);
  }

  /** Types text as it is. */
  async type(text: string) {
    await this.tmux('send-keys', '-l', '--', text);
  }

  async resize(columns: number, rows: number) {
    await this.tmux('resize-window', '-x', `${columns}`, '-y', `${rows}`);
  }

  /** What is visible, without colours or trailing blanks. */
  async screen() {
    return (await this.tmux('capture-pane', '-p')).trimEnd();
  }

  /** Some of tmux's variables for the pane, such as `alternate_on` or `cursor_flag`. */
  async state(...variables: string[]) {
    const format = variables.map((name) => `#{${name}}`).join(' ');
    return (await this.tmux('display-message', '-p', format)).trim();
  }

  /** Waits until the screen shows all of these at once, and returns it. */
  waitFor(...wanted: Sight[]) {
    return this.poll(wanted.join(' and '), async () => {
      const screen = await this.screen();
      return wanted.every((sight) => isOn(screen, sight)) ? screen : null;
    });
  }

  /** Waits for the program to end, and returns its exit code. */
  exited() {
    return this.poll('the program to end', async () => {
      const [, code] = /^exit (\d+)$/.exec(await this.state('pane_title')) ?? [];
      return code === undefined ? null : Number(code);
    });
  }

  private async poll<T>(what: string, look: () => Promise<T | null>): Promise<T> {
    for (
      const deadline = performance.now() + PATIENCE_MS;
      performance.now() < deadline;
      await pause(POLL_MS)
    ) {
      const found = await look();
      if (found !== null) return found;
    }
    throw new Error(`Waited in vain for ${what}. The screen shows:\n${await this.screen()}`);
  }

  private async close() {
    try {
      await this.tmux('kill-server');
    } finally {
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  /** Any command of tmux's. */
  async tmux(...args: string[]) {
    // To tmux, a word that ends in a semicolon ends the command.
    const words = args.map((word) => word.replace(/;$/, '\\;'));
    const { stdout } = await promisify(execFile)(
      'tmux',
      ['-u', '-S', join(this.folder, 'socket'), ...words],
      {
        cwd: this.place.dir,
        env: { LANG: 'C.UTF-8', ...this.place.env },
      },
    );
    return stdout;
  }
}
