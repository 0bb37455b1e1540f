import type { Host } from '../core/host.js';
import type { Project } from '../engine/project.js';
import type { FrontEnds } from './io.js';
import type { Prompts } from './prompts.js';
import type { Style } from './render/style.js';

/** What the shell offers for a value that has no fixed `choices`. */
export type ValueKind =
  'branch' | 'ticket' | 'branch-or-ticket' | 'branch-or-tag' | 'state' | 'setting' | 'path';

export interface OptionSpec {
  /** A `list` may be repeated, and is split at commas unless it is `verbatim`. */
  type: 'boolean' | 'string' | 'number' | 'list';
  summary: string;
  /** One letter, or another long name. */
  aliases?: readonly string[];
  choices?: readonly string[];
  completes?: ValueKind;
  verbatim?: boolean;
  /** Options that cannot be given with this one. */
  conflicts?: readonly string[];
}

export interface PositionalSpec {
  type: 'string' | 'number' | 'list';
  summary: string;
  required?: boolean;
  choices?: readonly string[];
  completes?: ValueKind;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;
export type PositionalSpecs = Readonly<Record<string, PositionalSpec>>;

type ValueOf<Spec> = Spec extends { type: 'boolean' }
  ? boolean
  : Spec extends { type: 'list' }
    ? string[]
    : | (Spec extends { choices: readonly (infer Choice)[] }
          ? Choice
          : Spec extends { type: 'number' }
            ? number
            : string)
      | (Spec extends { required: true } ? never : undefined);

export type ArgsOf<Specs> = { -readonly [Name in keyof Specs]: ValueOf<Specs[Name]> };

/** What a front end gives a command while it runs. */
export interface Session {
  host: Host;
  project(): Promise<Project>;
  dryRun: boolean;
  /** `--yes` was given. */
  yes: boolean;
  /** Null unless a person is at a terminal and may be asked. */
  prompts: Prompts | null;
  /** For commands whose output is a stream. Null with `--json` or `--quiet`. */
  output: { isTerminal: boolean; style: Style; write(chunk: string | Uint8Array): void } | null;
  readInput(): Promise<string>;
  /** Every command, for those that speak of the others. */
  commands(): Promise<readonly Command[]>;
  frontEnds: FrontEnds;
}

export const GROUPS = [
  'Build',
  'See',
  'Move',
  'Update',
  'Send',
  'Land',
  'Recover',
  'Reshape',
  'Tickets',
  'Parallel',
  'Assist',
  'Set up',
] as const;

/** The one description of a command. Parsing, help and the command reference all come from it. */
export interface Command<Options = OptionSpecs, Positionals = PositionalSpecs, Data = unknown> {
  /** One word or two. */
  name: string;
  aliases?: readonly string[];
  /** Further spellings that stand for the command with some flags. */
  shorthands?: Readonly<Record<string, readonly string[]>>;
  group: (typeof GROUPS)[number];
  summary: string;
  description?: string;
  /** In the order they are typed. */
  positionals?: Positionals;
  options?: Options;
  /** It changes something, and so takes `--dry-run`. */
  changes?: boolean;
  examples: readonly (readonly [line: string, meaning: string])[];
  /** Imports its action only now, so that other commands do not pay for it. The result is the JSON `data`. */
  run(args: ArgsOf<Options> & ArgsOf<Positionals>, session: Session): Promise<Data>;
  /** Lines for a person. Control codes have been taken out of `data`. */
  render(data: Data, style: Style): string[] | Promise<string[]>;
}

type None = Record<never, never>;

export function defineCommand<
  Data,
  const Options extends OptionSpecs = None,
  const Positionals extends PositionalSpecs = None,
>(command: Command<Options, Positionals, Data>): Command {
  return command as unknown as Command;
}
