// Lists what a checkout of Stitch offers to people's scripts, workflows and assistants.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'yaml';
import type { Command, OptionSpecs } from '../../src/commands/declaration.js';
import type { JsonSchema } from '../../src/commands/output-schema.js';

export interface Offer {
  /** One line for each thing that someone may rely on. A later release may only add to them. */
  facts: string[];
  /** What a caller must do, each with the facts that it is about. Only something new may bring a new one. */
  demands: Record<string, string[]>;
  /** docs/output.schema.json */
  schema: JsonSchema;
}

export async function describeOffer(checkout: string): Promise<Offer> {
  const read = (path: string): string => readFileSync(join(checkout, path), 'utf8');
  const load = (path: string) => import(resolve(checkout, 'src', path));
  // Release 0.1.0 kept its commands in cli/.
  const folder = existsSync(join(checkout, 'src/commands')) ? 'commands' : 'cli';
  const offer: Offer = { facts: [], demands: {}, schema: JSON.parse(read('docs/output.schema.json')) };

  const { GLOBAL_OPTIONS, ownOptions } = await load(`${folder}/shared-options.ts`);
  addOptions(offer, 'st', GLOBAL_OPTIONS);
  for (const command of (await load(`${folder}/command-table.ts`)).COMMANDS) {
    addCommand(offer, command);
    addOptions(offer, `st ${command.name}`, ownOptions(command));
  }
  addSettings(offer, await load('config/key-table.ts'));
  addTools(offer, await load('mcp/tools.ts'));
  addAction(offer, parse(read('action.yml')));
  const exitCodes = Object.entries((await load('core/errors.ts')).EXIT_CODES);
  offer.facts.push(
    ...variablesOf(checkout).map((name) => `variable ${name}`),
    ...exitCodes.map(([name, code]) => `error ${name} exits with ${code}`),
    ...Object.keys(JSON.parse(read('package.json')).bin).map((name) => `bin ${name}`),
  );
  return offer;
}

function valueFacts(subject: string, type: string, choices?: readonly string[]): string[] {
  const values = type === 'boolean' ? [] : (choices ?? ['any value']);
  return [`${subject} is a ${type}`, ...values.map((value) => `${subject} takes ${value}`)];
}

function addCommand({ facts, demands }: Offer, command: Command): void {
  const { name, aliases = [], shorthands = {}, positionals = {} } = command;
  const subject = `st ${name}`;
  facts.push(
    subject,
    ...aliases.map((alias) => `st ${alias} means ${subject}`),
    ...Object.entries(shorthands).map(([word, flags]) => `st ${word} means ${[subject, ...flags].join(' ')}`),
  );
  // Nobody types the name of a positional, so only its place counts.
  for (const [index, { type, choices, required }] of Object.values(positionals).entries()) {
    facts.push(...valueFacts(`${subject} <${index + 1}>`, type, choices));
    if (required) demands[`${subject} needs <${index + 1}>`] = [subject];
  }
}

function addOptions({ facts, demands }: Offer, command: string, options: OptionSpecs): void {
  const flag = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);
  const typed = (name: string): string => `${command} ${flag(name)} is a ${options[name]?.type}`;
  for (const [name, { type, choices, verbatim, aliases = [], conflicts = [] }] of Object.entries(options)) {
    const subject = `${command} ${flag(name)}`;
    facts.push(...valueFacts(subject, type, choices));
    facts.push(...aliases.map((alias) => `${subject} is also ${flag(alias)}`));
    if (type === 'list') facts.push(`${subject} is ${verbatim ? 'not ' : ''}split at commas`);
    for (const other of conflicts) {
      const pair = [name, other].sort();
      demands[`${command} refuses ${pair.map(flag).join(' with ')}`] = pair.map(typed);
    }
  }
}

function addSettings(
  { facts }: Offer,
  { SETTING_KEYS }: typeof import('../../src/config/key-table.js'),
): void {
  for (const [key, { type, default: usual, variable, personal }] of SETTING_KEYS) {
    const subject = `setting ${key}`;
    // A setting lists its choices only when it refuses a value.
    const refusal = type('\0');
    const choices = 'problem' in refusal ? /^one of (.*)/.exec(refusal.problem)?.[1]?.split(', ') : undefined;
    facts.push(
      `${subject} is ${JSON.stringify(usual)} by default`,
      ...(choices ?? ['any value']).map((value) => `${subject} takes ${value}`),
      ...(variable ? [`${subject} is set by ${variable}`] : []),
      ...(personal ? [] : [`${subject} may be in .st.yml`]),
    );
  }
}

function addTools({ facts, demands }: Offer, { listTools }: typeof import('../../src/mcp/tools.js')): void {
  const toolsWith = (allowed: boolean) => listTools({ 'allow-merge': allowed, 'allow-force-push': allowed });
  const unguarded = new Map(toolsWith(false).map(({ name, inputSchema }) => [name, inputSchema.properties]));
  for (const { name, inputSchema } of toolsWith(true)) {
    const tool = `tool ${name}`;
    facts.push(tool);
    if (!unguarded.has(name)) demands[`${tool} needs a permission`] = [tool];
    for (const key of inputSchema.required ?? []) demands[`${tool} needs ${key}`] = [tool];
    for (const [key, schema] of Object.entries(inputSchema.properties ?? {})) {
      const { type, enum: choices } = schema as { type: string; enum?: string[] };
      const about = valueFacts(`${tool} ${key}`, type === 'array' ? 'list' : type, choices);
      facts.push(...about);
      if (!unguarded.get(name)?.[key]) demands[`${tool} ${key} needs a permission`] = about.slice(0, 1);
    }
  }
}

interface Action {
  inputs: Record<string, { required?: boolean; default?: string }>;
  outputs: Record<string, unknown>;
}

function addAction({ facts, demands }: Offer, { inputs, outputs }: Action): void {
  for (const [name, { required, default: usual }] of Object.entries(inputs)) {
    facts.push(`action input ${name}`);
    if (usual !== undefined) facts.push(`action input ${name} is ${JSON.stringify(usual)} by default`);
    if (required) demands[`the action needs ${name}`] = [];
  }
  facts.push(...Object.keys(outputs).map((name) => `action output ${name}`));
}

/** Variables have no table in the code, so these are the ones that the manual names and the source names too. */
function variablesOf(checkout: string): string[] {
  const namesIn = (folder: string): Set<string> =>
    new Set(
      readdirSync(join(checkout, folder), { recursive: true, encoding: 'utf8' })
        .filter((path) => /\.(md|tsx?)$/.test(path))
        .map((path) => readFileSync(join(checkout, folder, path), 'utf8'))
        .flatMap((text) => text.match(/\b((ST|GH|GITHUB|XDG)_[A-Z_]*[A-Z]|(NO|FORCE)_COLOR)\b/g) ?? []),
    );
  const used = namesIn('src');
  return [...namesIn('docs')].filter((name) => used.has(name)).sort();
}
