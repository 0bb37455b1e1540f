import { posix } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { foldName } from '../states.js';
import type { FileChange, TicketFields } from '../tracker.js';
import { headingTitle, newBody, withComment, withDescription, withHeadingTitle } from './body.js';
import type { Catalog } from './catalog.js';
import { logEntry } from './comments.js';
import type { Store } from './detect.js';
import { storedFields, type StoredFields } from './field-changes.js';
import { newId } from './new-id.js';
import { keyIn, listIn, readTicket, slugOf, type StoredTicket } from './reader.js';
import { targetStatus } from './statuses.js';
import { bodyPath, editTicketFile, lineEndOf, type TicketFile } from './ticket-file.js';

export interface Writing {
  store: Store;
  catalog: Catalog;
  author: string;
  now: Date;
}

/** The ticket as it will be read, and the changes that make it so. Planning writes nothing. */
export interface Plan {
  ticket: StoredTicket;
  changes: FileChange[];
}

export async function planCreate(writing: Writing, wanted: TicketFields & { title: string }): Promise<Plan> {
  const { store, catalog, author, now } = writing;
  const { layout } = store;
  const { storedId, numbered, changes } = await newId(store, catalog, now);
  const status = targetStatus(store, 'todo');
  const title = oneLine(wanted.title);
  const group = layout.newMemberPath && wanted.groups?.[0] ? catalog.require(wanted.groups[0]) : null;
  if (group?.groups.length) {
    throw new StitchError('invalid', `${catalog.idOf(group)} is a task, which cannot hold others.`, {
      hints: ['name a story as the group'],
    });
  }
  const values = {
    id: storedId,
    number: storedId.padStart(5, '0'),
    now: now.toISOString(),
    date: now.toISOString().slice(0, 10),
    Slug: slugOf(title),
    slug: slugOf(title).toLowerCase(),
    statusFolder: status.folder ?? '',
    group: posix.dirname(group?.file.path ?? ''),
    author: JSON.stringify(author),
    title: JSON.stringify(title),
  };
  const fields = filled(layout.template, values);
  const text = layout.bodyFile ? fields : `---\n${fields}---\n${newBody(layout)}`;
  const blank = await readTicket(store, {
    path: filled((group && layout.newMemberPath) || layout.newPath, values),
    bytes: Buffer.from(text.replaceAll('\n', lineEndOf(catalog.tickets.at(-1)?.file))),
    bodyBytes: null,
  });
  const groups = group ? [catalog.idOf(group), ...(wanted.groups?.slice(1) ?? [])] : wanted.groups;
  const edit = editOf({ ...writing, catalog: catalog.with(null, blank) }, blank, {
    body: '',
    ...wanted,
    groups,
  });
  edit.fields.status = status.name;
  if (layout.ids.shortKey) edit.fields[layout.ids.shortKey] = numbered;
  const file = await editTicketFile(store, blank.file, edit);
  return { ticket: await readTicket(store, file), changes: [...changes, ...writes(store, null, file)] };
}

export async function planEdit(writing: Writing, ticket: StoredTicket, wanted: TicketFields): Promise<Plan> {
  const plan = await revise(writing, ticket, editOf(writing, ticket, wanted));
  const folder = posix.dirname(ticket.file.path);
  const slug = writing.store.layout.folderName?.exec(posix.basename(folder))?.groups?.title;
  if (slug === undefined || wanted.title === undefined || slug === slugOf(wanted.title)) return plan;
  const moveTo = folder.slice(0, folder.length - slug.length) + slugOf(wanted.title);
  return moved(writing.store, plan, { path: folder, moveTo });
}

export async function planStatus(writing: Writing, ticket: StoredTicket, wanted: string): Promise<Plan> {
  const { store, author, now } = writing;
  const { keys, comments } = store.layout;
  const { name, folder } = targetStatus(store, wanted, ticket.status);
  const fields: StoredFields = name === ticket.status.name ? {} : { status: name };
  const { resolution } = keys;
  // It says how a ticket ended, so it does not outlive that status.
  if (fields.status && resolution && ticket.content.fields[resolution]) fields[resolution] = null;
  const plan = await revise(writing, ticket, { fields });
  if (fields.status && comments.in === 'logs') {
    const entry = {
      ...comments.constants,
      actor_id: author,
      event_type: 'status',
      summary: `Moved to ${name}`,
    };
    plan.changes.push(await logEntry(ticket.file.path, now, entry));
  }
  const [top = '', ...rest] = ticket.file.path.split('/');
  if (!folder || foldName(folder) === foldName(top)) return plan;
  return moved(store, plan, { path: ticket.file.path, moveTo: posix.join(folder, ...rest) });
}

export async function planComment(
  writing: Writing,
  ticket: StoredTicket,
  text: string,
  url?: string,
): Promise<Plan> {
  const { store, author, now } = writing;
  const place = store.layout.comments;
  const at = now.toISOString();
  if (place.in === 'body') {
    const body = withComment(
      store.layout,
      ticket.content.body,
      filled(place.format, { at, author }),
      unixText(text),
    );
    return revise(writing, ticket, { fields: {}, body });
  }
  if (place.in === 'field') {
    const entry = {
      [place.at]: at,
      ...(place.author && { [place.author]: author }),
      ...place.constants,
      [place.text]: unixText(text),
    };
    return revise(writing, ticket, {
      fields: { [place.key]: [...listIn(ticket.content, place.key), entry] },
    });
  }
  const entry = {
    ...place.constants,
    actor_id: author,
    event_type: 'work',
    summary: text,
    ...(url && { changes: { prs: [url] } }),
  };
  return { ticket, changes: [await logEntry(ticket.file.path, now, entry)] };
}

interface Edit {
  fields: StoredFields;
  body?: string;
}

function editOf({ store, catalog }: Writing, ticket: StoredTicket, wanted: TicketFields): Edit {
  const { layout } = store;
  const { content } = ticket;
  const fields = storedFields(store, catalog, ticket, wanted);
  let { body } = content;
  let { title } = ticket;
  if (wanted.title !== undefined) {
    title = oneLine(wanted.title);
    const hasField = keyIn(content, 'title') in content.fields;
    const fitsFolder = title === slugOf(title).replaceAll('-', ' ');
    if (hasField || layout.titleIn === 'field' || (layout.titleIn === 'folder' && !fitsFolder))
      fields.title = title;
    const repeatsTitle =
      !layout.bodyFile &&
      headingTitle(body) === ticket.title &&
      !layout.leadHeadings.includes(`# ${ticket.title}`);
    if (repeatsTitle || (layout.titleIn === 'heading' && !hasField)) body = withHeadingTitle(body, title);
  }
  if (wanted.body !== undefined) body = withDescription(layout, body, title, unixText(wanted.body));
  return { fields, body };
}

async function revise({ store, now }: Writing, ticket: StoredTicket, edit: Edit): Promise<Plan> {
  const { content } = ticket;
  const fields = Object.fromEntries(
    Object.entries(edit.fields).map(([key, value]) => [keyIn(content, key), value]),
  );
  let file = await editTicketFile(store, ticket.file, {
    fields,
    body: edit.body === content.body ? undefined : edit.body,
  });
  const { updatedAt } = store.layout.keys;
  if (updatedAt && !file.bytes.equals(ticket.file.bytes))
    file = await editTicketFile(store, file, { fields: { [keyIn(content, updatedAt)]: now.toISOString() } });
  return { ticket: await readTicket(store, file), changes: writes(store, ticket.file, file) };
}

/** The body goes first: a new ticket is not seen until its fields are there. */
function writes(store: Store, old: TicketFile | null, { path, bytes, bodyBytes }: TicketFile): FileChange[] {
  return [
    { path: bodyPath(store, path), bytes: bodyBytes, old: old?.bodyBytes ?? null },
    { path, bytes, old: old?.bytes ?? null },
  ].flatMap((change) =>
    change.bytes && !change.old?.equals(change.bytes) ? [{ ...change, bytes: change.bytes }] : [],
  );
}

/** A rename after the edit, so that a kill between them leaves one ticket rather than two or none. */
async function moved(
  store: Store,
  { ticket, changes }: Plan,
  move: { path: string; moveTo: string },
): Promise<Plan> {
  const path = move.moveTo + ticket.file.path.slice(move.path.length);
  return { ticket: await readTicket(store, { ...ticket.file, path }), changes: [...changes, move] };
}

function filled(template: string, values: Record<string, string>): string {
  return template.replace(/\{(\w+)\}/g, (_, name: string) => values[name] ?? '');
}

function oneLine(title: string): string {
  const line = title.trim();
  if (/^.+$/.test(line)) return line;
  throw new StitchError('invalid', 'A title must be one line of text.', {
    hints: ['put the rest in the description'],
  });
}

function unixText(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}
