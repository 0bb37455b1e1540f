import { renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { readSmallFile } from '../../core/decode.js';
import { messageOf, NewerFormatError, systemCode } from '../../core/errors.js';
import { listFolderIfPresent, writeFileDurably } from '../../core/files.js';
import { parseJsonObject } from '../../core/json.js';
import { idAfter } from '../../core/ordered-id.js';
import { byKind, oneOf, positiveInteger, record, text } from '../../core/shape.js';
import type { Project } from '../../engine/project.js';
import { isForward, TICKET_STATES, type TicketState } from '../../tickets/states.js';
import type { PullRequestReference } from '../../tickets/tracker.js';

const OUTBOX_VERSION = 1;
/** A sender that has held an update this long was killed. */
const SENDING_PATIENCE_MS = 120_000;

export type Update = { ticket: string } & (
  | { kind: 'move'; to: TicketState }
  /** For undo and redo: between the tracker's own states, and only if the ticket is still at `from`. */
  | { kind: 'restore'; from: string; to: string }
  | { kind: 'link'; pullRequest: PullRequestReference }
);

const isUpdate = byKind<Update>({
  move: { ticket: text, to: oneOf(...TICKET_STATES) },
  restore: { ticket: text, from: text, to: text },
  link: { ticket: text, pullRequest: record({ number: positiveInteger, url: text, title: text }) },
});

/** An update that the tracker has yet to take. */
export interface Queued {
  id: string;
  /** The operation that caused it. */
  operation: string;
  update: Update;
}

/** One file for each update, written before it is sent and removed once the tracker has it. */
export class Outbox {
  private readonly folder: string;

  constructor(private readonly project: Project) {
    this.folder = join(project.repo.stateDir, 'ticket-outbox');
  }

  /** Those for the tracker in use, oldest first. */
  list(): Queued[] {
    return listFolderIfPresent(this.folder)
      .sort()
      .flatMap((file) => {
        const id = /^([0-9a-f-]{36})\.(json|sending)$/.exec(file)?.[1];
        return id ? (this.read(id, join(this.folder, file)) ?? []) : [];
      });
  }

  async add(operation: string, updates: Update[]): Promise<void> {
    const queued = this.list();
    const ids = queued.map(({ id }) => id);
    const waiting = new Set(
      queued.map(({ update }) => (update.kind === 'restore' ? '' : JSON.stringify(update))),
    );
    const { provider } = this.project.settings.tickets;
    for (const update of updates.filter((each) => !waiting.has(JSON.stringify(each)))) {
      const id = idAfter(ids);
      ids.push(id);
      writeFileDurably(
        this.pathOf(id, 'json'),
        `${JSON.stringify({ version: OUTBOX_VERSION, provider, operation, update })}\n`,
      );
    }
  }

  /** False while another process is sending it. */
  take({ id }: Queued): boolean {
    const sending = this.pathOf(id, 'sending');
    try {
      utimesSync(this.pathOf(id, 'json'), new Date(), new Date());
      renameSync(this.pathOf(id, 'json'), sending);
      return true;
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error;
      const since = statSync(sending, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - since < SENDING_PATIENCE_MS) return false;
      utimesSync(sending, new Date(), new Date());
      return true;
    }
  }

  putBack({ id }: Queued): void {
    renameSync(this.pathOf(id, 'sending'), this.pathOf(id, 'json'));
  }

  remove({ id }: Queued): void {
    for (const ending of ['json', 'sending']) rmSync(this.pathOf(id, ending), { force: true });
  }

  /** Returns a function that gives a ticket's state as it will be once the queued moves are made. */
  overlay(): (ticket: string, status: TicketState) => TicketState {
    const moves = this.list().flatMap(({ update }) => (update.kind === 'move' ? [update] : []));
    return (id, status) =>
      moves.reduce((now, { ticket, to }) => (ticket === id && isForward(now, to) ? to : now), status);
  }

  private pathOf(id: string, ending: string): string {
    return join(this.folder, `${id}.${ending}`);
  }

  private read(id: string, path: string): Queued | null {
    let bytes: Buffer | null = null;
    try {
      bytes = readSmallFile(path);
    } catch (error) {
      this.project.host.reporter.warn(messageOf(error));
    }
    if (bytes === null) return null;
    const { version, provider, operation, update } = parseJsonObject(bytes.toString()) ?? {};
    if (typeof version === 'number' && version > OUTBOX_VERSION)
      throw new NewerFormatError(`The queued ticket update ${path}`, version, OUTBOX_VERSION);
    if (typeof operation !== 'string' || !isUpdate(update)) {
      this.project.host.reporter.warn(`The queued ticket update ${path} is damaged; delete it.`);
      return null;
    }
    return provider === this.project.settings.tickets.provider ? { id, operation, update } : null;
  }
}
