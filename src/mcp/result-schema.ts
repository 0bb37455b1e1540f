import type { Tool as ListedTool } from '@modelcontextprotocol/sdk/types.js';
import { dataSchemaOf, type JsonSchema } from '../commands/output-schema.js';

/** The envelope, with the keys of `data` and their types. Full schemas would more than double the tool list. */
export function resultSchemaOf(commandName: string): NonNullable<ListedTool['outputSchema']> {
  const shapes = alternativesOf(dataSchemaOf(commandName)).map(
    ({ properties = {} }) => properties as Record<string, JsonSchema>,
  );
  const keys = shapes
    .flatMap(Object.keys)
    .map((key) => [key, typeOf(shapes.map((shape) => shape[key]).filter((schema) => schema !== undefined))]);
  return {
    type: 'object',
    properties: {
      ok: { type: 'boolean' },
      data: { type: ['object', 'null'], properties: Object.fromEntries(keys) },
      warnings: { type: 'array' },
      error: { type: ['object', 'null'] },
    },
  };
}

/** A schema that takes whatever any of these takes, and states no more than the type. */
function typeOf(schemas: JsonSchema[]): JsonSchema {
  const types = [...new Set(schemas.flatMap(alternativesOf).flatMap(({ type }) => type))].sort();
  if (types.includes(undefined)) return {};
  return { type: types.length === 1 ? types[0] : types };
}

function alternativesOf(schema: JsonSchema): JsonSchema[] {
  return Array.isArray(schema.anyOf) ? (schema.anyOf as JsonSchema[]).flatMap(alternativesOf) : [schema];
}
