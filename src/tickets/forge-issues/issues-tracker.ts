import { StitchError } from '../../core/errors.js';
import type {
  ForgeIssues,
  IssueForge,
  OnNetwork,
  Ticket,
  TicketDetail,
  TicketQuery,
  Tracker,
} from '../tracker.js';
import { parseIssueId } from './ids.js';
import { IssueReader } from './issue-reader.js';
import { IssueWriter } from './issue-writer.js';

const READS_AT_ONCE = 5;
const LINK_MARKER = /^<!-- stitch-link v1 (https?:\/\/[!-~]+) -->/;

/** A forge's issues as tickets. It connects when a method first needs to. */
export async function openIssuesTracker(
  { settings, host, issues }: OnNetwork,
  forge: IssueForge,
): Promise<Tracker> {
  const server = await issues(forge);
  const names = settings.ticketStates;
  let connected: IssueReader | undefined;

  async function reading<T>(work: (reader: IssueReader) => Promise<T>): Promise<T> {
    if (!server) {
      const message = `The remote ${settings.remote} is not a ${forge.name} repository that Stitch knows.`;
      throw new StitchError('tracker', message, {
        hints: [
          'for a self-hosted server, run `st auth`',
          `or name it: \`st config set forge.kind ${forge.id}\` and \`st config set forge.repo <path>\``,
        ],
      });
    }
    try {
      return await work((connected ??= new IssueReader(await server.connect(), forge, server.repo, names)));
    } catch (error) {
      throw asTrackerError(error, server);
    }
  }
  const writing = (work: (writer: IssueWriter) => Promise<Ticket>): Promise<Ticket> =>
    reading((reader) => work(new IssueWriter(reader, names, (message) => host.reporter.warn(message))));

  return {
    parseId: (text) => parseIssueId(text, server, forge),
    list: (query) => reading((reader) => list(reader, query)),
    find: async (ids) => (ids.length === 0 ? new Map() : reading((reader) => find(reader, ids))),
    show: (id) => reading((reader) => show(reader, id)),
    create: (fields) => writing((writer) => writer.create(fields)),
    edit: (id, fields) => writing((writer) => writer.edit(id, fields)),
    setStatus: (id, status) => writing((writer) => writer.move(id, status)),
    comment: (id, body) => reading(async (reader) => reader.api.addComment(await reader.require(id), body)),
    linkPullRequest: (id, { url }) => reading((reader) => link(reader, id, url)),
  };
}

/** Searches here: a forge's own search lags behind writes, and would read the words as syntax. */
async function list(reader: IssueReader, { finished, search = '', limit }: TicketQuery): Promise<Ticket[]> {
  const words = search.toLowerCase().split(/\s+/);
  const tickets: Ticket[] = [];
  if (limit === 0) return tickets;
  for await (const issue of reader.api.list(reader.home, finished ? 'all' : 'open')) {
    const text = `${issue.title}\n${issue.body}`.toLowerCase();
    if (words.every((word) => text.includes(word))) tickets.push(await reader.ticket(issue));
    if (tickets.length === limit) break;
  }
  return tickets;
}

async function find(reader: IssueReader, ids: string[]): Promise<Map<string, Ticket>> {
  const entriesFor = async (id: string): Promise<[string, Ticket][]> => {
    const found = await reader.lookUp(id);
    return typeof found === 'string' ? [] : [[id, await reader.ticket(found)]];
  };
  const waiting = [...new Set(ids)];
  const entries: [string, Ticket][] = [];
  while (waiting.length > 0)
    entries.push(...(await Promise.all(waiting.splice(0, READS_AT_ONCE).map(entriesFor))).flat());
  return new Map(entries);
}

async function show(reader: IssueReader, id: string): Promise<TicketDetail> {
  const issue = await reader.require(id);
  const comments = await reader.api.comments(issue);
  return {
    ...(await reader.ticket(issue)),
    body: issue.body,
    comments: comments.filter(({ body }) => linkedUrl(body) === null),
    pullRequests: [...new Set(comments.flatMap(({ body }) => linkedUrl(body) ?? []))],
    suggestedBranch: null,
  };
}

async function link(reader: IssueReader, id: string, url: string): Promise<void> {
  const issue = await reader.require(id);
  const comment = linkComment(url);
  const isLinked = (await reader.api.comments(issue)).some(
    ({ body }) => linkedUrl(body) === linkedUrl(comment),
  );
  if (!isLinked) await reader.api.addComment(issue, comment);
}

/** The PR's title is left out: it could hold a closing keyword, a mention or another ticket's id. */
function linkComment(url: string): string {
  const { href } = new URL(url);
  return `<!-- stitch-link v1 ${href} -->\nPull request: ${href}`;
}

/** Null for any other comment. */
function linkedUrl(comment: string): string | null {
  return LINK_MARKER.exec(comment)?.[1] ?? null;
}

function asTrackerError(error: unknown, server: ForgeIssues): unknown {
  if (!(error instanceof StitchError) || error.code !== 'forge') return error;
  const { message, outcome, hints } = error;
  const code = server.isRejection(error) ? 'invalid' : 'tracker';
  return new StitchError(code, message, {
    outcome: outcome ?? undefined,
    hints,
    details: error.details,
    cause: error,
  });
}
