import type { Tool as ListedTool } from '@modelcontextprotocol/sdk/types.js';
import { COMMANDS } from '../commands/command-table.js';
import type { Command } from '../commands/declaration.js';
import { dataSchemaOf, type JsonSchema } from '../commands/output-schema.js';
import { OFFERS, type Offer, type Permission, type Permissions } from './offers.js';
import { parametersOf, type Parameter } from './parameters.js';

export interface Tool {
  name: string;
  command: Command;
  offer: Offer;
  parameters: Map<string, Parameter>;
}

/** Every tool, including those that a flag must turn on. */
export const TOOLS: readonly Tool[] = Object.entries(OFFERS).map(([name, offer]) => {
  const command = COMMANDS.find((candidate) => candidate.name === name);
  if (!command) throw new Error(`There is no command st ${name}.`);
  return { name: `st_${name.replace(/\W/g, '_')}`, command, offer, parameters: parametersOf(command, offer) };
});

export function isAllowed({ needs }: { needs?: Permission }, permissions: Permissions): boolean {
  return needs === undefined || permissions[needs];
}

/** The answer to `tools/list`. What is turned off is left out. */
export function listTools(permissions: Permissions): ListedTool[] {
  return TOOLS.filter(({ offer }) => isAllowed(offer, permissions)).map((tool) => {
    const { name, command, offer } = tool;
    return {
      name,
      description: `${command.summary}. ${offer.description ?? command.description ?? ''}`.trimEnd(),
      inputSchema: inputSchemaOf(tool, permissions),
      outputSchema: resultSchemaOf(command.name),
      annotations: command.changes
        ? { readOnlyHint: false, destructiveHint: offer.destructive === true }
        : { readOnlyHint: true },
    };
  });
}

function inputSchemaOf({ parameters }: Tool, permissions: Permissions): ListedTool['inputSchema'] {
  const allowed = [...parameters].filter(([, parameter]) => isAllowed(parameter, permissions));
  const required = allowed.filter(([, parameter]) => parameter.required).map(([name]) => name);
  const properties = allowed.map(([name, { type, choices, description }]) => [
    name,
    { type, items: type === 'array' ? { type: 'string' } : undefined, enum: choices, description },
  ]);
  return {
    type: 'object',
    properties: Object.fromEntries(properties) as Record<string, object>,
    required: required.length > 0 ? required : undefined,
    additionalProperties: false,
  };
}

/** The envelope, with the keys of `data` and their types. Full schemas would more than double the tool list. */
function resultSchemaOf(commandName: string): NonNullable<ListedTool['outputSchema']> {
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
