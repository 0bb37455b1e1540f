import type { Request } from '../../common/http/messages.js';
import { badParameter } from '../state/errors.js';

type Kind = 'string' | 'integer' | 'boolean' | 'strings' | 'integers' | 'object';
/** `!` marks what is required. A list holds the values that are allowed. */
export type Declared = Record<string, Kind | `${Kind}!` | readonly string[]>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Parameters = Record<string, any>;

/** GitLab takes parameters from the query and the body alike. It reads JSON only if the request says that it is JSON. */
export function sent({ search, body, headers }: Request): Parameters {
  const isJson = String(headers['content-type']).includes('json');
  if (isJson && typeof body === 'string') throw badParameter('message body does not match declared format');
  const form = typeof body === 'string' ? body : '';
  const all: Parameters = {};
  for (const [key, value] of new URLSearchParams(`${search}&${form}`)) {
    const [, name, inner] = key.match(/^(\w+)\[(\w*)\]$/) ?? [];
    if (!name) all[key] = value;
    else all[name] = inner ? { ...all[name], [inner]: value } : [all[name] ?? [], value].flat();
  }
  return isJson ? { ...all, ...body } : all;
}

const INVALID = Symbol();

function coerce(kind: string, value: unknown): unknown {
  if (kind === 'object') return typeof value === 'object' ? value : INVALID;
  if (kind.endsWith('s')) {
    const parts = [value].flat().flatMap((each) => String(each).split(','));
    const items = parts
      .map((each) => each.trim())
      .filter(Boolean)
      .map((each) => coerce(kind.slice(0, -1), each));
    return items.includes(INVALID) ? INVALID : items;
  }
  if (typeof value === 'object') return INVALID;
  const text = String(value);
  if (kind === 'integer') return /^-?\d+$/.test(text) ? Number(text) : INVALID;
  if (kind === 'boolean') return /^(true|1)$/i.test(text) || (/^(false|0)$/i.test(text) ? false : INVALID);
  return text;
}

export function checked(given: Parameters, declared: Declared): Parameters {
  const values: Parameters = {};
  const problems = [];
  for (const [name, type] of Object.entries(declared)) {
    const value = given[name];
    if (value === undefined || value === null) {
      if (typeof type === 'string' && type.endsWith('!')) problems.push(`${name} is missing`);
    } else if (typeof type !== 'string') {
      if (!type.includes(value)) problems.push(`${name} does not have a valid value`);
      values[name] = value;
    } else {
      values[name] = coerce(type.replace('!', ''), value);
      if (values[name] === INVALID) problems.push(`${name} is invalid`);
    }
  }
  if (problems.length > 0) throw badParameter(problems.join(', '));
  return values;
}

export function atLeastOne(values: Parameters, declared: Declared) {
  if (Object.keys(values).length > 0) return;
  throw badParameter(
    `${Object.keys(declared).join(', ')} are missing, at least one parameter must be provided`,
  );
}
