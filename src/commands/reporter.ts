import type { Reporter } from '../core/host.js';
import type { Io } from './io.js';
import { withoutControlCodes } from './render/safe-text.js';
import { styleFor, type Style } from './render/style.js';

/** Steps quicker than this are not worth showing. A log, where every line stays, gets only the slow ones. */
const TERMINAL_DELAY_MS = 200;
const LOG_DELAY_MS = 3000;
const ERASE_LINE = '\r\u001b[2K';

/** Writes progress, notes and warnings to standard error. */
export class TerminalReporter implements Reporter {
  readonly warnings: string[] = [];
  private readonly style: Style;
  private readonly redraws: boolean;
  private step = '';
  private lastLogged = '';
  private isShowing = false;
  private timer: NodeJS.Timeout | null = null;

  constructor(
    private readonly io: Io,
    private readonly flags: { quiet: boolean; verbose: boolean; json: boolean },
  ) {
    this.style = styleFor(io.stderr, io.env);
    this.redraws = io.stderr.isTTY === true && io.env.TERM !== 'dumb';
  }

  /** An empty message clears the line. It is never animated, as ssh or gpg may be asking for a passphrase on it. */
  progress(message: string, mayPrompt = false): void {
    if (message === '') return this.finish();
    if (this.flags.quiet || message === this.step) return;
    this.step = message;
    if (this.isShowing || (mayPrompt && this.redraws)) return this.showStep();
    this.timer ??= setTimeout(() => this.showStep(), this.redraws ? TERMINAL_DELAY_MS : LOG_DELAY_MS).unref();
  }

  note(message: string): void {
    if (!this.flags.quiet) this.writeLine(withoutControlCodes(message));
  }

  warn(message: string): void {
    if (this.warnings.includes(message)) return;
    this.warnings.push(message);
    if (!this.flags.json) this.writeLine(`${this.style.yellow('!')} ${withoutControlCodes(message)}`);
  }

  debug(message: string): void {
    if (this.flags.verbose) this.writeLine(this.style.dim(withoutControlCodes(message)));
  }

  /** Takes the progress line away. */
  finish(): void {
    if (this.timer) clearTimeout(this.timer);
    if (this.isShowing) this.io.stderr.write(ERASE_LINE);
    this.timer = null;
    this.isShowing = false;
    this.step = '';
  }

  private showStep(): void {
    if (this.timer) clearTimeout(this.timer);
    this.timer = null;
    const text = withoutControlCodes(`${this.step}…`);
    if (this.redraws) {
      this.isShowing = true;
      this.io.stderr.write(ERASE_LINE + this.style.dim(text.slice(0, (this.io.stderr.columns || 80) - 1)));
    } else if (text !== this.lastLogged) {
      this.io.stderr.write(`${(this.lastLogged = text)}\n`);
    }
  }

  private writeLine(line: string): void {
    this.finish();
    this.io.stderr.write(`${line}\n`);
  }
}
