import { resolve } from 'node:path';
import type { Candidate } from '../../actions/candidates.js';
import type { Host } from '../../core/host.js';
import type { Command, OptionSpec, OptionSpecs, PositionalSpec } from '../declaration.js';
import { flagOf, matchCommand, spellingsOf } from '../parse.js';
import { GLOBAL_OPTIONS, ownOptions } from '../shared-options.js';
import type { TypedLine } from './shell-words.js';

export interface Suggestions {
  /** The shell is to offer file names. */
  paths: boolean;
  /** Whole words that may stand at the cursor. The shell narrows them down, by its user's rules. */
  candidates: Candidate[];
}

/** The arguments before the cursor, sorted out. */
interface Given {
  positionals: string[];
  values: Map<string, string>;
  /** The option whose value comes next. */
  waiting: string | null;
  /** `--` has ended the options. */
  ended: boolean;
}

export async function suggest(
  commands: readonly Command[],
  { words, partial }: TypedLine,
  host: Host,
): Promise<Suggestions> {
  if (words[0] === 'help' || words[0] === 'schema')
    return { paths: false, candidates: commandWords(commands, words.slice(1), partial) };
  const { command, rest } = matchCommand(commands, words);
  const options: OptionSpecs = { ...(command && ownOptions(command)), ...GLOBAL_OPTIONS };
  const given = sortOut(rest, options);
  const there = { ...host, cwd: resolve(host.cwd, given.values.get('C') ?? '.') };

  if (given.waiting) return valuesOf(options[given.waiting], '', partial, there);
  if (partial.startsWith('-') && !given.ended) {
    const [flag] = /^--[^=]+=/.exec(partial) ?? [];
    if (!flag) return { paths: false, candidates: flagsOf(options, partial) };
    return valuesOf(options[optionCalled(flag.slice(2, -1), options) ?? ''], flag, partial, there);
  }
  const specs = Object.values(command?.positionals ?? {});
  const spec = specs[given.positionals.length] ?? specs.find(({ type }) => type === 'list');
  const { paths, candidates } = await valuesOf(spec && { ...spec, verbatim: true }, '', partial, there);
  const named = sortOut(words, GLOBAL_OPTIONS).positionals;
  const mayNameCommand = named.length === 0 || words.at(-1) === named[0];
  return {
    paths,
    candidates: [...(mayNameCommand ? commandWords(commands, named, partial) : []), ...candidates],
  };
}

function optionCalled(spelling: string, options: OptionSpecs): string | undefined {
  return Object.keys(options).find((name) => name === spelling || options[name]?.aliases?.includes(spelling));
}

function sortOut(words: string[], options: OptionSpecs): Given {
  const given: Given = { positionals: [], values: new Map(), waiting: null, ended: false };
  const takingValue = (spelling: string): string | null => {
    const name = optionCalled(spelling, options);
    return name !== undefined && options[name]?.type !== 'boolean' ? name : null;
  };
  for (const word of words) {
    if (given.waiting) {
      given.values.set(given.waiting, word);
      given.waiting = null;
    } else if (given.ended || !/^-./.test(word)) given.positionals.push(word);
    else if (word === '--') given.ended = true;
    else if (word.startsWith('--')) given.waiting = takingValue(word.slice(2));
    // In `-am` the last letter takes the next word; in `-mteam` the first has taken the rest.
    else if (![...word.slice(1, -1)].some(takingValue)) given.waiting = takingValue(word.slice(-1));
  }
  return given;
}

/** The first spelling that goes on from `partial`, so that aliases are completed without crowding the list. */
function spellingsFor(spellings: string[], partial: string): string[] {
  const [usual = '', ...others] = spellings;
  if (usual.startsWith(partial)) return [usual];
  return [usual, ...others.filter((other) => other.startsWith(partial))];
}

function flagsOf(options: OptionSpecs, partial: string): Candidate[] {
  return Object.entries(options).flatMap(([name, { aliases = [], summary }]) =>
    spellingsFor([name, ...aliases].map(flagOf), partial).map((value) => ({ value, description: summary })),
  );
}

/** The words that can follow `before` in the name of a command. */
function commandWords(commands: readonly Command[], before: string[], partial: string): Candidate[] {
  const found = new Map<string, string>();
  const nextWords = (command: Command): string[][] =>
    spellingsOf(command)
      .map((spelling) => spelling.split(' '))
      .filter((words) => words.length > before.length && before.every((word, at) => word === words[at]))
      .map((words) => words.slice(before.length));
  for (const command of commands) {
    const ways = nextWords(command);
    if (ways.length === 0) continue;
    const firsts = ways.map(([word = '']) => word);
    for (const value of spellingsFor(firsts, partial)) {
      const isWhole = ways.some((words) => words.join(' ') === value);
      if (isWhole || !found.has(value)) found.set(value, isWhole ? command.summary : `The ${value} commands`);
    }
  }
  return [...found].map(([value, description]) => ({ value, description }));
}

/** `flag` is the `--name=` that the word begins with, if it does. */
async function valuesOf(
  spec: OptionSpec | undefined,
  flag: string,
  partial: string,
  host: Host,
): Promise<Suggestions> {
  if (!spec) return { paths: false, candidates: [] };
  const isSplit = spec.type === 'list' && !spec.verbatim;
  const lead = (isSplit && partial.slice(0, partial.lastIndexOf(',') + 1)) || flag;
  const candidates = (await possibleValues(spec, host)).map(({ value, description }) => ({
    value: lead + value,
    description,
  }));
  return { paths: spec.completes === 'path', candidates };
}

async function possibleValues(
  { choices, completes }: PositionalSpec | OptionSpec,
  host: Host,
): Promise<Candidate[]> {
  const bare = (value: string): Candidate => ({ value, description: '' });
  if (choices) return choices.map(bare);
  if (completes === undefined || completes === 'path') return [];
  if (completes === 'state') return (await import('../../tickets/states.js')).TICKET_STATES.map(bare);
  if (completes === 'setting') {
    const { SETTING_KEYS } = await import('../../config/settings.js');
    return [...SETTING_KEYS].map(([value, { description }]) => ({ value, description }));
  }
  const { listCandidates } = await import('../../actions/candidates.js');
  if (completes === 'branch-or-tag') return listCandidates(host, ['tag', 'branch']);
  return listCandidates(host, completes === 'branch-or-ticket' ? ['branch', 'ticket'] : [completes]);
}
