import { StitchError } from '../../core/errors.js';
import { isFinished, stateNamed, TICKET_STATES } from '../states.js';
import type {
  InRef,
  PullRequestReference,
  Ticket,
  TicketDetail,
  TicketFields,
  TicketProblem,
  TicketQuery,
  Tracker,
} from '../tracker.js';
import { unexpired } from './claims.js';
import { parseBuiltInId } from './id.js';
import { commentsIn, pullRequestsIn } from './log.js';
import { readSnapshot, requireUuid } from './snapshot.js';
import type { Summary } from './stored-ticket.js';
import { TicketIndex } from './ticket-index.js';
import type { TicketWriter, Written } from './ticket-writer.js';

/** The built-in tracker. A write adds a commit to the store and moves `tip`; the caller moves the ref. */
export class GitTracker implements Tracker {
  tip: string | null;
  private readonly index: TicketIndex;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: InRef) {
    this.tip = options.tip;
    this.index = new TicketIndex(options.store);
  }

  parseId(text: string): string | null {
    return parseBuiltInId(text);
  }

  async list({ finished, search }: TicketQuery): Promise<Ticket[]> {
    const words = search?.toLowerCase().split(/\s+/).filter(Boolean) ?? [];
    const texts = words.length > 0 ? await this.index.texts(this.tip) : null;
    return (await this.index.all(this.tip))
      .map((summary) => this.readable(summary))
      .filter((ticket) => ticket !== null)
      .filter(({ status }) => finished || !isFinished(status))
      .filter(({ id }) => words.every((word) => texts?.get(id)?.includes(word)));
  }

  async find(ids: string[]): Promise<Map<string, Ticket>> {
    const summaries = await this.index.some(this.tip, ids);
    const found = new Map<string, Ticket>();
    for (const id of new Set(ids)) {
      const ticket = this.readable(summaries.get(id) ?? null);
      if (ticket) found.set(id, ticket);
    }
    return found;
  }

  async show(id: string): Promise<TicketDetail> {
    const [ticket, detail] = await this.read(id);
    return { ...ticket, ...detail };
  }

  create(fields: TicketFields & { title: string }): Promise<Ticket> {
    return this.write((writer) => writer.create(fields));
  }

  edit(id: string, fields: TicketFields): Promise<Ticket> {
    return this.write((writer) => writer.edit(id, fields));
  }

  async setStatus(id: string, status: string): Promise<Ticket> {
    const state = TICKET_STATES.find((name) => name === status) ?? stateNamed(status, this.options.states);
    if (state) return this.write((writer) => writer.move(id, state));
    throw new StitchError('invalid', `"${status}" is not a state of a ticket.`, {
      hints: [`use one of ${TICKET_STATES.join(', ')}`],
    });
  }

  async comment(id: string, body: string): Promise<void> {
    await this.write((writer) => writer.comment(id, body));
  }

  async linkPullRequest(id: string, pullRequest: PullRequestReference): Promise<void> {
    await this.write((writer) => writer.link(id, pullRequest));
  }

  claim(id: string, request: { holder: string; minutes?: number; force?: boolean }): Promise<Ticket> {
    return this.write((writer) => writer.claim(id, request));
  }

  async validate(): Promise<TicketProblem[]> {
    const { findProblems } = await import('./validate.js');
    return findProblems(this.options.store, await readSnapshot(this.options.store, this.tip));
  }

  private readable(summary: Summary | null): Ticket | null {
    if (typeof summary !== 'string') return summary?.claim ? withLiveClaim(summary) : summary;
    this.options.repo.host.reporter.warn(`A ticket is left out. ${summary}`);
    return null;
  }

  private async read(id: string): Promise<[Ticket, Omit<TicketDetail, keyof Ticket>]> {
    const { store } = this.options;
    const { readTicket, summaryOf } = await import('./stored-ticket.js');
    const { unwrapBody } = await import('./ticket-file.js');
    const snapshot = await readSnapshot(store, this.tip);
    const stored = await readTicket(store, snapshot.folder, requireUuid(snapshot, id));
    const detail = {
      body: unwrapBody(stored.file.body),
      comments: commentsIn(stored.log.entries),
      pullRequests: pullRequestsIn(stored.log.entries),
      suggestedBranch: null,
    };
    return [withLiveClaim(snapshot.keys.applyTo(summaryOf(stored))), detail];
  }

  /** Writes take turns, so that each builds on the one before. */
  private write(change: (writer: TicketWriter) => Promise<Written>): Promise<Ticket> {
    const run = async (): Promise<Ticket> => {
      const { TicketWriter } = await import('./ticket-writer.js');
      const snapshot = await readSnapshot(this.options.store, this.tip);
      const { tip, uuid } = await change(new TicketWriter(this.options, this.tip, snapshot));
      this.tip = tip;
      return (await this.read(uuid))[0];
    };
    const result = this.lastWrite.then(run, run);
    this.lastWrite = result;
    return result;
  }
}

function withLiveClaim(ticket: Ticket): Ticket {
  return { ...ticket, claim: unexpired(ticket.claim) };
}
