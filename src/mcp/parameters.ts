import type { Command, OptionSpec } from '../commands/declaration.js';
import { ownOptions, SCOPE_OPTIONS } from '../commands/shared-options.js';
import type { Offer, Permission } from './offers.js';

/** One argument of a tool. */
export interface Parameter {
  /** The declared name: `dry-run` for the argument `dryRun`. */
  declared: string;
  isPositional: boolean;
  type: 'boolean' | 'string' | 'number' | 'array';
  description: string | undefined;
  choices: readonly string[] | undefined;
  required: boolean;
  conflicts: readonly string[];
  needs: Permission | undefined;
}

const UNDECLARED: Readonly<Record<string, OptionSpec>> = {
  scope: {
    type: 'string',
    choices: Object.keys(SCOPE_OPTIONS).filter((name) => name !== 'branch'),
    summary: '',
  },
  yes: { type: 'boolean', summary: 'Also change the remote and its PRs' },
};

/** Nearly every tool has these, so the server's instructions explain them once. */
const EXPLAINED_ONCE = ['scope', 'dry-run'];

export function argumentName(declared: string): string {
  return declared.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** By argument name. Positionals come first, in the order they are typed. */
export function parametersOf(command: Command, offer: Offer): Map<string, Parameter> {
  const { takes = [], requires = [], guarded = {} } = offer;
  const { positionals = {} } = command;
  const specs = { ...positionals, ...UNDECLARED, ...ownOptions(command), ...positionals };
  const offered = [...takes, ...Object.keys(guarded), ...(command.changes ? ['dry-run'] : [])];
  const missing = offered.find((name) => !Object.hasOwn(specs, name));
  if (missing) throw new Error(`st ${command.name} declares no ${missing}.`);

  const parameters = new Map<string, Parameter>();
  for (const [declared, spec] of Object.entries(specs).filter(([name]) => offered.includes(name))) {
    const isPositional = Object.hasOwn(positionals, declared);
    // The words of a title and the paragraphs of a message are lists only for a shell's sake.
    const listType = isPositional || declared === 'message' ? 'string' : 'array';
    parameters.set(argumentName(declared), {
      declared,
      isPositional,
      type: spec.type === 'list' ? listType : spec.type,
      description: EXPLAINED_ONCE.includes(declared)
        ? undefined
        : spec.summary.replace(/; asked for if left out$/, ''),
      choices: spec.choices,
      required: requires.includes(declared) || ('required' in spec && spec.required === true),
      conflicts: ('conflicts' in spec && spec.conflicts) || [],
      needs: guarded[declared],
    });
  }
  return parameters;
}
