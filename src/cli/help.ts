import yargs, { type Argv } from 'yargs';
import { StitchError } from '../core/errors.js';
import { nearest } from '../core/text.js';
import { GROUPS, type Command, type OptionSpecs } from '../commands/declaration.js';
import { flagOf, PARSER_CONFIGURATION, spellingsOf, type Parsed } from '../commands/parse.js';
import { GLOBAL_OPTIONS, ownOptions } from '../commands/shared-options.js';

export function usageOf({ name, positionals = {} }: Command): string {
  const words = Object.entries(positionals).map(([word, { type, required }]) => {
    const text = type === 'list' ? `${word}..` : word;
    return required ? `<${text}>` : `[${text}]`;
  });
  return ['st', name, ...words].join(' ');
}

function newYargs(columns: number): Argv {
  return yargs([])
    .scriptName('st')
    .locale('en')
    .parserConfiguration(PARSER_CONFIGURATION)
    .help(false)
    .version(false)
    .exitProcess(false)
    .wrap(Math.min(columns, 110));
}

function withOptions(parser: Argv, options: OptionSpecs, group: string): Argv {
  for (const [name, { type, summary, aliases, choices }] of Object.entries(options)) {
    const yargsType = type === 'list' ? 'array' : type === 'boolean' ? undefined : type;
    parser.option(name, { type: yargsType, describe: summary, alias: aliases, choices, group });
  }
  return parser;
}

/** In the order in which a change passes through them. */
const EVERYDAY = [
  'create',
  'modify',
  'ls',
  'checkout',
  'submit',
  'sync',
  'merge',
  'continue',
  'undo',
  'ticket start',
];

/** `lead`, then `text`, which goes on under its own beginning when it is too long. */
function wrapped(lead: string, text: string, columns: number): string {
  const line = new RegExp(`\\S.{0,${Math.max(columns - lead.length - 1, 20)}}(?= |$)|\\S+`, 'g');
  return lead + (text.match(line) ?? []).join(`\n${' '.repeat(lead.length)}`);
}

function section(title: string, commands: readonly Command[], width: number, columns: number): string[] {
  const rows = commands.map(({ name, summary }) => wrapped(`  ${name.padEnd(width)}`, summary, columns));
  return rows.length === 0 ? [] : [[`${title}:`, ...rows].join('\n')];
}

/** Lists `commands` by group; `topic` is the first word that they share, if any. */
export async function overviewHelp(
  commands: readonly Command[],
  columns: number,
  topic = '',
): Promise<string> {
  const width = Math.max(...commands.map(({ name }) => name.length)) + 2;
  const everyday = topic
    ? []
    : EVERYDAY.flatMap((name) => commands.filter((command) => command.name === name));
  const grouped = GROUPS.flatMap((group) =>
    section(
      group,
      commands.filter((command) => command.group === group),
      width,
      columns,
    ),
  );
  const options = { ...GLOBAL_OPTIONS, version: { type: 'boolean', summary: 'Show the version' } } as const;
  return [
    'Stitch: stacked branches and pull requests, linked to tickets.',
    `Usage: st ${topic && `${topic} `}<command> [options]`,
    ...section('Everyday', everyday, width, columns),
    ...grouped,
    await withOptions(newYargs(columns), options, 'Options:').getHelp(),
    // A terminal shows the end of a long text, so the way in is repeated here.
    [
      ...(topic ? [] : ['The usual path: st create, st submit, st sync, st merge. `st demo` is a tour.']),
      'Run `st <command> --help` for its options and examples.',
    ].join('\n'),
  ].join('\n\n');
}

export async function commandHelp(command: Command, columns: number): Promise<string> {
  const spellings = spellingsOf(command).slice(1);
  const positionals = Object.entries(command.positionals ?? {}).map(
    ([name, { summary, choices }]) => `<${name}>: ${choices ? `${choices.join(', ')}. ` : ''}${summary}`,
  );
  const paragraphs = [
    usageOf(command),
    `${command.summary}.${command.description ? ` ${command.description}` : ''}`,
    positionals.join('\n'),
    spellings.length > 0 ? `Also: ${spellings.map((spelling) => `st ${spelling}`).join(', ')}` : '',
  ];
  const parser = newYargs(columns).usage(paragraphs.filter(Boolean).join('\n\n'));
  withOptions(withOptions(parser, ownOptions(command), 'Options:'), GLOBAL_OPTIONS, 'Global options:');
  // Not in yargs' two columns, which would break a long example where it cannot be pasted.
  const examples = command.examples.map(
    ([line, meaning]) => `  ${line}\n${wrapped(' '.repeat(6), meaning, columns)}`,
  );
  return `${await parser.getHelp()}\n\nExamples:\n${examples.join('\n')}`;
}

export function usageError(command: Command | null, problem: NonNullable<Parsed['problem']>): StitchError {
  const known = Object.keys({ ...GLOBAL_OPTIONS, ...(command && ownOptions(command)) });
  const similar =
    problem.unknownFlag && problem.unknownFlag.length > 1 ? nearest(problem.unknownFlag, known) : null;
  const help = `see \`st ${command ? `${command.name} ` : ''}--help\``;
  return new StitchError('invalid', problem.message, {
    hints: [
      ...(similar ? [`did you mean ${flagOf(similar)}?`] : []),
      ...(problem.unknownFlag && command?.name === 'run' ? ['put `--` before the command to run'] : []),
      command ? `usage: ${usageOf(command)}; ${help}` : help,
    ],
  });
}

/** What people type out of habit from git and other tools. */
const HABITS = new Map([
  ['commit', 'modify'],
  ['amend', 'modify'],
  ['push', 'submit'],
  ['pull', 'sync'],
  ['fetch', 'sync'],
  ['rebase', 'restack'],
  ['switch', 'checkout'],
  ['land', 'merge'],
  ['list', 'ls'],
  ['new', 'create'],
]);

/** The likeliest slip. Two letters that changed places are likelier than any other two edits. */
function slipFor(typed: string, words: string[]): string | undefined {
  const letters = (word: string): string => [...word.toLowerCase()].sort().join('');
  const long = words.filter((word) => word.length > 2);
  return (
    nearest(
      typed,
      words.filter((word) => letters(word) === letters(typed)),
    ) ??
    long.find((word) => typed.length > 2 && word.startsWith(typed)) ??
    nearest(typed, long) ??
    undefined
  );
}

export function unknownCommandError(commands: readonly Command[], words: string[]): StitchError {
  const spellings = [...commands.map(({ name }) => name), ...commands.flatMap(spellingsOf)].map((spelling) =>
    spelling.split(' '),
  );
  const after = (topic: string): string[] => [
    ...new Set(spellings.flatMap(([head, next]) => (head === topic && next ? next : []))),
  ];
  const [first = '', second] = words;
  const isTopic = after(first).length > 0;
  const whole = HABITS.get(first) ?? commands.find(({ name }) => name.endsWith(` ${first}`))?.name;
  const head = isTopic
    ? first
    : (whole ??
      slipFor(
        first,
        spellings.map(([word = '']) => word),
      ));
  const tail = head && second && slipFor(second, after(head));
  const hint =
    isTopic && !tail
      ? `\`st ${first}\` goes on with one of: ${after(first).join(', ')}`
      : head && `did you mean \`st ${tail ? `${head} ${tail}` : head}\`?`;
  return new StitchError('invalid', `Unknown command: ${isTopic ? words.join(' ') : first}`, {
    hints: [...(hint ? [hint] : []), 'list the commands with `st --help`'],
  });
}
