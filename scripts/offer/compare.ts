// Finds what a release offered that a later one has taken away. docs/scripting.md states the rules.
import type { Offer } from './describe.js';

export function breaksBetween(released: Offer, today: Offer): string[] {
  const [had, has] = [new Set(released.facts), new Set(today.facts)];
  const lost = released.facts.filter(
    (fact) => !has.has(fact) && !has.has(fact.replace(/ takes .*/, ' takes any value')),
  );
  const demanded = Object.entries(today.demands).filter(
    ([demand, about]) => !(demand in released.demands) && about.every((fact) => had.has(fact)),
  );
  return [
    ...lost.map((fact) => `lost: ${fact}`),
    ...demanded.map(([demand]) => `new demand: ${demand}`),
    ...schemaBreaks(outputsOf(released), outputsOf(today), 'JSON'),
  ];
}

/** The part of JSON Schema that scripts/output-schema.ts writes. */
interface Schema {
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  not?: Schema;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema;
}

/** The envelope and each command's `data`, as the keys of one object, with no references left. */
function outputsOf({ schema: { $defs, ...envelope } }: Offer): Schema {
  const definitions = $defs as Record<string, Schema>;
  const commands = Object.entries(definitions).filter(([name]) => name.startsWith('st-'));
  const properties = { envelope, ...Object.fromEntries(commands) };
  const resolve = (_key: string, value: { $ref?: string } | null): unknown =>
    value?.$ref ? definitions[value.$ref.slice('#/$defs/'.length)] : value;
  return JSON.parse(
    JSON.stringify({ type: 'object', properties, required: Object.keys(properties) }, resolve),
  );
}

/** A union taken apart, so that each member has one type. */
function membersOf(schema: Schema): Schema[] {
  if (schema.not) return [];
  if (schema.anyOf) return schema.anyOf.flatMap(membersOf);
  if (schema.enum) return schema.enum.flatMap((value) => membersOf({ const: value }));
  if (schema.const === null) return [{ type: 'null' }];
  if ('const' in schema) return [{ type: typeof schema.const, const: schema.const }];
  return [schema.type ?? 'anything'].flat().map((type) => ({ ...schema, type }));
}

function schemaBreaks(before: Schema, after: Schema, path: string): string[] {
  const [old, now] = [membersOf(before), membersOf(after)];
  if (old.some(({ type }) => type === 'anything')) return [];
  const breaks = [
    ...newTypes(old, now, path),
    ...old.flatMap((member) => lossesOf(member, now, path)),
    ...now.flatMap((member) => sharedKeyBreaks(old, member, path)),
  ];
  return [...new Set(breaks)];
}

function newTypes(old: Schema[], now: Schema[], path: string): string[] {
  return now
    .filter(({ type }) => !old.some((member) => member.type === type || member.type === 'anything'))
    .map(({ type }) => `${path} may now be ${type}`);
}

/** A fixed value must still be allowed, and a shape must live on in some member: the nearest one is reported. */
function lossesOf(member: Schema, now: Schema[], path: string): string[] {
  const heirs = now.filter(({ type }) => type === member.type);
  if ('const' in member) {
    const isKept = heirs.some((heir) => heir.const === member.const || !('const' in heir));
    return isKept ? [] : [`${path} lost the value ${JSON.stringify(member.const)}`];
  }
  if (member.type !== 'object' && member.type !== 'array') return [];
  const [fewest] = heirs.map((heir) => shapeBreaks(member, heir, path)).sort((a, b) => a.length - b.length);
  return fewest ?? [`${path} is no longer an ${member.type}`];
}

function shapeBreaks(before: Schema, after: Schema, path: string): string[] {
  const each = before.items ?? before.additionalProperties;
  if (each) return schemaBreaks(each, after.items ?? after.additionalProperties ?? {}, `${path}[]`);
  return Object.entries(before.properties ?? {}).flatMap(([key, schema]) => {
    const heir = presentKey(after, key);
    return heir ? schemaBreaks(schema, heir, `${path}.${key}`) : [`${path} lost the key ${key}`];
  });
}

/** A reader uses the keys that all members share before it knows which member it has, so a new one needs them. */
function sharedKeyBreaks(old: Schema[], member: Schema, path: string): string[] {
  const objects = old.filter(({ type }) => type === 'object');
  if (member.type !== 'object') return [];
  return (objects[0]?.required ?? []).flatMap((key) => {
    const schemas = objects.flatMap((object) => presentKey(object, key) ?? []);
    if (schemas.length < objects.length) return [];
    const heir = presentKey(member, key);
    if (!heir) return [`${path} lost the key ${key}`];
    return newTypes(schemas.flatMap(membersOf), membersOf(heir), `${path}.${key}`);
  });
}

function presentKey({ properties, required }: Schema, key: string): Schema | undefined {
  return required?.includes(key) ? properties?.[key] : undefined;
}
