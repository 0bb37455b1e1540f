import { readFileSync, statSync } from 'node:fs';
import { messageOf, StitchError, systemCode, type ErrorExtras } from './errors.js';

/** How a file spelled its text, so that it can be written back the same way. */
export interface TextStyle {
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';
  bom: boolean;
  lineEnd: '\n' | '\r\n' | '\r';
}

export interface DecodedText {
  /** Has no byte-order mark, and its lines end in `\n`. */
  text: string;
  style: TextStyle;
}

export interface FileFault {
  file: string;
  /** From 1; null when the file could not be read at all. */
  line: number | null;
  /** What is wrong, without the file's name. */
  problem: string;
}

/** The fault is in one file, so a caller may name it and go on to the others. */
export class FileError extends StitchError {
  constructor(
    readonly fault: FileFault,
    extras: ErrorExtras,
  ) {
    const { file, line, problem } = fault;
    super(
      'invalid',
      line === null ? `Cannot read ${file}: ${problem}.` : `${file}, line ${line}: ${problem}`,
      extras,
    );
  }
}

const MEBIBYTE = 1024 * 1024;
const BOM = '\uFEFF';

/** Bytes 0x80 to 0x9F. Some Node releases decode them as Latin-1 even when asked for Windows-1252. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

/** Null when there is no such file. One that is too large, a pipe or a device is refused unread. */
export function readSmallFile(path: string, mostMebibytes = 1): Buffer | null {
  let problem: string;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= mostMebibytes * MEBIBYTE) return readFileSync(path);
    problem = stats.isFile() ? `it is larger than ${mostMebibytes} MiB` : 'it is not an ordinary file';
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return null;
    problem = messageOf(error);
  }
  throw new FileError(
    { file: path, line: null, problem },
    {
      hints: ['check that this is the right file, and that you may read it'],
      details: { file: path, problem },
    },
  );
}

/**
 * Reads UTF-8 and UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252,
 * unless some of it is UTF-8: either reading would garble that, so it is refused.
 */
export function decodeText(bytes: Buffer, file = 'The text'): DecodedText {
  const encoding = detectEncoding(bytes);
  if (!encoding) {
    const line = bytes.toString('utf8').split('\uFFFD')[0]?.split('\n').length ?? 1;
    throw new FileError(
      { file, line, problem: 'a character is not UTF-8, though others are.' },
      {
        hints: ['retype that line, and save the file as UTF-8'],
        details: { file, line },
      },
    );
  }
  const raw = decodeAs(encoding, bytes);
  const bom = raw.startsWith(BOM);
  const lineEnd = (/\r\n?|\n/.exec(raw)?.[0] ?? '\n') as TextStyle['lineEnd'];
  return { text: raw.slice(bom ? 1 : 0).replace(/\r\n?/g, '\n'), style: { encoding, bom, lineEnd } };
}

/** The reverse of `decodeText`. Text that Windows-1252 cannot hold is written as UTF-8. */
export function encodeText(text: string, style: TextStyle): Buffer {
  const raw = (style.bom ? BOM : '') + text.replaceAll('\n', style.lineEnd);
  if (style.encoding === 'utf-16le') return Buffer.from(raw, 'utf16le');
  if (style.encoding === 'utf-16be') return Buffer.from(raw, 'utf16le').swap16();
  if (style.encoding === 'windows-1252') {
    const bytes = Buffer.from([...raw].map(windows1252Byte));
    if (detectEncoding(bytes) === style.encoding && decodeAs(style.encoding, bytes) === raw) return bytes;
  }
  return Buffer.from(raw, 'utf8');
}

function detectEncoding(bytes: Buffer): TextStyle['encoding'] | null {
  if (bytes.length >= 2 && bytes.length % 2 === 0) {
    // With no mark, the first character gives UTF-16 away: it is ASCII, so one of its bytes is zero.
    if (bytes.readUInt16LE(0) === 0xfeff || bytes[1] === 0) return 'utf-16le';
    if (bytes.readUInt16BE(0) === 0xfeff || bytes[0] === 0) return 'utf-16be';
  }
  const asUtf8 = bytes.toString('utf8');
  if (Buffer.from(asUtf8).equals(bytes)) return 'utf-8';
  return /[\x80-\uFFFC]/.test(asUtf8) ? null : 'windows-1252';
}

function decodeAs(encoding: TextStyle['encoding'], bytes: Buffer): string {
  switch (encoding) {
    case 'utf-8':
      return bytes.toString('utf8');
    case 'utf-16le':
      return bytes.toString('utf16le');
    case 'utf-16be':
      return Buffer.from(bytes).swap16().toString('utf16le');
    case 'windows-1252':
      return bytes
        .toString('latin1')
        .replace(/[\x80-\x9F]/g, (c) => WINDOWS_1252.charAt(c.charCodeAt(0) - 0x80));
  }
}

function windows1252Byte(character: string): number {
  const index = WINDOWS_1252.indexOf(character);
  return index >= 0 ? 0x80 + index : character.charCodeAt(0);
}
