import published from '../../docs/output.schema.json' with { type: 'json' };
import { StitchError } from '../core/errors.js';

export type JsonSchema = Record<string, unknown>;

const { $schema, $defs, properties, required } = published;
const definitions: Record<string, JsonSchema> = $defs;

/** The schema of a command's `data`, with no references in it. */
export function dataSchemaOf(commandName: string): JsonSchema {
  const schema = definitions[`st-${commandName.replaceAll(' ', '-')}`];
  if (!schema)
    throw new StitchError('failed', `st ${commandName} has no schema.`, { hints: ['npm run docs'] });
  return withoutReferences(schema);
}

/** The schema of all that the command prints with `--json`, whether it succeeds or fails. */
export function outputSchemaOf(commandName: string): JsonSchema {
  const data = { anyOf: [dataSchemaOf(commandName), { type: 'null' }] };
  return { $schema, type: 'object', properties: { ...withoutReferences(properties), data }, required };
}

function withoutReferences(schema: JsonSchema): JsonSchema {
  const resolve = (_key: string, value: { $ref?: string } | null): unknown =>
    value?.$ref ? definitions[value.$ref.slice('#/$defs/'.length)] : value;
  return JSON.parse(JSON.stringify(schema, resolve)) as JsonSchema;
}
