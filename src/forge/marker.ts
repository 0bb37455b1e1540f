import { NewerFormatError } from '../core/errors.js';
import { isJsonObject, parseJsonObject } from '../core/json.js';

const MARKER_VERSION = 2;
const BEGIN = '<!-- stitch:begin';
const END = '<!-- stitch:end -->';
const LONGEST_DATA = 2000;
const OPENING = new RegExp(`${BEGIN}([^\\n<]*?)-->`, 'g');
/** Fenced code, inline code and quoted lines: there a block is being talked about. */
const QUOTATION = /^(```|~~~)[^]*?^\1|`[^`\n]*`|^ {0,3}>.*/gm;
const TICKET = /^[^\s\p{C}<>`]{1,200}$/u;
const SOURCE = /^[^\s\p{C}]{1,250}$/u;

/** What a PR carries so that a clone with no metadata can work on its stack. Anyone may have edited it. */
export interface Marker {
  /** The commit after which the PR's own commits begin. */
  base: string | null;
  /** The PR that this one was stacked on. */
  parent: number | null;
  ticket: string | null;
  /** More branches of the ticket have yet to be submitted. */
  more: boolean;
  /** The PRs beneath whose commits land with this one. Left out when there are none. */
  carries?: number[];
  /** No clone restacks or pushes the branch. Left out when false. */
  locked?: boolean;
  /** A submit is about to push `head` and make `to` the base. Until it has done both, the base may be neither's. */
  moving?: { to: string; head: string };
  /** The PR, branch or commit that it is a copy of. Such a PR never moves its ticket. */
  backportOf?: string;
}

interface Block {
  start: number;
  end: number;
  data: string;
  /** What readers see. */
  text: string;
  isWhole: boolean;
}

function findBlock(body: string): Block | null {
  const unquoted = body.replace(QUOTATION, (quotation) => ' '.repeat(quotation.length));
  const opening = [...unquoted.matchAll(OPENING)].at(-1);
  if (!opening) return null;
  const { index: start, 0: comment, 1: data = '' } = opening;
  const textStart = start + comment.length;
  const textEnd = unquoted.indexOf(END, textStart);
  // With the end gone, nothing tells our text from the user's, so only the comment is ours.
  if (textEnd === -1) return { start, end: textStart, data, text: '', isWhole: false };
  return {
    start,
    end: textEnd + END.length,
    data,
    text: body.slice(textStart, textEnd).replaceAll('\r\n', '\n').trim(),
    isWhole: true,
  };
}

/** Null when there is none. A field that is not what it should be reads as absent. */
export function readMarker(body: string): Marker | null {
  const data = findBlock(body)?.data;
  const value = data !== undefined && data.length <= LONGEST_DATA ? parseJsonObject(data) : null;
  if (!value) return null;
  if (typeof value.version === 'number' && value.version > MARKER_VERSION) {
    throw new NewerFormatError(
      "The Stitch block in a pull request's description",
      value.version,
      MARKER_VERSION,
    );
  }
  const { base, parent, ticket, more, carries, locked, moving, backportOf } = value;
  return {
    base: typeof base === 'string' && /^[0-9a-f]{40}([0-9a-f]{24})?$/.test(base) ? base : null,
    parent: isPullNumber(parent) ? parent : null,
    ticket: typeof ticket === 'string' && TICKET.test(ticket) ? ticket : null,
    more: more === true,
    ...(Array.isArray(carries) && carries.every(isPullNumber) && { carries }),
    ...(locked === true && { locked }),
    ...(isMove(moving) && { moving: { to: moving.to, head: moving.head } }),
    ...(typeof backportOf === 'string' && SOURCE.test(backportOf) && { backportOf }),
  };
}

/** For a PR that may be anyone's: a block from a later release reads as none, and stops nothing. */
export function readMarkerIfKnown(body: string): Marker | null {
  try {
    return readMarker(body);
  } catch (error) {
    if (error instanceof NewerFormatError) return null;
    throw error;
  }
}

function isMove(value: unknown): value is NonNullable<Marker['moving']> {
  return (
    isJsonObject(value) &&
    [value.to, value.head].every((name) => typeof name === 'string' && SOURCE.test(name))
  );
}

function isPullNumber(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 2 ** 31;
}

function dataOf(marker: Marker): object {
  const { base, parent, ticket, more, carries } = marker;
  // A block with none of these stays at version 1, which the first release can read.
  const sinceVersion2 = {
    locked: marker.locked || undefined,
    moving: marker.moving,
    backportOf: marker.backportOf,
  };
  const version = Object.values(sinceVersion2).some((value) => value !== undefined) ? 2 : 1;
  return { version, base, parent, ticket, more, carries, ...sinceVersion2 };
}

/** Replaces the marked block, or adds one, and leaves every other byte. Without `text`, what readers see stays. */
export function withMarker(body: string, marker: Marker, text?: string): string {
  const block = findBlock(body);
  const data = JSON.stringify(dataOf(marker)).replace(
    /[<>`]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
  const shown = text ?? block?.text ?? '';
  if (block?.data.trim() === data && block.text === shown) return body;
  const replacement = `${BEGIN} ${data} -->\n${shown && `\n${shown}\n\n`}${END}`;
  if (block) return body.slice(0, block.start) + replacement + body.slice(block.end);
  return body.trim() === '' ? replacement : `${body}\n\n${replacement}`;
}

/** What readers see of the marked block. */
export function shownText(body: string): string {
  return findBlock(body)?.text ?? '';
}

export function isLocked(body: string): boolean {
  return readMarkerIfKnown(body)?.locked === true;
}

/** Changes some fields of the marked block, and adds a block if there is none. */
export function withMarked(body: string, fields: Partial<Marker>): string {
  return withMarker(body, {
    base: null,
    parent: null,
    ticket: null,
    more: false,
    ...readMarker(body),
    ...fields,
  });
}

/** `body` with the marked block of `source`, both its data and what readers see. */
export function withBlockOf(body: string, source: string): string {
  const marker = readMarker(source);
  return marker ? withMarker(body, marker, findBlock(source)?.text) : body;
}

/** For text from commits, templates and copied descriptions, which must not pass for a marked block. */
export function withoutMarkers(text: string): string {
  const block = findBlock(text);
  const rest = block?.isWhole ? (text.slice(0, block.start) + text.slice(block.end)).trimEnd() : text;
  return rest.replaceAll('<!-- stitch:', '&lt;!-- stitch:');
}
