import { StitchError } from '../core/errors.js';
import { nearest } from '../core/text.js';
import { requirePermission, type Permissions } from './offers.js';
import { argumentName, type Parameter } from './parameters.js';
import { isAllowed, type Tool } from './tools.js';

export interface CommandLine {
  /** The command's name, then its flags. */
  words: string[];
  positionals: string[];
  /** The command's standard input. */
  input?: string;
}

/** Checks a call's arguments, and spells them so that no value can be read as a flag. */
export function commandLineOf(
  tool: Tool,
  args: Record<string, unknown>,
  permissions: Permissions,
): CommandLine {
  requirePermission(tool.offer.needs, permissions, tool.name);
  checkArguments(tool, args, permissions);
  const line: CommandLine = { words: tool.command.name.split(' '), positionals: [] };
  for (const [name, { declared, isPositional }] of tool.parameters) {
    const value = args[name];
    if (!isGiven(value)) continue;
    if (isPositional) line.positionals.push(String(value));
    else if (declared === 'scope') line.words.push(`--${String(value)}`);
    else if (value === true) line.words.push(`--${declared}`);
    else if (declared !== 'body') line.words.push(...[value].flat().map((item) => `--${declared}=${item}`));
    else {
      // A body can be longer than a command line may be.
      line.words.push('--body-file=-');
      line.input = String(value);
    }
  }
  return line;
}

/** Some clients send null or false for what they leave out. */
function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && value !== false && !(Array.isArray(value) && !value.length);
}

function checkArguments(tool: Tool, args: Record<string, unknown>, permissions: Permissions): void {
  const names = [...tool.parameters].filter(([, one]) => isAllowed(one, permissions)).map(([name]) => name);
  const invalid = (message: string, similar: string | null = null): StitchError =>
    new StitchError('invalid', message, {
      outcome: 'Nothing was changed.',
      hints: [
        ...(similar ? [`did you mean ${similar}?`] : []),
        `${tool.name} takes ${names.join(', ') || 'no arguments'}`,
      ],
    });

  for (const [name, value] of Object.entries(args)) {
    const parameter = tool.parameters.get(name);
    if (!parameter) throw invalid(`${tool.name} has no argument ${name}.`, nearest(name, names));
    const problem = value === null ? null : problemWith(value, parameter);
    if (problem) throw invalid(`${name} ${problem}.`);
    if (!isGiven(value)) continue;
    requirePermission(parameter.needs, permissions, `${tool.name} with ${name}`);
    const rival = parameter.conflicts.map(argumentName).find((other) => isGiven(args[other]));
    if (rival) throw invalid(`${name} cannot be used with ${rival}.`);
  }
  for (const [name, { required }] of tool.parameters)
    if (required && !isGiven(args[name])) throw invalid(`${name} is missing.`);
}

function problemWith(value: unknown, { type, choices }: Parameter): string | null {
  if (type === 'array') {
    if (!Array.isArray(value) || value.some((item) => typeof item !== 'string'))
      return 'must be an array of strings';
  } else if (typeof value !== type) return `must be a ${type}`;
  if (choices && !choices.includes(value as string)) return `must be one of ${choices.join(', ')}`;
  return String(value).includes('\0') ? 'cannot hold a NUL character' : null;
}
