import { isDeepStrictEqual } from 'node:util';
import type * as Yaml from 'yaml';
import { decodeText, encodeText, FileError } from '../core/decode.js';
import { StitchError } from '../core/errors.js';
import { MOST_LEVELS, NULL_WORDS, runawayLine } from '../core/yaml-limits.js';
import { spliceField, yamlText } from './yaml-splice.js';

export const MOST_BYTES = 1024 * 1024;
const MOST_PUNCTUATION = 20_000;
/** Every nested key repeats the names above it, so those must be short. */
const LONGEST_LOCATED_KEY = 100;

/** Every scalar is the text that was typed, so `007` and `1e3` stay as they are. */
export type FieldValue = string | null | FieldValue[] | { [key: string]: FieldValue };

export type NewValue = string | number | boolean | null | NewValue[] | { [key: string]: NewValue };

export interface FrontMatter {
  fields: Record<string, FieldValue>;
  /** The line of each key in the file, from 1. A nested key is dotted: `planning.node_type`. */
  lines: Map<string, number>;
  /** All that follows the closing `---` line, with `\n` line ends. */
  body: string;
  bodyLine: number;
}

export interface FrontMatterChange {
  /** By dotted key. `undefined` removes the key. */
  fields?: Record<string, NewValue | undefined>;
  body?: string;
}

export function fileError(file: string, line: number, problem: string, hint: string): FileError {
  const fault = { file, line, problem };
  return new FileError(fault, { hints: [hint], details: fault });
}

export function refuseLargeFile(file: string, size: number): void {
  if (size > MOST_BYTES) throw fileError(file, 1, 'the file is larger than 1 MiB.', 'shorten it');
}

/** `file` is only for messages. */
export async function parseFrontMatter(bytes: Buffer, file: string): Promise<FrontMatter> {
  const { opening, source, closing, body } = split(bytes, file);
  const { fields, lines } = parseFields(await import('yaml'), source, file, lineCount(opening));
  return { fields, lines, body, bodyLine: lineCount(opening + source + closing) + 1 };
}

/** A whole file of YAML or JSON, under the same limits. `source` is its decoded text. */
export async function parseDataFile(bytes: Buffer, file: string): Promise<ParsedFields & { source: string }> {
  refuseLargeFile(file, bytes.length);
  const source = decodeText(bytes, file).text;
  return { ...parseFields(await import('yaml'), source, file, 0), source };
}

/** Changes only the text of what is named: comments, key order, quoting, encoding and line ends stay. */
export async function editFrontMatter(
  bytes: Buffer,
  file: string,
  change: FrontMatterChange,
): Promise<Buffer> {
  const yaml = await import('yaml');
  const parts = split(bytes, file);
  const parse = (source: string): ParsedFields => parseFields(yaml, source, file, lineCount(parts.opening));
  let source = parts.source;
  let before = parse(source);
  for (const [key, value] of Object.entries(change.fields ?? {})) {
    const path = key.split('.');
    const typed = value === undefined ? value : parse(yamlText(yaml, { value })).fields.value;
    if (isDeepStrictEqual(fieldAt(before.fields, key), typed)) continue;
    source = spliceField(yaml, before.document, source, path, value);
    const after = unlessInvalid(() => parse(source));
    // An anchor would carry the change to other fields.
    if (!after || !isDeepStrictEqual(after.fields, withField(before.fields, path, typed))) {
      const line = before.lines.get(key) ?? 1;
      throw fileError(file, line, `${key} cannot be changed alone.`, 'write it without anchors or aliases');
    }
    before = after;
  }
  const body = change.body?.replace(/\r\n?/g, '\n') ?? parts.body;
  const closing = body && !parts.closing.endsWith('\n') ? `${parts.closing}\n` : parts.closing;
  return encodeLike(bytes, parts.opening + source + closing + body, file);
}

/** A new file, in UTF-8. */
export async function formatFrontMatter(fields: Record<string, NewValue>, body: string): Promise<Buffer> {
  return Buffer.from(`---\n${yamlText(await import('yaml'), fields)}---\n${body}`);
}

/** The value under a dotted key. */
export function fieldAt(fields: Record<string, FieldValue>, key: string): FieldValue | undefined {
  let value: FieldValue | undefined = fields;
  for (const name of key.split('.'))
    value = isMapping(value) && Object.hasOwn(value, name) ? value[name] : undefined;
  return value;
}

export function isMapping(value: unknown): value is Record<string, FieldValue> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Encodes `text` as `original` is. Where line ends are mixed, each unchanged line keeps its own. */
export function encodeLike(original: Buffer, text: string, file: string): Buffer {
  const { text: old, style } = decodeText(original, file);
  const raw = style.encoding === 'utf-16be' ? Buffer.from(original).swap16() : original;
  const ends = raw.toString(style.encoding.startsWith('utf-16') ? 'utf16le' : 'latin1').match(/\r\n?|\n/g);
  const endsOf = new Map<string, string[]>();
  for (const [index, line] of [...old.split('\n').slice(0, -1).entries()].reverse()) {
    if (!endsOf.has(line)) endsOf.set(line, []);
    endsOf.get(line)?.push(ends?.[index] ?? style.lineEnd);
  }
  const lines = text.split('\n');
  const last = lines.pop();
  const ended = lines.map((line) => line + (endsOf.get(line)?.pop() ?? style.lineEnd));
  const bytes = encodeText(ended.join('') + last, { ...style, lineEnd: '\n' });
  if (bytes.length <= MOST_BYTES) return bytes;
  throw fileError(file, 1, 'the change would make the file larger than 1 MiB.', 'shorten the text');
}

function split(bytes: Buffer, file: string): Record<'opening' | 'source' | 'closing' | 'body', string> {
  refuseLargeFile(file, bytes.length);
  const { text } = decodeText(bytes, file);
  const opening = /^\s*---[^\S\n]*\n/.exec(text)?.[0];
  if (!opening)
    throw fileError(file, 1, 'there is no front matter.', 'put the fields between two `---` lines');
  const rest = text.slice(opening.length);
  const closing = /(?<=^|\n)(?:---|\.\.\.)[^\S\n]*(?:\n|$)/.exec(rest);
  if (!closing)
    throw fileError(file, lineCount(opening), 'the front matter never ends.', 'add a `---` line after it');
  const body = rest.slice(closing.index + closing[0].length);
  return { opening, source: rest.slice(0, closing.index), closing: closing[0], body };
}

function lineCount(text: string): number {
  return text.split('\n').length - 1;
}

function withField(
  parent: FieldValue | undefined,
  path: string[],
  value?: FieldValue,
): FieldValue | undefined {
  const [name, ...rest] = path;
  if (name === undefined) return value;
  const fields = isMapping(parent) ? { ...parent } : {};
  const child = withField(fields[name], rest, value);
  if (child === undefined) delete fields[name];
  else fields[name] = child;
  return fields;
}

type ParsedFields = Pick<FrontMatter, 'fields' | 'lines'> & { document: Yaml.Document };

function parseFields(yaml: typeof Yaml, source: string, file: string, linesAbove: number): ParsedFields {
  const runaway = (line: number): StitchError =>
    fileError(file, line, 'too many entries, aliases or levels for a ticket.', 'simplify the front matter');
  const tooMuchAt = runawayLine(yaml, source, MOST_PUNCTUATION);
  if (tooMuchAt !== null) throw runaway(linesAbove + tooMuchAt);

  const lineCounter = new yaml.LineCounter();
  // The library compares every key with every other, so repeated keys are found below instead.
  const document = yaml.parseDocument(source, {
    schema: 'failsafe',
    prettyErrors: false,
    uniqueKeys: false,
    lineCounter,
  });
  const lineAt = (offset = 0): number => linesAbove + Math.max(1, lineCounter.linePos(offset).line);
  const notYaml = (offset: number | undefined, reason: string): StitchError =>
    fileError(
      file,
      lineAt(offset),
      `this is not valid YAML (${reason.slice(0, 120).replace(/\p{C}/gu, '?')}).`,
      'write each field once as `key: value`, and quote a value that holds a colon',
    );
  const [error] = document.errors;
  if (error) {
    const oddSpace = source.search(/[:-]\u00A0|^\u00A0/m);
    throw oddSpace < 0 ? notYaml(error.pos[0], error.message) : notYaml(oddSpace, 'it has a no-break space');
  }

  const lines = new Map<string, number>();
  let room = MOST_PUNCTUATION;
  const valueOf = (node: unknown, path: string[]): FieldValue => {
    if (!yaml.isNode(node)) return null;
    if (--room < 0 || path.length > MOST_LEVELS) throw runaway(lineAt(node.range?.[0]));
    if (yaml.isAlias(node)) {
      if (!targets.has(node)) targets.set(node, node.resolve(document));
      if (!targets.get(node)) throw notYaml(node.range?.[0], 'an alias has no anchor');
      return valueOf(targets.get(node), path);
    }
    if (yaml.isScalar(node))
      return node.type === 'PLAIN' && NULL_WORDS.test(String(node.value)) ? null : String(node.value ?? '');
    if (yaml.isSeq(node)) return node.items.map((item, index) => valueOf(item, [...path, String(index)]));
    const names = new Set<string>();
    return Object.fromEntries(
      node.items.map(({ key, value }) => {
        const name = yaml.isScalar(key) ? String(key.value) : '?';
        const offset = yaml.isNode(key) ? key.range?.[0] : 0;
        if (names.has(name)) throw notYaml(offset, 'a key is given twice');
        names.add(name);
        const keyPath = [...path, name.slice(0, LONGEST_LOCATED_KEY)];
        lines.set(keyPath.join('.'), lineAt(offset));
        return [name, valueOf(value, keyPath)];
      }),
    );
  };
  const targets = new Map<Yaml.Alias, unknown>();
  const fields = valueOf(document.contents, []) ?? {};
  if (!isMapping(fields)) throw notYaml(0, 'expected fields');
  return { fields, lines, document };
}

function unlessInvalid<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof StitchError) return null;
    throw error;
  }
}
