import { renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readSmallFile } from '../../core/decode.js';
import { messageOf, systemCode } from '../../core/errors.js';
import { listFolderIfPresent, writeFileDurably } from '../../core/files.js';
import { idAfter } from '../../core/ordered-id.js';
import {
  arrayOf,
  byKind,
  flag,
  oneOf,
  parseVersioned,
  positiveInteger,
  record,
  text,
} from '../../core/shape.js';
import type { Project } from '../../engine/project.js';
import { isForward, TICKET_STATES, type TicketState } from '../../tickets/states.js';
import type { PullRequestReference } from '../../tickets/tracker.js';

const OUTBOX_VERSION = 1;
/** A sender that has held an update this long was killed. */
const LONGEST_SEND_MS = 120_000;

export type Update = { ticket: string } & (
  | { kind: 'move'; to: TicketState }
  /** For undo and redo: between the tracker's own states, and only if the ticket is still at `from`. */
  | { kind: 'restore'; from: string; to: string }
  | { kind: 'link'; pullRequest: PullRequestReference }
);

/** Work on a ticket has landed. Whether that finishes the ticket has yet to be found out. */
export interface Closing {
  kind: 'close';
  ticket: string;
  /** What landed, and so does not keep the ticket open. */
  branches: string[];
  pullRequests: number[];
  /** The forge may have other open PRs for the ticket. */
  asksForge: boolean;
}

const isUpdate = byKind<Update | Closing>({
  close: { ticket: text, branches: arrayOf(text), pullRequests: arrayOf(positiveInteger), asksForge: flag },
  move: { ticket: text, to: oneOf(...TICKET_STATES) },
  restore: { ticket: text, from: text, to: text },
  link: { ticket: text, pullRequest: record({ number: positiveInteger, url: text, title: text }) },
});

const isStored = record({ provider: text, operation: text, update: isUpdate });

/** An update that the tracker has yet to take. */
export interface Queued<Kind = Update> {
  id: string;
  /** The operation that caused it. */
  operation: string;
  update: Kind;
}

/** One file for each update, written before it is sent and removed once the tracker has it. */
export class Outbox {
  private readonly folder: string;

  constructor(private readonly project: Project) {
    this.folder = join(project.repo.stateDir, 'ticket-outbox');
  }

  list(): Queued[] {
    return this.all().filter((queued): queued is Queued => queued.update.kind !== 'close');
  }

  closings(): Queued<Closing>[] {
    return this.all().filter((queued): queued is Queued<Closing> => queued.update.kind === 'close');
  }

  withdraw(isUnwanted: (queued: Queued<Update | Closing>) => boolean): void {
    for (const queued of this.all()) if (isUnwanted(queued)) this.remove(queued);
  }

  /** Those for the tracker in use, oldest first. */
  private all(): Queued<Update | Closing>[] {
    return listFolderIfPresent(this.folder)
      .sort()
      .flatMap((file) => {
        const id = /^([0-9a-f-]{36})\.(json|sending)$/.exec(file)?.[1];
        return id ? (this.read(id, join(this.folder, file)) ?? []) : [];
      });
  }

  /** False if the same update is waiting already. */
  add(operation: string, update: Update | Closing): boolean {
    const waiting = this.all();
    if (update.kind !== 'restore' && waiting.some((other) => isDeepStrictEqual(other.update, update)))
      return false;
    const { provider } = this.project.settings.tickets;
    writeFileDurably(
      this.pathOf(idAfter(waiting.map(({ id }) => id)), 'json'),
      `${JSON.stringify({ version: OUTBOX_VERSION, provider, operation, update })}\n`,
    );
    return true;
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
      if (Date.now() - since < LONGEST_SEND_MS) return false;
      utimesSync(sending, new Date(), new Date());
      return true;
    }
  }

  putBack({ id }: Queued): void {
    renameSync(this.pathOf(id, 'sending'), this.pathOf(id, 'json'));
  }

  remove({ id }: Queued<unknown>): void {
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

  private read(id: string, path: string): Queued<Update | Closing> | null {
    let bytes: Buffer | null = null;
    try {
      bytes = readSmallFile(path);
    } catch (error) {
      this.project.host.reporter.warn(messageOf(error));
    }
    if (bytes === null) return null;
    const what = `The queued ticket update ${path}`;
    const stored = parseVersioned(bytes.toString(), isStored, { what, version: OUTBOX_VERSION });
    if (!stored) {
      this.project.host.reporter.warn(`${what} is damaged; delete it.`);
      return null;
    }
    const { provider, operation, update } = stored;
    return provider === this.project.settings.tickets.provider ? { id, operation, update } : null;
  }
}
