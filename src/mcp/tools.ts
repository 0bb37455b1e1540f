import type { Tool as ListedTool } from '@modelcontextprotocol/sdk/types.js';
import { COMMANDS } from '../commands/command-table.js';
import type { Command } from '../commands/declaration.js';
import { OFFERS, type Offer, type Permission, type Permissions } from './offers.js';
import { parametersOf, type Parameter } from './parameters.js';
import { resultSchemaOf } from './result-schema.js';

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
