import { isDeepStrictEqual } from 'node:util';
import { v7 } from 'uuid';
import { StitchError } from '../../core/errors.js';
import { numberIn } from '../../core/json.js';
import { listOf } from '../../core/text.js';
import { fieldAt, parseFrontMatter, type FieldValue } from '../front-matter.js';
import { isFinished, type TicketState } from '../states.js';
import type { PullRequestReference, Ticket, TicketFields, TicketStorage } from '../tracker.js';
import { claimEvent, lastClaim, unexpired } from './claims.js';
import { DEFAULT_CLAIM_MINUTES, FORMAT, STARTING_FILES } from './format.js';
import { shortKey } from './id.js';
import { logFile, nextTime, pullRequestsIn, type LogEvent } from './log.js';
import { resolveRelation } from './relations.js';
import {
  readFile,
  requireUuid,
  STORE_VERSION,
  TICKETS_FOLDER,
  VERSION_FILE,
  type Snapshot,
} from './snapshot.js';
import {
  isTicketFault,
  NODE_TYPES,
  readTicket,
  summaryOf,
  ticketPath,
  type StoredTicket,
} from './stored-ticket.js';
import { formatTicketFile, unwrapBody, withState, withValue, wrapBody, type Fields } from './ticket-file.js';
import { TicketIndex } from './ticket-index.js';
import { userName, withFiles, writeTicketCommit, type NewFile } from './write-commit.js';

export interface Written {
  /** The old tip if there was nothing to change. */
  tip: string | null;
  uuid: string;
}

/** Makes one change to the tickets at `tip`, as one commit. */
export class TicketWriter {
  constructor(
    private readonly storage: TicketStorage,
    private readonly tip: string | null,
    private readonly snapshot: Snapshot,
  ) {}

  async create(given: TicketFields & { title: string }): Promise<Written> {
    let uuid = v7();
    while (this.snapshot.keys.uuidOf(shortKey(uuid))) uuid = v7();
    const time = Date.now();
    const start = {
      id: uuid,
      version: String(FORMAT.version),
      version_url: FORMAT.version_url,
      title: '',
      status: 'todo',
      created_at: new Date(time).toISOString().replace(/\.\d+/, ''),
    };
    const values = await this.storedValues({ id: uuid, dependsOn: [], groups: [] }, given);
    const fields = values.reduce<Fields>((all, [key, value]) => withValue(all, key, value), start);
    const file = await formatTicketFile(ticketPath(uuid), null, fields, wrapBody(given.body ?? ''));
    return this.commit(uuid, time, [{ event_type: 'status', summary: 'Created' }], file);
  }

  async edit(id: string, given: TicketFields): Promise<Written> {
    const stored = await this.open(id);
    const { file } = stored;
    if (given.kind === 'work' && summaryOf(stored).kind !== 'work') await this.requireNoMembers(stored.uuid);
    const values = (await this.storedValues(summaryOf(stored), given)).filter(
      ([key, value]) => !isDeepStrictEqual(fieldAt(file.fields, key), value),
    );
    const fields = values.reduce((all, [key, value]) => withValue(all, key, value), file.fields);
    const wrapped = given.body === undefined ? file.body : wrapBody(given.body);
    const body = unwrapBody(wrapped) === unwrapBody(file.body) ? file.body : wrapped;
    const changed = [...values.map(([key]) => key), ...(body === file.body ? [] : ['body'])];
    if (changed.length === 0) return this.record(stored, null);
    const event = { event_type: 'work', summary: `Edited ${changed.join(', ')}`, ours: { changed } } as const;
    return this.record(stored, event, await formatTicketFile(ticketPath(stored.uuid), file, fields, body));
  }

  async move(id: string, state: TicketState): Promise<Written> {
    const stored = await this.open(id);
    const { file, uuid } = stored;
    if (file.state === state) return this.record(stored, null);
    const summary = `Moved from ${file.state} to ${state}`;
    const bytes = await formatTicketFile(ticketPath(uuid), file, withState(file.fields, state), file.body);
    const { entries } = stored.log;
    const held = isFinished(state) ? unexpired(lastClaim(entries)) : null;
    const release = held && claimEvent(id, entries, { holder: held.holder, minutes: 0 }, held.id);
    const moved: LogEvent = { event_type: 'status', summary, ours: { changed: ['status'] } };
    return this.commit(uuid, nextTime(entries, Date.now()), release ? [moved, release] : [moved], bytes);
  }

  async comment(id: string, comment: string): Promise<Written> {
    const stored = await this.open(id);
    if (comment.trim() === '') throw new StitchError('invalid', 'The comment is empty.');
    return this.record(stored, { event_type: 'work', summary: 'Commented', ours: { comment } });
  }

  async link(id: string, { number, url }: PullRequestReference): Promise<Written> {
    const stored = await this.open(id);
    if (pullRequestsIn(stored.log.entries).includes(url)) return this.record(stored, null);
    return this.record(stored, {
      event_type: 'work',
      summary: `Linked pull request ${number}`,
      changes: { prs: [url] },
    });
  }

  async claim(id: string, request: { holder: string; minutes?: number; force?: boolean }): Promise<Written> {
    const stored = await this.open(id);
    const minutes = request.minutes ?? (await this.usualClaimMinutes());
    const key = this.snapshot.keys.keyOf(stored.uuid);
    return this.record(stored, claimEvent(key, stored.log.entries, { ...request, minutes }, v7()));
  }

  private open(id: string): Promise<StoredTicket> {
    return readTicket(this.storage.store, this.snapshot.folder, requireUuid(this.snapshot, id));
  }

  /** What was given, by its dotted key in the front matter. `undefined` removes the key. */
  private async storedValues(
    ticket: Pick<Ticket, 'id' | 'dependsOn' | 'groups'>,
    { title, kind, priority, labels, dependsOn, groups }: TicketFields,
  ): Promise<[string, FieldValue | undefined][]> {
    if (title?.trim() === '') throw new StitchError('invalid', 'A ticket needs a title.');
    const resolve = (relation: 'dependsOn' | 'groups', ids: string[]): Promise<string[]> =>
      resolveRelation(this.storage.store, this.snapshot, ticket, relation, ids);
    const values = {
      title: title?.trim().replace(/\s*[\r\n]\s*/g, ' '),
      priority,
      labels: labels && [...new Set(labels)],
      dependencies: dependsOn && (await resolve('dependsOn', dependsOn)),
      'planning.node_type': kind && NODE_TYPES[kind],
      'planning.group_ids': groups && (await resolve('groups', groups)),
    };
    return Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, value?.length ? value : undefined]);
  }

  private async requireNoMembers(uuid: string): Promise<void> {
    const key = this.snapshot.keys.keyOf(uuid);
    const members = (await new TicketIndex(this.storage.store).all(this.tip)).flatMap((ticket) =>
      typeof ticket !== 'string' && ticket.groups.includes(key) ? [ticket.id] : [],
    );
    if (members.length === 0) return;
    throw new StitchError(
      'invalid',
      `${key} holds ${listOf(members)}, so it must stay a group or a milestone.`,
      {
        hints: ['take those tickets out of it first'],
      },
    );
  }

  private async usualClaimMinutes(): Promise<number> {
    const config = await readFile(this.storage.store, this.snapshot.folder.get('config.yml'));
    const asFrontMatter = `---\n${config?.toString().replace(/^\uFEFF?(---\s*\n)?/, '') ?? ''}\n---\n`;
    try {
      const { fields } = await parseFrontMatter(Buffer.from(asFrontMatter), 'config.yml');
      const minutes = numberIn(fieldAt(fields, 'defaults.claims.ttl_minutes'));
      if (minutes > 0) return minutes;
    } catch (error) {
      if (!isTicketFault(error)) throw error;
      this.storage.repo.host.reporter.warn(`${TICKETS_FOLDER}/config.yml cannot be read, and is ignored.`);
    }
    return DEFAULT_CLAIM_MINUTES;
  }

  private async record({ uuid, log }: StoredTicket, event: LogEvent | null, file?: Buffer): Promise<Written> {
    return event
      ? this.commit(uuid, nextTime(log.entries, Date.now()), [event], file)
      : { tip: this.tip, uuid };
  }

  private async commit(
    uuid: string,
    time: number,
    events: [LogEvent, ...LogEvent[]],
    file?: Buffer,
  ): Promise<Written> {
    const { storage, snapshot, tip } = this;
    const actor = await userName(storage.writer);
    const [logPath, line] = logFile({ id: v7(), time, actor }, events);
    const files: NewFile[] = [[`${TICKETS_FOLDER}/${uuid}/${logPath}`, line]];
    if (file) files.push([ticketPath(uuid), file]);
    if (tip === null) {
      files.push([VERSION_FILE, `${JSON.stringify({ version: STORE_VERSION })}\n`]);
      for (const [path, text] of Object.entries(STARTING_FILES))
        files.push([`${TICKETS_FOLDER}/${path}`, text]);
    }
    const key = snapshot.folder.has(uuid) ? snapshot.keys.keyOf(uuid) : shortKey(uuid);
    const root = await withFiles(storage.store, snapshot.root, files);
    return {
      uuid,
      tip: await writeTicketCommit(storage, root, tip ? [tip] : [], `${key}: ${events[0].summary}`),
    };
  }
}
