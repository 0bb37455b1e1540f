import { Ajv2020, type ValidateFunction } from 'ajv/dist/2020.js';
import { COMMANDS } from '../../src/commands/command-table.js';
import { outputSchemaOf } from '../../src/commands/output-schema.js';
import { matchCommand } from '../../src/commands/parse.js';

const ajv = new Ajv2020({ allowUnionTypes: true, validateSchema: false });
const validators = new Map<string, ValidateFunction>();

/** The published schema leaves room for keys that later releases add. Today's output must have none. */
function closed(schema: object) {
  return JSON.parse(JSON.stringify(schema), (_key, value) =>
    Array.isArray(value?.required) ? { ...value, additionalProperties: false } : value,
  );
}

/** Throws unless what `st <args>` printed fits the command's schema. Returns the command's name. */
export function checkJsonOutput(args: string[], stdout: string) {
  const { command } = matchCommand(COMMANDS, args);
  if (!command || args.includes('--help')) return null;
  if (!validators.has(command.name))
    validators.set(command.name, ajv.compile(closed(outputSchemaOf(command.name))));
  const validate = validators.get(command.name)!;
  if (validate(JSON.parse(stdout))) return command.name;
  throw new Error(
    `st ${args.join(' ')} does not fit its schema; if its type changed, run \`npm run docs\`.\n${JSON.stringify(validate.errors)}\n${stdout}`,
  );
}
