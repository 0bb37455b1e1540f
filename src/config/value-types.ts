import { isLoopback } from '../core/network/loopback.js';
import { nearest } from '../core/text.js';

/** A value as it was typed: `1.10` and `007` are branch names, not numbers. */
export type RawValue = string | string[];

export type Parsed<T> = { value: T } | { problem: string; suggestion?: string | null };

export type ValueType<T> = (raw: RawValue) => Parsed<T>;

function textWhere(isValid: (text: string) => boolean, expected: string): ValueType<string> {
  return (raw) =>
    typeof raw === 'string' && !/\p{C}/u.test(raw) && isValid(raw) ? { value: raw } : { problem: expected };
}

export function oneOf<const T extends string>(...choices: T[]): ValueType<T> {
  return (raw) => {
    const value = choices.find((choice) => choice === String(raw).toLowerCase());
    return value
      ? { value }
      : { problem: `one of ${choices.join(', ')}`, suggestion: nearest(String(raw), choices) };
  };
}

export const flag: ValueType<boolean> = (raw) => {
  if (/^(true|yes|on)$/i.test(String(raw))) return { value: true };
  if (/^(false|no|off)$/i.test(String(raw))) return { value: false };
  return { problem: 'true or false' };
};

/** Git's rules for a branch, which also keep it from being read as an option, a refspec or a URL. */
function isBranchName(name: string): boolean {
  const forbidden = /^[-+]|[\s~^:?*[\\]|\.\.|@\{|\.$|^(@|HEAD)$|^refs\//;
  return !forbidden.test(name) && name.split('/').every((part) => !/^$|^\.|\.lock$/.test(part));
}

export const branchName = textWhere(isBranchName, 'a branch name');

const MOST_WILDCARDS = 4;

/** Many wildcards would make matching slow, and git reads `**` only as a whole part of a name. */
function isBranchPattern(entry: string): boolean {
  const pattern = entry.replace(/^!/, '');
  if (/\p{C}|[^/]\*\*|\*\*[^/]/u.test(pattern) || pattern.split(/\*+/).length > MOST_WILDCARDS + 1)
    return false;
  const ranges = [...pattern.matchAll(/(\w)-(\w)(?=[^[]*\])/g)];
  if (ranges.some(([, from = '', to = '']) => from > to)) return false;
  return isBranchName(pattern.replace(/[*?]|\[(\w-\w|[\w.])+\]/g, 'x'));
}

export const branchPatterns: ValueType<string[]> = (raw) => {
  const entries =
    typeof raw === 'string'
      ? raw
          .replace(/^\[(.*)\]$/s, '$1')
          .split(/[\s,]+/)
          .map((entry) => entry.replace(/^(['"])(.*)\1$/, '$2'))
          .filter(Boolean)
      : raw;
  return entries.every(isBranchPattern)
    ? { value: [...new Set(entries)] }
    : { problem: "a list of branch names or globs, such as [develop, 'release/*']" };
};

export const namePart = textWhere(isBranchName, 'a word that can be part of a branch name');

export const remoteName = textWhere(
  (name) => /^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(name),
  'the name of a remote, such as origin, and not a URL or a path',
);

export const branchFormat = textWhere((format) => {
  const sample = format.replace(/\{(ticket|message|user|date)\}/g, 'x');
  return sample !== format && !/[{}]/.test(sample) && isBranchName(sample);
}, 'a branch name with one or more of {ticket}, {message}, {user} and {date}');

export const projectKeys: ValueType<string[]> = (raw) => {
  const keys = typeof raw === 'string' ? raw.split(/[\s,[\]]+/).filter(Boolean) : raw;
  return keys.every((key) => /^[a-z]\w*$/i.test(key))
    ? { value: [...new Set(keys.map((key) => key.toUpperCase()))] }
    : { problem: 'a list of project keys, such as [ENG, OPS]' };
};

export const ticketUrl = textWhere(
  (url) => /^https?:\/\/[^\s<>"]+$/i.test(url) && url.includes('{id}') && URL.canParse(url),
  'an http or https URL with {id} in it',
);

/** Two or more parts, none of which can climb out of a route that it is put in. */
export function isRepositoryPath(text: string): boolean {
  const parts = text.split('/');
  return parts.length > 1 && /^\w/.test(text) && parts.every((part) => /^(?!\.\.?$)[\w.+-]+$/.test(part));
}

export const repositoryPath = textWhere(isRepositoryPath, 'a path such as owner/name or group/team/name');

export const repositoryName = textWhere(
  (text) => isRepositoryPath(text) && text.split('/').length === 2,
  'owner/name',
);

/** Whether a token may be sent there: over HTTPS, or without leaving this machine. */
export function isSafeForTokens(address: string): boolean {
  if (!URL.canParse(address)) return false;
  const url = new URL(address);
  if (url.username || url.password) return false;
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url));
}

export const apiUrl = textWhere(
  (url) => isSafeForTokens(url) && !/[?#\s]/.test(url),
  'an https URL (or http on loopback) with no password or query',
);

export const label = textWhere((text) => /^\P{C}{1,200}$/u.test(text), 'one short line of text');

export const modelName = textWhere((text) => /^\w\S{0,199}$/.test(text), "a model's name");

export const minutes: ValueType<number> = (raw) => {
  const value = Number(raw);
  return value > 0 && value <= 1440 ? { value } : { problem: 'a number of minutes above 0, up to 1440' };
};

export const count: ValueType<number> = (raw) =>
  /^[1-9]\d{0,8}$/.test(String(raw)) ? { value: Number(raw) } : { problem: 'a whole number from 1 up' };

/** Windows also takes `.git.` and `git~1` for `.git`. */
export const innerFolder = textWhere(
  (path) => /^\P{C}+$/u.test(path) && !/^[/\\]|:|(^|[/\\])(\.\.|(\.git|git~1)[. ]*)([/\\]|$)/i.test(path),
  'a folder inside the work tree',
);
