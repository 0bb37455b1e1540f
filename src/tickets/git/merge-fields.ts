import { isDeepStrictEqual } from 'node:util';
import { isMapping, type FieldValue } from '../front-matter.js';
import { isForward, type TicketState } from '../states.js';
import { LIST_FIELDS } from './format.js';
import { textsIn, type LogEntry } from './log.js';
import { withState, type Fields, type TicketFile } from './ticket-file.js';

type Value = FieldValue | undefined;

export interface Side {
  file: TicketFile;
  /** The log entries that the other side lacks. */
  news: LogEntry[];
}

export interface Clash {
  field: string;
  lost: FieldValue;
}

/** Where both sides changed a field, the later edit wins; if the logs do not tell, the first side does. */
export function mergeFields(
  base: TicketFile | null,
  first: Side,
  second: Side,
): { fields: Fields; body: string; clashes: Clash[] } {
  const clashes: Clash[] = [];

  const choose = <T extends Value>(field: string, old: Value, a: T, b: T): T => {
    if (same(a, b) || same(old, b)) return a;
    if (same(old, a)) return b;
    const secondIsLater = editedAt(second, field) > editedAt(first, field);
    clashes.push({ field, lost: (secondIsLater ? a : b) ?? null });
    return secondIsLater ? b : a;
  };

  const mergeValue = (field: string, old: Value, a: Value, b: Value): Value => {
    if (same(a, b)) return a;
    if (LIST_FIELDS.includes(field) && [a, b].every(isSet))
      return mergeSets(textsIn(old), textsIn(a), textsIn(b));
    if (![a, b].every((value) => isMapping(value) || value === undefined || value === null)) {
      return choose(field, old, a, b);
    }
    const merged = mergeMappings(`${field}.`, old, a, b);
    return Object.keys(merged).length > 0 ? merged : undefined;
  };

  const mergeMappings = (prefix: string, ...values: Value[]): Fields => {
    const [old, a, b] = values.map((value) => new Map(isMapping(value) ? Object.entries(value) : []));
    const names = new Set([...(a?.keys() ?? []), ...(b?.keys() ?? [])]);
    return Object.fromEntries(
      [...names].flatMap((name) => {
        const value = mergeValue(prefix + name, old?.get(name), a?.get(name), b?.get(name));
        return value === undefined ? [] : [[name, value]];
      }),
    );
  };

  // The state spans two keys, and is merged as one value.
  const stateless = (file: TicketFile | null): Value => (file ? withState(file.fields, 'done') : undefined);
  const [a, b] = [first.file.state, second.file.state];
  const state = furtherOf(base?.state, a, b) ?? choose<TicketState>('status', base?.state, a, b);
  const fields = mergeMappings('', stateless(base), stateless(first.file), stateless(second.file));
  const body = choose('body', base?.body, first.file.body, second.file.body);
  return { fields: withState(fields, state), body, clashes };
}

/** A clone that was behind may take a step that the other has passed. That is no clash, however late it comes. */
function furtherOf(old: TicketState | undefined, a: TicketState, b: TicketState): TicketState | null {
  const [behind, ahead] = isForward(a, b) ? [a, b] : [b, a];
  const isAutomatic = behind === 'doing' || behind === 'review';
  return isAutomatic && isForward(old ?? 'todo', behind) && isForward(behind, ahead) ? ahead : null;
}

function same(a: Value, b: Value): boolean {
  return isDeepStrictEqual(a, b);
}

function editedAt({ news }: Side, field: string): number {
  return news.findLast(({ ours }) => textsIn(ours.changed).includes(field))?.time ?? 0;
}

function isSet(value: Value): boolean {
  return Array.isArray(value) ? value.every((item) => typeof item === 'string') : !isMapping(value);
}

function mergeSets(old: string[], a: string[], b: string[]): Value {
  const merged = [...new Set([...a, ...b])].filter(
    (item) => !old.includes(item) || (a.includes(item) && b.includes(item)),
  );
  return merged.length > 0 ? merged : undefined;
}
