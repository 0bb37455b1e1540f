import { listOf, shortId } from '../core/text.js';

/** A commit as git stores it. Header values are strings of bytes (latin1), so that nothing is re-encoded. */
export interface Commit {
  oid: string;
  tree: string;
  parents: string[];
  author: string;
  /** Headers other than the above, the committer and signatures, such as `encoding`. */
  extraHeaders: string[];
  message: Buffer;
}

export type CommitContent = Omit<Commit, 'oid'>;

export interface CommitSummary {
  oid: string;
  subject: string;
}

/** These are true only of the commit that they were made for. */
const NOT_CARRIED_OVER = new Set(['committer', 'gpgsig', 'gpgsig-sha256', 'mergetag']);

export function parseCommit(oid: string, data: Buffer): Commit {
  const blankLine = data.indexOf('\n\n');
  const headerEnd = blankLine !== -1 ? blankLine : data.length - (data.at(-1) === 0x0a ? 1 : 0);
  const message = data.subarray(headerEnd + 2);
  const commit: Commit = { oid, tree: '', parents: [], author: '', extraHeaders: [], message };
  for (const header of data.toString('latin1', 0, headerEnd).split(/\n(?! )/)) {
    const [key = ''] = header.split(' ', 1);
    const value = header.slice(key.length + 1);
    if (key === 'tree') commit.tree = value;
    else if (key === 'parent') commit.parents.push(value);
    else if (key === 'author') commit.author = value;
    else if (!NOT_CARRIED_OVER.has(key)) commit.extraHeaders.push(header);
  }
  return commit;
}

export function serializeCommit(commit: CommitContent, committer: string): Buffer {
  const headers = [
    `tree ${commit.tree}`,
    ...commit.parents.map((parent) => `parent ${parent}`),
    `author ${commit.author}`,
    `committer ${committer}`,
    ...commit.extraHeaders,
  ];
  return Buffer.concat([Buffer.from(`${headers.join('\n')}\n\n`, 'latin1'), commit.message]);
}

export function encodingOf(commit: CommitContent): string {
  return commit.extraHeaders.find((header) => header.startsWith('encoding '))?.slice(9) ?? 'UTF-8';
}

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

function decode(commit: CommitContent, bytes: Buffer): string {
  try {
    return new TextDecoder(encodingOf(commit), { fatal: true }).decode(bytes);
  } catch {
    // As git does, read what is not UTF-8 as Latin-1.
    return bytes
      .toString('latin1')
      .replace(UTF8_SEQUENCE, (found) => Buffer.from(found, 'latin1').toString());
  }
}

export function messageText(commit: CommitContent): string {
  return decode(commit, commit.message);
}

export function subjectOf(commit: CommitContent): string {
  const [paragraph = ''] = messageText(commit)
    .trimStart()
    .split(/\r?\n\s*\n/, 1);
  return paragraph.trim().replace(/\s+/g, (gap) => (gap.includes('\n') ? ' ' : gap));
}

/** The message after its first paragraph. */
export function bodyOf(commit: CommitContent): string {
  return /\n\s*\n(.*)$/s.exec(messageText(commit).trim())?.[1] ?? '';
}

export function summarize(commit: Commit): CommitSummary {
  return { oid: commit.oid, subject: subjectOf(commit) };
}

export interface Ident {
  name: string;
  email: string;
  /** Git's raw form: seconds since 1970 and a time zone. */
  date: string;
}

export function parseIdent(line: string): Ident {
  const [, name = '', email = '', date = ''] = /^([^<]*?) ?<([^>]*)> ?(.*)$/s.exec(line) ?? [];
  return { name, email, date };
}

export function authorOf(commit: CommitContent): Ident {
  return parseIdent(decode(commit, Buffer.from(commit.author, 'latin1')));
}

export function listCommits(commits: CommitSummary[], most?: number): string {
  return listOf(
    commits.map(({ oid, subject }) => `${shortId(oid)} ${subject}`),
    most,
  );
}
