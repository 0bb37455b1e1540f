import type { Command } from '../commands/declaration.js';
import { asStitchError } from '../commands/envelope.js';
import type { FrontEnds, Io } from '../commands/io.js';
import { parseArguments } from '../commands/parse.js';
import { terminalPrompts } from '../commands/prompts.js';
import { renderError } from '../commands/render/error.js';
import { withoutControlCodes } from '../commands/render/safe-text.js';
import { styleFor } from '../commands/render/style.js';
import { TerminalReporter } from '../commands/reporter.js';
import { findCommand, runCommand } from '../commands/runner.js';
import type { StitchError } from '../core/errors.js';
import type { Reporter } from '../core/host.js';
import { openProject, type Project } from '../engine/project.js';
import { RestackError, type ConflictReport } from '../engine/restack/report.js';

/** How a command ended. `lines` and `remarks`, its notes and warnings, are safe to show. */
export type Outcome<Data = unknown> = { lines: string[]; remarks: string[] } & (
  { data: Data; error: null } | { data: null; error: StitchError }
);

/** The conflicts that a dry run foresaw. */
export function conflictsIn({ error }: Outcome): ConflictReport[] {
  return error instanceof RestackError ? withoutControlCodes(error.report.conflicts) : [];
}

export interface Attendance {
  confirm(question: string): Promise<boolean>;
}

/** Runs commands, and keeps what they would have printed. */
export class Commands {
  private opened: Promise<Project> | undefined;

  /** `io.cwd` already allows for `-C`. */
  constructor(
    private readonly io: Io,
    private readonly frontEnds: FrontEnds,
  ) {}

  get signal(): AbortSignal | undefined {
    return this.io.signal;
  }

  /** For reading what no command gives in the form that the view needs. */
  project(): Promise<Project> {
    const ignore = (): void => {};
    const silence = { progress: ignore, note: ignore, warn: ignore, debug: ignore };
    const { cwd, env, signal } = this.io;
    return (this.opened ??= openProject({ cwd, env, signal, reporter: silence, interactive: false }));
  }

  /** Only with `attendance` may the command, or a child of it, use the terminal. */
  async run<Data>(argv: string[], attendance?: Attendance): Promise<Outcome<Data>> {
    const match = await findCommand(argv);
    const command = match.command as Command;
    const parsed = parseArguments(command, match.rest);
    const style = styleFor(this.io.stdout, this.io.env, parsed.args['dry-run'] === true);
    const progress = new TerminalReporter(this.io, { quiet: !attendance, verbose: false, json: false });
    const remarks: string[] = [];
    const remark = (text: string): void => void remarks.push(...text.split('\n'));
    const reporter: Reporter = {
      progress: (...step) => progress.progress(...step),
      note: (message) => {
        // What a hook prints may lead up to a question of its own.
        progress.note(message);
        remark(withoutControlCodes(message));
      },
      warn: (message) => {
        const warning = `${style.yellow('!')} ${withoutControlCodes(message)}`;
        if (!remarks.includes(warning)) remark(warning);
      },
      debug: () => {},
    };
    try {
      const answer = await runCommand(command, parsed, {
        io: this.io,
        frontEnds: this.frontEnds,
        reporter,
        style,
        prompts: attendance
          ? {
              ...terminalPrompts(reporter),
              confirm: (question) => (progress.finish(), attendance.confirm(withoutControlCodes(question))),
            }
          : null,
        output: null,
        readInput: async () => '',
      });
      const lines = (await answer.lines()).flatMap((line) => line.split('\n'));
      return { data: withoutControlCodes(answer.data) as Data, error: null, lines, remarks };
    } catch (thrown) {
      const error = asStitchError(thrown, this.signal);
      return { data: null, error, lines: renderError(error, style).trimEnd().split('\n'), remarks };
    } finally {
      progress.finish();
    }
  }
}
