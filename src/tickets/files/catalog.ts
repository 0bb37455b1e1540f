import { isDeepStrictEqual } from 'node:util';
import { FileError } from '../../core/decode.js';
import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Ticket, TicketProblem } from '../tracker.js';
import type { Store } from './detect.js';
import { NewerTicketError, readTicket, type StoredTicket } from './reader.js';
import { readStatus } from './statuses.js';
import { readTicketFile } from './ticket-file.js';

/** What a failure to read a file says about it. Any other failure is thrown again. */
export function problemOf(error: unknown): TicketProblem {
  if (!(error instanceof FileError || error instanceof NewerTicketError)) throw error;
  const { file, line, problem } = error.fault;
  return { file, line: line ?? 1, message: problem };
}

/** Reads every ticket. One whose bytes are as in `earlier` is not parsed again. */
export async function readCatalog(store: Store, earlier?: Catalog): Promise<Catalog> {
  const known = new Map(earlier?.tickets.map((ticket) => [ticket.file.path, ticket]));
  const tickets: StoredTicket[] = [];
  const unreadable: Unreadable[] = [];
  for (const path of store.folder.find(store.layout.files, (error) => unreadable.push({ error }))) {
    try {
      const file = readTicketFile(store, path);
      const old = known.get(path);
      if (file) tickets.push(old && isDeepStrictEqual(old.file, file) ? old : await readTicket(store, file));
    } catch (error) {
      if (!(error instanceof StitchError)) throw error;
      unreadable.push({ error, id: store.layout.ids.inPath.exec(path)?.[1] });
    }
  }
  return new Catalog(store, tickets, unreadable);
}

interface Unreadable {
  error: StitchError;
  /** What its path says. */
  id?: string;
}

const NATURAL_ORDER = new Intl.Collator('en', { numeric: true });

/** All the tickets in a folder, and how they refer to each other. */
export class Catalog {
  /** Oldest first. */
  readonly tickets: StoredTicket[];
  private readonly byId = new Map<string, StoredTicket[]>();
  private readonly blockers = new Map<StoredTicket, StoredTicket[]>();
  private readonly withMembers = new Set<StoredTicket>();

  constructor(
    private readonly store: Store,
    tickets: StoredTicket[],
    readonly unreadable: Unreadable[],
  ) {
    this.tickets = tickets.toSorted(
      (a, b) =>
        Date.parse(a.createdAt ?? '1970') - Date.parse(b.createdAt ?? '1970') ||
        NATURAL_ORDER.compare(a.storedId, b.storedId),
    );
    for (const ticket of this.tickets) {
      for (const id of new Set(
        [ticket.storedId, ticket.shortId ?? ticket.storedId].map((one) => this.fold(one)),
      ))
        this.byId.set(id, [...this.matches(id), ticket]);
    }
    for (const ticket of this.tickets) {
      for (const blocked of ticket.blocks.flatMap((id) => this.matches(id)))
        this.blockers.set(blocked, [...this.blockersOf(blocked), ticket]);
      for (const group of ticket.groups.flatMap((id) => this.matches(id))) this.withMembers.add(group);
    }
  }

  matches(id: string): StoredTicket[] {
    return this.byId.get(this.fold(id)) ?? [];
  }

  require(id: string): StoredTicket {
    const [ticket, ...others] = this.matches(id);
    if (ticket && others.length === 0) return ticket;
    if (ticket) {
      const files = [ticket, ...others].map(({ file }) => this.store.folder.shown(file.path));
      // Not an AmbiguousError: the commands that get here and ask would take the answer for a branch.
      throw new StitchError('ambiguous', `${id} fits several tickets: ${listOf(files)}.`, {
        hints: ['use the full id, or give each of those files an id of its own'],
      });
    }
    throw (
      this.unreadable.find((file) => file.id && this.fold(file.id) === this.fold(id))?.error ??
      new StitchError('invalid', `There is no ticket ${id} in ${this.store.folder.name}.`, {
        hints: ['list the tickets with `st ticket ls`'],
      })
    );
  }

  /** The short id, unless it fits several. */
  idOf({ shortId, storedId }: StoredTicket): string {
    return shortId && this.matches(shortId).length === 1 ? shortId : storedId;
  }

  /** The tickets that say, in their own files, that they block this one. */
  blockersOf(ticket: StoredTicket): StoredTicket[] {
    return this.blockers.get(ticket) ?? [];
  }

  view(ticket: StoredTicket): Ticket {
    const { title, status, priority, labels, assignee, createdAt } = ticket;
    const shownIds = (ids: string[]): string[] => [
      ...new Set(ids.map((id) => this.matches(id).map((other) => this.idOf(other))[0] ?? id)),
    ];
    return {
      id: this.idOf(ticket),
      title,
      status: status.state ?? 'todo',
      statusName: status.name || readStatus(this.store, 'todo').name,
      url: null,
      kind: ticket.kind ?? (this.withMembers.has(ticket) ? 'group' : 'work'),
      priority,
      labels,
      assignee,
      dependsOn: shownIds([...ticket.dependsOn, ...this.blockersOf(ticket).map(({ storedId }) => storedId)]),
      groups: shownIds(ticket.groups),
      claim: null,
      createdAt,
    };
  }

  problemsOf(ticket: StoredTicket): TicketProblem[] {
    const other = this.matches(ticket.storedId).find((one) => one !== ticket);
    if (!other) return ticket.problems;
    const { folder } = this.store;
    const message = `${folder.shown(other.file.path)} has the same id, ${ticket.storedId}; change one.`;
    const line = ticket.content.lines.get('id') ?? 1;
    return [...ticket.problems, { file: folder.shown(ticket.file.path), line, message }];
  }

  problems(): TicketProblem[] {
    return [
      ...this.unreadable.map(({ error }) => problemOf(error)),
      ...this.tickets.flatMap((ticket) => this.problemsOf(ticket)),
    ];
  }

  with(old: StoredTicket | null, ticket: StoredTicket): Catalog {
    return new Catalog(this.store, [...this.tickets.filter((one) => one !== old), ticket], this.unreadable);
  }

  /** `optx-7` is `OPTX-0007`. */
  private fold(id: string): string {
    return (
      this.store.layout.ids.scheme === 'number' ? id.replace(/(?<!\d)0+(?=\d+$)/, '') : id
    ).toLowerCase();
  }
}
