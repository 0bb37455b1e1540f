import { resolve } from 'node:path';
import { EXIT_CODES, StitchError } from '../core/errors.js';
import type { Host, StashConflict } from '../core/host.js';
import type { Project } from '../engine/project.js';
import type { ArgsOf, Command, Session } from '../commands/declaration.js';
import { asStitchError, failureEnvelope, successEnvelope, toJson } from '../commands/envelope.js';
import type { Io } from '../commands/io.js';
import { matchCommand, parseArguments, type Match, type Parsed } from '../commands/parse.js';
import { terminalPrompts } from '../commands/prompts.js';
import { QUICK_COMMANDS } from '../commands/quick-commands.js';
import { renderError } from '../commands/render/error.js';
import { withoutControlCodes } from '../commands/render/safe-text.js';
import { styleFor } from '../commands/render/style.js';
import { TerminalReporter } from '../commands/reporter.js';
import { canStash, type GLOBAL_OPTIONS } from '../commands/shared-options.js';
import { VERSION } from '../commands/version.js';

type Globals = ArgsOf<typeof GLOBAL_OPTIONS> & { 'dry-run'?: boolean; 'no-verify'?: boolean };

interface Outcome {
  data: unknown;
  lines(): string[] | Promise<string[]>;
}

/** Runs one command line and returns its exit code. */
export async function runCli(argv: string[], io: Io): Promise<number> {
  const match = await findCommand(withDefaultCommand(argv));
  const parsed = parseArguments(match.command, match.rest);
  const globals = parsed.args as Globals;
  const reporter = new TerminalReporter(io, globals);
  try {
    const { data, lines } =
      (await answerWithoutRunning(match, parsed, io)) ??
      (await showFullScreen(argv, globals, io)) ??
      (await execute(match.command as Command, parsed, io, reporter));
    reporter.finish();
    if (globals.json) io.stdout.write(toJson(successEnvelope(data, reporter.warnings)));
    else if (!globals.quiet) io.stdout.write([...(await lines()), ''].join('\n'));
    if (globals['dry-run'] && !globals.json) reporter.note('This was a dry run: nothing was changed.');
    return 0;
  } catch (thrown) {
    const error = asStitchError(thrown, io.signal);
    reporter.finish();
    if (thrown instanceof Error && thrown !== error) reporter.debug(thrown.stack ?? '');
    if (globals.json) io.stdout.write(toJson(failureEnvelope(error, reporter.warnings)));
    else io.stderr.write(renderError(error, styleFor(io.stderr, io.env)));
    return EXIT_CODES[error.code];
  }
}

async function findCommand(argv: string[]): Promise<Match> {
  const match = matchCommand(QUICK_COMMANDS, argv);
  return match.command ? match : matchCommand((await import('../commands/command-table.js')).COMMANDS, argv);
}

function withDefaultCommand(argv: string[]): string[] {
  if (argv[0] === 'help') return [...argv.slice(1), '--help'];
  const asksAboutSt = argv.some((word) => ['--help', '-h', '--version', '-V'].includes(word));
  return asksAboutSt || matchCommand([], argv).words.length > 0 ? argv : [...argv, 'ls'];
}

/** Help, the version and usage errors. Null for a well-formed command. */
async function answerWithoutRunning(
  { command, words, rest }: Match,
  parsed: Parsed,
  io: Io,
): Promise<Outcome | null> {
  if (command && !parsed.problem && !parsed.args.help) return null;
  if (words.length === 0 && !parsed.args.help && rest.some((word) => word === '--version' || word === '-V')) {
    return { data: { version: VERSION }, lines: () => [VERSION] };
  }
  const { commandHelp, overviewHelp, unknownCommandError, usageError } = await import('./help.js');
  if (command && parsed.problem && !parsed.args.help) throw usageError(command, parsed.problem);

  const { COMMANDS } = await import('../commands/command-table.js');
  const columns = io.stdout.columns || 100;
  const topic = words.length === 1 ? COMMANDS.filter(({ name }) => name.startsWith(`${words[0]} `)) : [];
  if (!command && words.length > 0 && topic.length === 0) throw unknownCommandError(COMMANDS, words);
  const help = command
    ? await commandHelp(command, columns)
    : await overviewHelp(topic.length > 0 ? topic : COMMANDS, columns, words[0]);
  return { data: { help }, lines: () => [help] };
}

/** Null unless `st` was typed with no command by a person at a terminal that can show it. */
async function showFullScreen(argv: string[], globals: Globals, io: Io): Promise<Outcome | null> {
  // Any other flag, such as a scope or `--json`, asks for `ls`.
  const isBare = argv.length === 0 || (argv.length === 2 && argv[0] === '-C');
  if (!isBare || !io.terminal || !io.stdout.isTTY || io.env.TERM === 'dumb' || !io.hasKeyboard()) return null;
  const { openFullScreen } = await import('../tui/open.js');
  const warnings = await openFullScreen({ ...io, cwd: resolve(io.cwd, globals.C ?? '.') }, io.terminal());
  return { data: null, lines: () => warnings };
}

async function execute(
  command: Command,
  { args }: Parsed,
  io: Io,
  reporter: TerminalReporter,
): Promise<Outcome> {
  const globals = args as Globals;
  const interactive =
    !globals.json && !globals['no-interactive'] && io.stderr.isTTY === true && io.hasKeyboard();
  const stashConflicts: StashConflict[] = [];
  const host: Host = {
    cwd: resolve(io.cwd, globals.C ?? '.'),
    env: io.env,
    reporter,
    signal: io.signal,
    interactive,
    noVerify: globals['no-verify'] === true,
    stashConflicts,
  };
  const dryRun = globals['dry-run'] === true;
  const style = styleFor(io.stdout, io.env, dryRun);
  const write = (chunk: string | Uint8Array): void => {
    reporter.finish();
    io.stdout.write(chunk);
  };
  let project: Promise<Project> | undefined;
  const session: Session = {
    host,
    project: () => (project ??= import('../engine/project.js').then(({ openProject }) => openProject(host))),
    dryRun,
    yes: globals.yes,
    prompts: interactive ? terminalPrompts(reporter) : null,
    output: globals.json || globals.quiet ? null : { isTerminal: io.stdout.isTTY === true, style, write },
    readInput: async () => (await import('node:stream/consumers')).text(io.stdin()),
  };
  const result = await command.run(args as never, session).catch((error: unknown) => {
    if (error instanceof StitchError && stashConflicts.length > 0)
      error.details.stashConflicts = stashConflicts;
    throw error;
  });
  const data = canStash(command) ? { ...(result as object), stashConflicts } : result;
  return { data, lines: () => command.render(withoutControlCodes(result), style) };
}
