import type { Style } from '../commands/render/style.js';
import { StitchError } from '../core/errors.js';
import { describeConflict } from '../engine/restack/report.js';
import { conflictsIn, type Outcome } from './commands.js';
import { confirm, tell } from './dialogs.js';
import { wrapped } from './layout.js';
import type { View } from './view.js';

/** A longer result gets a dialog. */
const NOTICE_SHARE = 1 / 4;

type Answer = (question: string) => Promise<boolean>;

async function runLent<Data>(
  view: View,
  argv: string[],
  doing: string,
  answer: Answer,
): Promise<Outcome<Data>> {
  const { commands, terminal, style } = view.parts;
  view.set({ notice: [style.cyan(`${doing}…`)] });
  view.drawNow();
  const outcome = await terminal.lend(() => commands.run<Data>(argv, { confirm: answer }));
  view.set({ notice: [] });
  return outcome;
}

async function report(view: View, argv: string[], { lines, remarks, error }: Outcome): Promise<void> {
  const all = [...remarks, ...lines];
  const { columns, rows } = view.state.size;
  if (wrapped(all, columns - 1).length <= rows * NOTICE_SHARE) view.set({ notice: all });
  else await tell(view, { title: `st ${argv[0]}`, lines: all, tone: error ? 'red' : 'cyan' });
}

export interface Performance {
  /** The branch to select afterwards, if it exists by then. */
  select?: string;
  /** The command's own questions to which the user has said yes already. */
  agreed?: string[];
}

/** Runs a command line as the CLI would, and shows what came of it. */
export async function perform(
  view: View,
  argv: string[],
  { select, agreed = [] }: Performance = {},
): Promise<void> {
  const outcome = await runLent(
    view,
    argv,
    `Running st ${argv[0]}`,
    async (question) =>
      agreed.includes(question) ||
      view.parts.terminal.reclaim(async () => {
        const isAgreed = await confirm(view, `st ${argv[0]}`, question.split('\n'));
        view.drawNow();
        return isAgreed;
      }),
  );
  const { error } = outcome;
  // What an interrupted command says is safe must reach the shell's screen.
  if (view.parts.commands.signal?.aborted) {
    throw new StitchError('interrupted', error?.message ?? `Interrupted, but st ${argv[0]} had finished.`, {
      outcome: error?.outcome ?? undefined,
      hints: error?.hints,
    });
  }
  const wasPaused = view.state.paused?.branch;
  await view.reload(error ? undefined : select);
  const isNewConflict =
    error?.code === 'conflict' && view.state.paused && view.state.paused.branch !== wasPaused;
  // The conflict's page says how to go on with keys, where the error would name commands.
  await report(view, argv, isNewConflict ? { ...outcome, lines: outcome.lines.slice(0, 1) } : outcome);
}

export function predictedConflicts(preview: Outcome, style: Style): string[] {
  return [
    ...conflictsIn(preview).map(
      (conflict) => `${style.red('✗')} ${describeConflict(conflict).replace(/\s/g, ' ')}.`,
    ),
    '  It would pause there for you to resolve it; branches above may conflict too.',
  ];
}

/**
 * Shows a dry run, with any question that the command would ask, and runs it after one yes.
 * `pin` adds arguments that hold it to what was shown.
 */
export async function previewThenPerform<Data>(
  view: View,
  question: string,
  argv: string[],
  pin: (preview: Data) => string[] = () => [],
): Promise<void> {
  const { style } = view.parts;
  const agreed: string[] = [];
  const preview = await runLent<Data>(
    view,
    [...argv, '--dry-run'],
    `Checking what st ${argv[0]} would do`,
    async (asked) => {
      agreed.push(asked);
      return true;
    },
  );
  const { error } = preview;
  if (error && conflictsIn(preview).length === 0) return report(view, argv, preview);
  const effects = error ? predictedConflicts(preview, style) : preview.lines;
  const cautions = agreed.flatMap((asked) => asked.split('\n')).map((line) => style.yellow(line));
  if (await confirm(view, question, [...cautions, ...preview.remarks, ...effects]))
    await perform(view, [...argv, ...(error ? [] : pin(preview.data))], { agreed });
}
