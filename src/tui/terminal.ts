import type { TerminalStreams } from '../commands/io.js';

const csi = (...codes: string[]): string => codes.map((code) => `\u001b[${code}`).join('');
/** No cursor and no wrapping; pastes are marked, and a return to the window is reported. */
const OUR_MODES = csi('?25l', '?7l', '?2004h', '?1004h');
const USUAL_MODES = csi('?1004l', '?2004l', '?7h', '?25h', '0m');
const OWN_SCREEN = csi('?1049h');
const SHELL_SCREEN = csi('?1049l');
const atomically = (codes: string): string => csi('?2026h') + codes + csi('?2026l');

export interface Size {
  columns: number;
  rows: number;
}

/** The terminal's modes and what is on it. It is `lent` while a command runs, for ssh, gpg or a hook to ask on. */
export class Terminal {
  private state: 'closed' | 'ours' | 'lent' = 'closed';
  private frame: string[] = [];

  constructor(private readonly streams: TerminalStreams) {}

  get size(): Size {
    const { columns, rows } = this.streams.output;
    return { columns: columns || 80, rows: rows || 24 };
  }

  open(): void {
    // A child may have left our screen, as a pager does, or still be on it.
    const screen = this.state === 'closed' ? OWN_SCREEN : SHELL_SCREEN + OWN_SCREEN;
    this.state = 'ours';
    this.listen(true);
    this.write(atomically(screen + OUR_MODES + csi('2J') + this.changesSince([])));
  }

  close(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.listen(false);
    this.write(USUAL_MODES + SHELL_SCREEN);
  }

  /** Writes only the rows that changed. Ink would clear the screen, and the scrollback with it, for every frame. */
  paint(frame: string): void {
    const shown = this.frame;
    this.frame = frame.split('\n');
    const changes = this.state === 'ours' ? this.changesSince(shown) : '';
    if (changes) this.write(atomically(changes));
  }

  repaint(): void {
    if (this.state === 'ours') this.write(atomically(csi('2J') + this.changesSince([])));
  }

  /** Gives `work` an ordinary terminal, with the cursor on an empty last row, and then draws everything anew. */
  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.release();
    try {
      return await work();
    } finally {
      this.open();
    }
  }

  /** Takes a lent terminal back for the length of `work`, such as a question. */
  async reclaim<T>(work: () => Promise<T>): Promise<T> {
    this.open();
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  /** Shows the shell's screen for as long as `stop` takes to return. */
  stepAside(stop: () => void): void {
    const wasLent = this.state === 'lent';
    this.close();
    stop();
    this.open();
    if (wasLent) this.release();
  }

  private release(): void {
    this.state = 'lent';
    this.listen(false);
    this.write(csi(`${this.size.rows};1H`, '2K') + USUAL_MODES);
  }

  private listen(isOn: boolean): void {
    const { input } = this.streams;
    input.setRawMode(isOn);
    if (isOn) input.resume();
    else input.pause();
  }

  private changesSince(shown: string[]): string {
    return this.frame
      .slice(0, this.size.rows)
      .map((line, row) => (line === shown[row] ? '' : csi(`${row + 1};1H`, '0m', '2K') + line))
      .join('');
  }

  private write(codes: string): void {
    this.streams.output.write(codes);
  }
}
