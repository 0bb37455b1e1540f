import { EXIT_CODES } from '../core/errors.js';
import type { Command } from '../commands/declaration.js';
import { asStitchError, failureEnvelope, successEnvelope, toJson } from '../commands/envelope.js';
import type { FrontEnds, Io } from '../commands/io.js';
import { matchCommand, parseArguments, type Match, type Parsed } from '../commands/parse.js';
import { terminalPrompts } from '../commands/prompts.js';
import { renderError } from '../commands/render/error.js';
import { styleFor } from '../commands/render/style.js';
import { TerminalReporter } from '../commands/reporter.js';
import {
  allCommands,
  findCommand,
  runCommand,
  type CommandResult,
  type Globals,
  type Channels,
} from '../commands/runner.js';
import { VERSION } from '../commands/version.js';

/** Runs one command line and returns its exit code. */
export async function runCli(argv: string[], io: Io, frontEnds: FrontEnds): Promise<number> {
  const match = await findCommand(withDefaultCommand(argv));
  const parsed = parseArguments(match.command, match.rest);
  const globals = parsed.args as Globals;
  const reporter = new TerminalReporter(io, globals);
  try {
    const { data, lines } =
      (await answerWithoutRunning(match, parsed, io)) ??
      (await runCommand(match.command as Command, parsed, channelsOf(io, globals, reporter, frontEnds)));
    reporter.finish();
    if (globals.json) io.stdout.write(toJson(successEnvelope(data, reporter.warnings)));
    else if (!globals.quiet) io.stdout.write([...(await lines()), ''].join('\n'));
    if (globals['dry-run'] && !globals.json) reporter.note('This was a dry run: nothing was changed.');
    return 0;
  } catch (thrown) {
    const error = asStitchError(thrown, io.signal);
    reporter.finish();
    if (thrown instanceof Error) reporter.debug(thrown.stack ?? '');
    if (globals.json) io.stdout.write(toJson(failureEnvelope(error, reporter.warnings)));
    else io.stderr.write(renderError(error, styleFor(io.stderr, io.env)));
    return EXIT_CODES[error.code];
  }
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
): Promise<CommandResult | null> {
  if (command && !parsed.problem && !parsed.args.help) return null;
  if (words.length === 0 && !parsed.args.help && rest.some((word) => word === '--version' || word === '-V')) {
    return { data: { version: VERSION }, lines: () => [VERSION] };
  }
  const { commandHelp, overviewHelp, unknownCommandError, usageError } = await import('./help.js');
  if (command && parsed.problem && !parsed.args.help) throw usageError(command, parsed.problem);

  const commands = await allCommands();
  const columns = io.stdout.columns || 100;
  const topic = words.length === 1 ? commands.filter(({ name }) => name.startsWith(`${words[0]} `)) : [];
  if (!command && words.length > 0 && topic.length === 0) throw unknownCommandError(commands, words);
  const help = command
    ? await commandHelp(command, columns)
    : await overviewHelp(topic.length > 0 ? topic : commands, columns, words[0]);
  return { data: { help }, lines: () => [help] };
}

function channelsOf(io: Io, globals: Globals, reporter: TerminalReporter, frontEnds: FrontEnds): Channels {
  const interactive =
    !globals.json && !globals['no-interactive'] && io.stderr.isTTY === true && io.hasKeyboard();
  const style = styleFor(io.stdout, io.env, globals['dry-run'] === true);
  const write = (chunk: string | Uint8Array): void => {
    reporter.finish();
    io.stdout.write(chunk);
  };
  return {
    io,
    reporter,
    style,
    frontEnds,
    prompts: interactive ? terminalPrompts(reporter) : null,
    output: globals.json || globals.quiet ? null : { isTerminal: io.stdout.isTTY === true, style, write },
    readInput: async () => (await import('node:stream/consumers')).text(io.stdin()),
  };
}
