import parseFlags from 'yargs-parser';
import type { Command, OptionSpec, OptionSpecs, PositionalSpec } from './declaration.js';
import { GLOBAL_OPTIONS, ownOptions } from './shared-options.js';

export interface Match {
  /** Null when the words name no command. */
  command: Command | null;
  /** The leading words that are not flags. */
  words: string[];
  /** The command line without the command's name. */
  rest: string[];
}

export interface Parsed {
  args: Record<string, unknown>;
  /** Null when the command line is well formed. */
  problem: { message: string; unknownFlag?: string } | null;
}

/** Finds the command that a command line names. Global flags may come before it. */
export function matchCommand(commands: readonly Command[], argv: string[]): Match {
  let start = 0;
  while (argv[start]?.startsWith('-')) start += argv[start] === '-C' ? 2 : 1;
  const words = argv.slice(start, start + 2).filter((word) => !word.startsWith('-'));
  for (const length of [2, 1]) {
    const typed = argv.slice(start, start + length).join(' ');
    const command = commands.find((candidate) => spellingsOf(candidate).includes(typed));
    if (!command || start + length > argv.length) continue;
    const implied = command.shorthands?.[typed] ?? [];
    return { command, words, rest: [...argv.slice(0, start), ...implied, ...argv.slice(start + length)] };
  }
  return { command: null, words, rest: argv };
}

export function spellingsOf(command: Command): string[] {
  return [command.name, ...(command.aliases ?? []), ...Object.keys(command.shorthands ?? {})];
}

export const PARSER_CONFIGURATION = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'strip-aliased': true,
} as const;

/** Parses with yargs' parser alone, which loads in a tenth of the time that yargs takes. */
export function parseArguments(command: Command | null, argv: string[]): Parsed {
  const options: OptionSpecs = { ...GLOBAL_OPTIONS, ...(command && ownOptions(command)) };
  const entries = Object.entries(options);
  const valued = entries.filter(([, { type }]) => type !== 'boolean').map(([name]) => name);
  const { words: shielded, texts: typed, strays } = setTextAside(argv, options);
  const { argv: flags, error } = parseFlags.detailed(shielded, {
    alias: Object.fromEntries(entries.map(([name, { aliases = [] }]) => [name, [...aliases]])),
    boolean: entries.filter(([, { type }]) => type === 'boolean').map(([name]) => name),
    string: valued,
    narg: Object.fromEntries(valued.map((name) => [name, 1])),
    configuration: PARSER_CONFIGURATION,
  });

  const problems: NonNullable<Parsed['problem']>[] = error ? [{ message: error.message }] : [];
  for (const word of strays) problems.push({ message: `Unknown option: ${word}` });
  const args: Parsed['args'] = {};
  const accept = (name: string, label: string, spec: OptionSpec | PositionalSpec, given: unknown[]): void => {
    const { value, problem } = convert(
      spec,
      spec.type === 'boolean' ? given : given.map((index) => typed[Number(index)]),
    );
    args[name] = value;
    if (problem) problems.push({ message: `${label} ${problem}.` });
  };
  for (const name of Object.keys(flags).filter((key) => key !== '_' && !Object.hasOwn(options, key))) {
    problems.unshift({ message: `Unknown option: ${flagOf(name)}`, unknownFlag: name });
  }
  for (const [name, spec] of entries) {
    accept(name, flagOf(name), spec, [flags[name] ?? []].flat());
    const rival =
      flags[name] === undefined ? undefined : spec.conflicts?.find((other) => flags[other] !== undefined);
    if (rival) problems.push({ message: `${flagOf(name)} cannot be used with ${flagOf(rival)}.` });
  }
  const words = flags._.map(String);
  for (const [name, spec] of Object.entries(command?.positionals ?? {})) {
    if (spec.required && words.length === 0) problems.push({ message: `<${name}> is missing.` });
    const verbatim = { ...spec, verbatim: true };
    accept(name, `<${name}>`, verbatim, words.splice(0, spec.type === 'list' ? Infinity : 1));
  }
  if (command && words.length > 0)
    problems.push({ message: `Unexpected argument: ${typed[Number(words[0])]}` });
  return { args, problem: problems[0] ?? null };
}

export function flagOf(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

/**
 * Puts a number in place of each word that is the user's text. The parser would strip quotes from it,
 * take `true` for a flag's value, and `- item` for a flag.
 */
function setTextAside(argv: string[], options: OptionSpecs): Record<'words' | 'texts' | 'strays', string[]> {
  const takesValue = (name = ''): boolean =>
    Object.entries(options).some(
      ([own, { type, aliases }]) => type !== 'boolean' && (own === name || aliases?.includes(name)),
    );
  const texts: string[] = [];
  const words: string[] = [];
  const strays: string[] = [];
  const setAside = (text: string): void => void words.push(String(texts.push(text) - 1));
  const waiting = [...argv];
  for (let word = waiting.shift(); word !== undefined; word = waiting.shift()) {
    if (word === '--') {
      waiting.splice(0).forEach(setAside);
    } else if (!/^-./s.test(word)) {
      setAside(word);
    } else {
      const isLong = word.startsWith('--');
      const end = isLong ? `${word}=`.indexOf('=') : word.split('').findIndex(takesValue) + 1;
      const hasValue = isLong ? takesValue(word.slice(2, end)) : end > 0;
      const value = !hasValue
        ? undefined
        : end < word.length
          ? word.slice(end).replace(/^=/, '')
          : waiting.shift();
      const flag = hasValue ? word.slice(0, end) : word;
      // The parser would take `-1` or `---` for a positional.
      (/^(-[a-z]+|--[a-z][\w-]*)(=|$)/i.test(flag) ? words : strays).push(flag);
      if (value !== undefined) setAside(value);
    }
  }
  return { words, texts, strays };
}

function convert(
  spec: Pick<OptionSpec, 'type' | 'choices' | 'verbatim'>,
  given: unknown[],
): { value: unknown; problem?: string } {
  if (spec.type === 'boolean') return { value: given.at(-1) === true };
  const texts = given.map(String);
  if (spec.type === 'list') {
    const items = spec.verbatim ? texts : texts.flatMap((text) => text.split(',').map((item) => item.trim()));
    const value = spec.verbatim ? items : items.filter(Boolean);
    return { value, problem: value.map((item) => choiceProblem(spec.choices, item)).find(Boolean) };
  }
  const text = texts.at(-1);
  if (text === undefined) return { value: undefined };
  if (spec.type === 'string') return { value: text, problem: choiceProblem(spec.choices, text) };
  const isNumber = /^(\d+\.?\d*|\.\d+)$/.test(text);
  return {
    value: Number(text),
    problem: isNumber ? undefined : `must be a number of zero or more, not "${text}"`,
  };
}

function choiceProblem(choices: readonly string[] | undefined, text: string): string | undefined {
  return choices && !choices.includes(text)
    ? `must be one of ${choices.join(', ')}, not "${text}"`
    : undefined;
}
