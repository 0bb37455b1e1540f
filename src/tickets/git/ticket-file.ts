import { isDeepStrictEqual } from 'node:util';
import { NewerFormatError, StitchError } from '../../core/errors.js';
import { numberIn } from '../../core/json.js';
import {
  editFrontMatter,
  fieldAt,
  fileError,
  formatFrontMatter,
  isMapping,
  parseFrontMatter,
  type FieldValue,
  type FrontMatter,
  type NewValue,
} from '../front-matter.js';
import { isFinished, stateNamed, type TicketState } from '../states.js';
import { FORMAT } from './format.js';

export type Fields = Record<string, FieldValue>;

export interface TicketFile extends FrontMatter {
  bytes: Buffer;
  title: string;
  state: TicketState;
}

const REVIEW_MARK = 'custom.stitch.state';
const OPENING = '# Ticket\n\n## Description\n';
const CLOSING_HEADINGS = ['## Acceptance Criteria', '## Verification'];

/** Text even where it looks like a number. */
const TEXT_FIELDS = new Set(['title', 'labels', 'lane', 'horizon', 'owner', 'commands']);

export async function parseTicketFile(bytes: Buffer, path: string): Promise<TicketFile> {
  const parsed = await parseFrontMatter(bytes, path);
  const { title, status } = parsed.fields;
  const version = numberIn(parsed.fields.version);
  if (version > FORMAT.version) throw new NewerFormatError(path, version, FORMAT.version);
  const fault = (key: string, problem: string): StitchError =>
    fileError(path, parsed.lines.get(key) ?? 1, problem, 'correct it in a commit on refs/st/tickets');
  if (typeof title !== 'string') throw fault('title', 'the ticket has no title.');
  const named = typeof status === 'string' ? stateNamed(status) : null;
  if (!named) throw fault('status', 'status must be todo, doing, blocked, done or canceled.');
  const inReview = named === 'doing' && fieldAt(parsed.fields, REVIEW_MARK) === 'review';
  return { ...parsed, bytes, title, state: inReview ? 'review' : named };
}

/** A copy with a dotted key set. `undefined` removes it, and any mapping that this leaves empty. */
export function withValue(fields: Fields, key: string, value: FieldValue | undefined): Fields {
  if (value === undefined && fieldAt(fields, key) === undefined) return fields;
  const [name = '', ...rest] = key.split('.');
  const inner =
    rest.length > 0 ? withValue(isMapping(fields[name]) ? fields[name] : {}, rest.join('.'), value) : null;
  const result = { ...fields, [name]: inner ?? value ?? null };
  if (inner ? Object.keys(inner).length === 0 : value === undefined) delete result[name];
  return result;
}

/** The format has no status for review, and allows a resolution only on a finished ticket. */
export function withState(fields: Fields, state: TicketState): Fields {
  const status = state === 'review' ? 'doing' : state;
  const marked = withValue({ ...fields, status }, REVIEW_MARK, state === 'review' ? state : undefined);
  return isFinished(state) ? marked : withValue(marked, 'resolution', undefined);
}

/** Puts the headings that the format requires around a description. */
export function wrapBody(description: string): string {
  const text = description.replace(/\r\n?/g, '\n').replace(/^\n+/, '').trimEnd();
  const lines = text.split('\n').map((line) => line.trimEnd());
  const missing = CLOSING_HEADINGS.filter((heading) => !lines.includes(heading));
  return [OPENING, ...[text, ...missing].filter(Boolean).map((part) => `${part}\n`)].join('\n');
}

/** The body without its opening headings, or closing ones that have nothing under them. */
export function unwrapBody(body: string): string {
  let text = body.replace(/^\s*# Ticket\n+(## Description\n+)?/, '').trimEnd();
  for (const heading of CLOSING_HEADINGS.toReversed()) {
    if (`\n${text}`.endsWith(`\n${heading}`)) text = text.slice(0, -heading.length).trimEnd();
  }
  return text;
}

export function missingHeadings(body: string): string[] {
  const lines = new Set(body.split('\n').map((line) => line.trimEnd()));
  return [...OPENING.split('\n').filter(Boolean), ...CLOSING_HEADINGS].filter(
    (heading) => !lines.has(heading),
  );
}

/** Edits `previous` in place, so that its comments and order stay. Where anchors forbid that, writes it anew. */
export async function formatTicketFile(
  path: string,
  previous: TicketFile | null,
  fields: Fields,
  body: string,
): Promise<Buffer> {
  const changes = previous && differences(previous.fields, fields);
  if (changes) {
    try {
      return await editFrontMatter(previous.bytes, path, { fields: Object.fromEntries(changes), body });
    } catch (error) {
      if (!(error instanceof StitchError)) throw error;
    }
  }
  const bytes = await formatFrontMatter(typed('', fields) as Record<string, NewValue>, body);
  // What could not be read back, such as a file over 1 MiB, is never stored.
  await parseTicketFile(bytes, path);
  return bytes;
}

type Difference = [dottedKey: string, value: NewValue | undefined];

/** Null when a name holds a dot, as no dotted key then reaches it. */
function differences(before: Fields, after: Fields): Difference[] | null {
  const found: Difference[] = [];
  for (const name of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const [old, value] = [before[name], after[name]];
    if (isDeepStrictEqual(old, value)) continue;
    if (name.includes('.')) return null;
    const inner = isMapping(old) && isMapping(value) ? differences(old, value) : null;
    if (inner) found.push(...inner.map(([key, to]): Difference => [`${name}.${key}`, to]));
    else found.push([name, value === undefined ? value : typed(name, value)]);
  }
  return found;
}

/** Front matter is read as text, and other tools expect `version: 3` and `rank: 1` to be numbers. */
function typed(name: string, value: FieldValue): NewValue {
  if (value === null || TEXT_FIELDS.has(name)) return value;
  if (Array.isArray(value)) return value.map((item) => typed(name, item));
  if (isMapping(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, typed(key, item)]));
  if (value === 'true' || value === 'false') return value === 'true';
  return Number.isFinite(Number(value)) && String(Number(value)) === value ? Number(value) : value;
}
