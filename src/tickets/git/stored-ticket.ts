import { FileError } from '../../core/decode.js';
import { NewerFormatError, StitchError } from '../../core/errors.js';
import type { ObjectStore } from '../../git/object-store.js';
import type { Tree } from '../../git/tree.js';
import { fieldAt, fileError } from '../front-matter.js';
import { PRIORITIES, type Ticket, type TicketKind } from '../tracker.js';
import { lastClaim } from './claims.js';
import { readLog, textsIn, timeOf, type Log } from './log.js';
import { readFile, readFolder, TICKETS_FOLDER, type Snapshot } from './snapshot.js';
import { parseTicketFile, unwrapBody, type TicketFile } from './ticket-file.js';

export const NODE_TYPES: Record<TicketKind, string> = {
  work: 'work',
  group: 'group',
  milestone: 'checkpoint',
};

/** What one ticket's folder says: ids are UUIDs, and the claim may have expired. Text if it cannot be read. */
export type Summary = Ticket | string;

export interface StoredTicket {
  uuid: string;
  file: TicketFile;
  log: Log;
}

export function ticketPath(uuid: string): string {
  return `${TICKETS_FOLDER}/${uuid}/ticket.md`;
}

export async function readTicket(store: ObjectStore, tickets: Tree, uuid: string): Promise<StoredTicket> {
  const folder = await readFolder(store, tickets.get(uuid));
  const [bytes, log] = await Promise.all([
    readFile(store, folder.get('ticket.md')),
    readLog(store, folder, `${TICKETS_FOLDER}/${uuid}`),
  ]);
  if (!bytes) {
    throw fileError(
      ticketPath(uuid),
      1,
      'the file is missing, or is a link.',
      'find it with `git log refs/st/tickets`',
    );
  }
  return { uuid, file: await parseTicketFile(bytes, ticketPath(uuid)), log };
}

/** Whether the error is in what is stored. Any other, such as a missing object, may pass, and is not cached. */
export function isTicketFault(error: unknown): error is StitchError {
  return error instanceof FileError || error instanceof NewerFormatError;
}

export async function tryTicket(
  store: ObjectStore,
  tickets: Tree,
  uuid: string,
): Promise<StoredTicket | StitchError> {
  try {
    return await readTicket(store, tickets, uuid);
  } catch (error) {
    if (isTicketFault(error)) return error;
    throw error;
  }
}

export async function readSummary(store: ObjectStore, snapshot: Snapshot, uuid: string): Promise<Summary> {
  const stored = await tryTicket(store, snapshot.folder, uuid);
  return stored instanceof StitchError ? stored.message : summaryOf(stored);
}

export async function searchText(store: ObjectStore, snapshot: Snapshot, uuid: string): Promise<string> {
  const stored = await tryTicket(store, snapshot.folder, uuid);
  if (stored instanceof StitchError) return '';
  return `${stored.file.title}\n${unwrapBody(stored.file.body)}`.toLowerCase();
}

/** With UUIDs for ids, and a claim that may have expired. */
export function summaryOf({ uuid, file, log }: StoredTicket): Ticket {
  const texts = (key: string): string[] => textsIn(fieldAt(file.fields, key));
  const folded = (key: string): string[] => texts(key).map((text) => text.toLowerCase());
  const kinds = Object.keys(NODE_TYPES) as TicketKind[];
  const claim = lastClaim(log.entries);
  const created = timeOf(file.fields.created_at);
  return {
    id: uuid,
    title: file.title,
    status: file.state,
    statusName: file.state,
    url: null,
    kind: kinds.find((kind) => NODE_TYPES[kind] === folded('planning.node_type')[0]) ?? 'work',
    priority: PRIORITIES.find((priority) => priority === folded('priority')[0]) ?? null,
    labels: texts('labels'),
    assignee: texts('assignment.owner')[0] ?? null,
    dependsOn: folded('dependencies'),
    groups: folded('planning.group_ids'),
    claim: claim && { holder: claim.holder, expiresAt: claim.expiresAt },
    createdAt: Number.isNaN(created) ? null : new Date(created).toISOString(),
  };
}
