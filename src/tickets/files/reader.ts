import { posix } from 'node:path';
import { quoted } from '../../config/keys.js';
import type { FileFault } from '../../core/decode.js';
import { NewerFormatError } from '../../core/errors.js';
import { fieldAt, fileError, isMapping, type FieldValue, type FrontMatter } from '../front-matter.js';
import { isUuid, shortKey } from '../git/id.js';
import { isTicketId } from '../link.js';
import { foldName } from '../states.js';
import { PRIORITIES, type Priority, type Ticket, type TicketKind, type TicketProblem } from '../tracker.js';
import { headingTitle } from './body.js';
import { readDate } from './dates.js';
import type { Store } from './detect.js';
import type { Layout, LinkField, Status } from './layout.js';
import { readStatus, statusOfFolder } from './statuses.js';
import { parseTicketFile, type TicketFile } from './ticket-file.js';

/** One ticket of a later format hides no other. */
export class NewerTicketError extends NewerFormatError {
  readonly fault: FileFault;

  constructor(file: string, line: number, found: number, supported: number) {
    super(file, found, supported);
    this.fault = { file, line, problem: this.message.slice(file.length + 1) };
    this.details = { ...this.details, ...this.fault };
  }
}

/** One ticket as its own file gives it. Other tickets are named as they are stored. */
export interface StoredTicket extends Pick<
  Ticket,
  'title' | 'priority' | 'labels' | 'assignee' | 'createdAt'
> {
  file: TicketFile;
  content: FrontMatter;
  /** The id that other files use. */
  storedId: string;
  shortId: string | null;
  status: Status;
  kind: TicketKind | null;
  dependsOn: string[];
  blocks: string[];
  groups: string[];
  problems: TicketProblem[];
}

/** The key as this file spells it: `Status`, or `created-at` for `created_at`. */
export function keyIn({ fields }: FrontMatter, key: string): string {
  if (key.includes('.') || Object.hasOwn(fields, key)) return key;
  return Object.keys(fields).find((own) => !own.includes('.') && foldName(own) === foldName(key)) ?? key;
}

export function listIn(content: FrontMatter, key: string): FieldValue[] {
  const value = fieldAt(content.fields, keyIn(content, key)) ?? [];
  return typeof value === 'string' ? value.split(',') : Array.isArray(value) ? value : [value];
}

/** The id in one item of a link field, or null if the item is a link of another type. */
export function linkedId(item: FieldValue, { items }: LinkField): string | null {
  const fields = isMapping(item) ? item : {};
  const type = items && fields[items.typeKey];
  const isOfType = items && typeof type === 'string' && foldName(type) === foldName(items.type);
  const id = isOfType ? fields[items.id] : items ? null : item;
  return typeof id === 'string' ? id.trim() || null : null;
}

/** Null, with a call to `report`, when the text does not give one date. */
export function dateIn(text: string, report: (message: string) => void): string | null {
  const date = readDate(text);
  if ('iso' in date) return date.iso;
  report(`${quoted(text)} is ${date.problem}; write it as YYYY-MM-DD.`);
  return null;
}

/** The only characters that a folder's title may have are ASCII letters and digits. */
export function slugOf(title: string): string {
  const words = title
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z0-9]+/gi);
  return words?.join('-').slice(0, 80).replace(/-$/, '') ?? 'Untitled';
}

/** Fails when the file is no ticket. A field that cannot be read is left empty, and listed in `problems`. */
export async function readTicket(store: Store, file: TicketFile): Promise<StoredTicket> {
  const { layout } = store;
  const shown = store.folder.shown(file.path);
  const content = await parseTicketFile(store, file);
  const problems: TicketProblem[] = [];
  const lineOf = (key: string): number => content.lines.get(keyIn(content, key)) ?? 1;
  const report = (key: string, message: string): void => {
    problems.push({ file: shown, line: lineOf(key), message });
  };
  const text = (key?: string): string | null => {
    const value = key ? fieldAt(content.fields, keyIn(content, key)) : null;
    if (key && value && typeof value !== 'string') report(key, `${key} must be one value; put it in quotes.`);
    return typeof value === 'string' ? value.trim() || null : null;
  };
  const texts = (key?: string): string[] => {
    const items = key ? listIn(content, key) : [];
    if (key && items.some((item) => item && typeof item !== 'string'))
      report(key, `${key} must be a list of words.`);
    return items.flatMap((item) => (typeof item === 'string' && item.trim()) || []);
  };
  const links = (field?: LinkField): string[] => {
    if (!field) return [];
    const ids = field.items
      ? listIn(content, field.key).flatMap((item) => linkedId(item, field) ?? [])
      : texts(field.key);
    for (const id of ids.filter((one): boolean => !isTicketId(one)))
      report(field.key, `${quoted(id)} is not a ticket id.`);
    return ids.filter(isTicketId);
  };

  const version = Number(layout.newestVersion && text('version'));
  if (layout.newestVersion && version > layout.newestVersion)
    throw new NewerTicketError(shown, lineOf('version'), version, layout.newestVersion);
  const storedId = (layout.bodyFile ? null : text('id')) ?? layout.ids.inPath.exec(file.path)?.[1];
  if (!isTicketId(storedId))
    throw fileError(shown, lineOf('id'), 'it has no usable id.', 'use letters, digits and - _ . in its id');

  const inFolderName = layout.folderName?.exec(posix.basename(posix.dirname(file.path)))?.groups;
  const title = titleOf(text('title'), inFolderName?.title, content.body);
  if (!title) report('title', 'it has no title.');
  const created = text(layout.keys.createdAt) ?? inFolderName?.date;
  const priorityName = layout.priorities && text('priority');
  const priority = priorityName ? priorityNamed(layout, priorityName) : null;
  if (priorityName && !priority) report('priority', `${quoted(priorityName)} is not a priority.`);
  const kindName = foldName(text(layout.kinds?.key) ?? '');
  const shortId =
    layout.ids.scheme === 'uuid' && isUuid(storedId) ? shortKey(storedId) : text(layout.ids.shortKey);

  return {
    file,
    content,
    storedId,
    shortId: isTicketId(shortId) ? shortId : null,
    title: title?.replace(/\n+/g, ' ') || storedId,
    status: statusOf(store, file.path, text('status'), (message) => report('status', message)),
    kind:
      (['group', 'milestone'] as const).find((kind) =>
        [kind, layout.kinds?.names[kind]].includes(kindName),
      ) ?? (layout.kinds ? 'work' : null),
    priority,
    labels: texts(layout.keys.labels),
    assignee: texts(layout.keys.assignee).join(', ') || null,
    createdAt: created ? dateIn(created, (message) => report(layout.keys.createdAt ?? '', message)) : null,
    dependsOn: links(layout.dependsOn),
    blocks: links(layout.blocks),
    groups: layout.newMemberPath ? enclosingTicket(layout, file.path) : links(layout.groups),
    problems,
  };
}

/** The field spells out a folder's title, until the other tool renames the folder. */
function titleOf(field: string | null, slug: string | undefined, body: string): string | undefined {
  if (slug === undefined) return field ?? headingTitle(body);
  return field && slugOf(field) === slug ? field : slug.replace(/-+/g, ' ').trim();
}

function statusOf(
  store: Store,
  path: string,
  name: string | null,
  report: (message: string) => void,
): Status {
  const [top = ''] = path.split('/');
  const status = name ? readStatus(store, name) : statusOfFolder(store, top);
  if (!status) report('it has no status, and is read as todo.');
  else if (!status.state)
    report(`the status ${quoted(status.name)} is read as todo; correct it, or name it under ticketStates.`);
  else if (status.folder && foldName(status.folder) !== foldName(top))
    report(
      `the status ${status.name} belongs in the folder ${status.folder}; move the file, or correct the status.`,
    );
  return status ?? { name: '', state: null };
}

function priorityNamed({ priorities }: Layout, name: string): Priority | null {
  const folded = foldName(name).replace(/^p(?=\d$)/, '');
  const others = Object.entries(priorities?.others ?? {});
  return (
    PRIORITIES.find((priority) => [priority, String(priorities?.names[priority])].includes(folded)) ??
    others.find(([other]) => other === folded)?.[1] ??
    null
  );
}

function enclosingTicket({ ids }: Layout, path: string): string[] {
  const id = ids.inPath.exec(posix.join(path, '../..'))?.[1];
  return id ? [id] : [];
}
