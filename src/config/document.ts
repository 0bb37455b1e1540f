import type * as Yaml from 'yaml';
import { NewerFormatError } from '../core/errors.js';
import { NULL_WORDS, runawayLine } from '../core/yaml-limits.js';
import { declarationOf, keysOfSection, quoted, settingsError, type Origin } from './keys.js';
import type { RawValue } from './value-types.js';

const FORMAT_VERSION = 1;

/** Far more than any real file has. */
const MOST_PUNCTUATION = 2000;

export interface Entry {
  key: string;
  raw: RawValue;
  line: number;
}

export interface SettingsDocument {
  yaml: typeof Yaml;
  document: Yaml.Document;
  originOf(node: unknown): { file: string; line: number };
}

/** Checks the syntax and the format version, but not the keys. */
export async function parseSettingsDocument(file: string, text: string): Promise<SettingsDocument> {
  const yaml = await import('yaml');
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  refuseRunaway(yaml, file, text);
  // The failsafe schema keeps every scalar as the text that was typed.
  const document = yaml.parseDocument(text, { schema: 'failsafe', prettyErrors: false });
  const [error] = document.errors;
  if (error) {
    const reason = error.code === 'MULTIPLE_DOCS' ? 'it holds more than one document' : error.message;
    throw settingsError(
      { file, line: lineAt(error.pos[0]) },
      `this is not valid YAML (${reason.slice(0, 120).replace(/\p{C}/gu, '?')}).`,
      [
        'write each setting once as `key: value`, with ordinary spaces only, and quote a value that starts with {',
      ],
    );
  }
  const parsed: SettingsDocument = {
    yaml,
    document,
    originOf: (node) => ({ file, line: lineAt(yaml.isNode(node) ? (node.range?.[0] ?? 0) : 0) }),
  };
  if (!isEmpty(parsed, document.contents) && !yaml.isMap(document.contents)) {
    throw settingsError(parsed.originOf(document.contents), 'expected settings, each as `key: value`.', [
      'for example, `trunk: main`',
    ]);
  }
  checkVersion(parsed);
  return parsed;
}

function refuseRunaway(yaml: typeof Yaml, file: string, text: string): void {
  const line = runawayLine(yaml, text, MOST_PUNCTUATION);
  if (line === null) return;
  throw settingsError({ file, line }, 'too many entries, aliases or levels for a settings file.', [
    'check that this is the right file',
  ]);
}

function checkVersion(parsed: SettingsDocument): void {
  const node = parsed.document.get('version', true);
  if (isEmpty(parsed, node)) return;
  const origin = parsed.originOf(node);
  const version = parsed.yaml.isScalar(node) ? Number(node.value) : NaN;
  if (version > FORMAT_VERSION) throw new NewerFormatError(origin.file, version, FORMAT_VERSION);
  if (version !== FORMAT_VERSION) {
    throw settingsError(origin, `version must be ${FORMAT_VERSION}.`, ['correct that line, or remove it']);
  }
}

export function isEmpty({ yaml }: SettingsDocument, node: unknown): boolean {
  if (node === null || node === undefined) return true;
  return yaml.isScalar(node) && node.type === 'PLAIN' && NULL_WORDS.test(String(node.value));
}

/** The keys that have a value, under their dotted names. An unknown key fails; values are not yet judged. */
export function entriesOf(
  parsed: SettingsDocument,
  map: unknown = parsed.document.contents,
  prefix = '',
): Entry[] {
  if (!parsed.yaml.isMap(map)) return [];
  return map.items.flatMap((pair): Entry[] => {
    const name = parsed.yaml.isScalar(pair.key) ? String(pair.key.value) : '?';
    const key = prefix + name;
    const origin = parsed.originOf(pair.key);
    const value = resolve(parsed, pair.value, origin);
    if (key === 'version') return [];
    if (keysOfSection(key).length > 0 && (isEmpty(parsed, value) || parsed.yaml.isMap(value))) {
      return entriesOf(parsed, value, `${key}.`);
    }
    declarationOf(key, origin);
    if (name.includes('.')) {
      throw settingsError(origin, `in a file, ${key} is written as a key inside its group.`, [
        `write \`${name.replace('.', ': { ')}: ... }\``,
      ]);
    }
    return isEmpty(parsed, value)
      ? []
      : [{ key, raw: rawValueOf(parsed, key, value, origin), line: origin.line }];
  });
}

function resolve({ yaml, document }: SettingsDocument, node: unknown, origin: Origin): unknown {
  if (!yaml.isAlias(node)) return node;
  const target = node.resolve(document);
  if (target) return target;
  throw settingsError(origin, `the alias ${quoted(node.source)} has no anchor.`, [
    'quote a value that starts with *',
  ]);
}

function rawValueOf(parsed: SettingsDocument, key: string, value: unknown, origin: Origin): RawValue {
  const textOf = (node: unknown): string => {
    if (parsed.yaml.isScalar(node)) return String(node.value).trim();
    throw settingsError(origin, `${key} takes a value, and holds other keys or lists instead.`, [
      'check the indentation, and quote a value that starts with {',
    ]);
  };
  return parsed.yaml.isSeq(value)
    ? value.items.map((item) => textOf(resolve(parsed, item, origin)))
    : textOf(value);
}
