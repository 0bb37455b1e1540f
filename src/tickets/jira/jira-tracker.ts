import { quoted } from '../../config/keys.js';
import type { Settings } from '../../config/settings.js';
import { ticketUrl } from '../../config/value-types.js';
import { StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { failedFor } from '../http.js';
import { ticketLink } from '../link.js';
import { isFinished } from '../states.js';
import type {
  LabelledPullRequest,
  Ticket,
  TicketDetail,
  TicketFields,
  TicketQuery,
  Tracker,
} from '../tracker.js';
import { addComment, addPullRequest, readComments, readPullRequests } from './activity.js';
import { textOf } from './adf.js';
import { JiraApi } from './api.js';
import { connectionFrom, isGateway } from './connection.js';
import { createIssue, editIssue } from './editing.js';
import { DETAIL_FIELDS, findIssues, readIssue, searchIssues, TICKET_FIELDS } from './issues.js';
import { listJql } from './jql.js';
import type { JiraIssue } from './shapes.js';
import { isoTime, toTicket } from './ticket.js';
import { moveIssue } from './transitions.js';

/** Checks no set-up and sends nothing until a method needs Jira. */
export function openJiraTracker({ settings, host }: { settings: Settings; host: Host }): Tracker {
  return new JiraTracker(settings, host);
}

class JiraTracker implements Tracker {
  private connected: JiraApi | undefined;
  private pages: ReturnType<typeof pageAddresses> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly host: Host,
  ) {}

  parseId(text: string): string | null {
    return parseIssueKey(this.settings, text);
  }

  async list(query: TicketQuery): Promise<Ticket[]> {
    const api = this.api();
    const { finished, search = '', limit = Infinity } = query;
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const jql = listJql(this.projects(), query);
    const tickets: Ticket[] = [];
    for await (const issue of searchIssues(api, jql, words.length > 0 ? DETAIL_FIELDS : TICKET_FIELDS)) {
      if (!this.isReadable(issue)) continue;
      const ticket = await this.ticket(issue);
      // The query only narrows: it holds no punctuation, and knows nothing of `ticketStates`.
      const text = `${ticket.title}\n${textOf(issue.fields.description)}`.toLowerCase();
      if ((finished || !isFinished(ticket.status)) && words.every((word) => text.includes(word)))
        tickets.push(ticket);
      if (tickets.length >= limit) break;
    }
    return tickets.slice(0, limit);
  }

  async find(ids: string[]): Promise<Map<string, Ticket>> {
    const found = new Map<string, Ticket>();
    for (const [id, issue] of await findIssues(this.api(), ids))
      if (this.isReadable(issue)) found.set(id, await this.ticket(issue));
    return found;
  }

  async show(id: string): Promise<TicketDetail> {
    const api = this.api();
    const issue = await readIssue(api, id);
    const [ticket, comments, pullRequests] = await Promise.all([
      this.ticket(issue),
      readComments(api, issue.key),
      readPullRequests(api, issue.key).catch((error: unknown) => {
        // A site with issue linking turned off.
        if (failedFor(error, 'forbidden')) return [];
        throw error;
      }),
    ]);
    return {
      ...ticket,
      body: textOf(issue.fields.description),
      comments: comments.map(({ author, created, body }) => ({
        author: author?.displayName ?? null,
        createdAt: isoTime(created),
        body: textOf(body),
      })),
      pullRequests,
      suggestedBranch: null,
    };
  }

  async create(fields: TicketFields & { title: string }): Promise<Ticket> {
    const api = this.api();
    const [project] = this.projects();
    return this.ticket(await createIssue(api, { project, issueType: this.settings.jira.issueType }, fields));
  }

  async edit(id: string, fields: TicketFields): Promise<Ticket> {
    const api = this.api();
    return this.ticket(await editIssue(api, await readIssue(api, id), fields));
  }

  async setStatus(id: string, status: string): Promise<Ticket> {
    const api = this.api();
    return this.ticket(await moveIssue(api, await readIssue(api, id), status, this.settings.ticketStates));
  }

  async comment(id: string, body: string): Promise<void> {
    const api = this.api();
    await addComment(api, (await readIssue(api, id)).key, body);
  }

  async linkPullRequest(id: string, pullRequest: LabelledPullRequest): Promise<void> {
    const api = this.api();
    await addPullRequest(api, (await readIssue(api, id)).key, pullRequest);
  }

  private api(): JiraApi {
    return (this.connected ??= new JiraApi(this.host, connectionFrom(this.settings, this.host.env)));
  }

  private projects(): [string, ...string[]] {
    const [first, ...rest] = this.settings.tickets.keys;
    if (first) return [first, ...rest];
    throw new StitchError('invalid', 'No Jira project is set to list or create tickets in.', {
      hints: ['name your projects: st config set tickets.keys ENG'],
    });
  }

  private isReadable({ key, fields }: JiraIssue): boolean {
    if (isIssueKey(key) && typeof fields?.summary === 'string' && typeof fields.status?.name === 'string')
      return true;
    this.host.reporter.warn(
      `Left out ${quoted(String(key))}: Jira gave no usable key, summary or status for it.`,
    );
    return false;
  }

  private async ticket(issue: JiraIssue): Promise<Ticket> {
    const addressOf = await (this.pages ??= pageAddresses(this.api(), this.settings));
    return toTicket(issue, this.settings.ticketStates, addressOf(issue.key));
  }
}

function isIssueKey(text: unknown): text is string {
  return typeof text === 'string' && /^[a-z]\w{0,99}-[1-9]\d{0,17}$/i.test(text);
}

/** Takes a key, an issue's page, or a board with an issue open. Another site's ENG-1 is not ours. */
function parseIssueKey(settings: Settings, text: string): string | null {
  const typed = text.trim();
  if (isIssueKey(typed)) return typed.toUpperCase();
  if (!/^https?:\/\//i.test(typed) || !URL.canParse(typed)) return null;
  const url = new URL(typed);
  const sites = [settings.jira.url, settings.tickets.url].filter((site) => site !== null && !isGateway(site));
  if (sites.length > 0 && !sites.some((site) => new URL(String(site)).host === url.host)) return null;
  const key =
    url.searchParams.get('selectedIssue') ?? /\/(?:browse|issues)\/([^/]+)\/?$/.exec(url.pathname)?.[1];
  return isIssueKey(key) ? key.toUpperCase() : null;
}

/** Gives the address of an issue's page, which behind the gateway only Jira itself knows. */
async function pageAddresses(api: JiraApi, settings: Settings): Promise<(key: string) => string | null> {
  if (settings.tickets.url) return (key) => ticketLink(settings, key).url;
  const site = settings.jira.url && isGateway(settings.jira.url) ? await siteOf(api) : settings.jira.url;
  const root = `${site?.replace(/\/+$/, '')}/browse/`;
  const isUsable = 'value' in ticketUrl(`${root}{id}`) && !/\p{C}/u.test(root);
  return (key) => (isUsable ? root + key : null);
}

/** A ticket is of use with no address, so this never fails a command. */
async function siteOf(api: JiraApi): Promise<string | null> {
  try {
    return String((await api.read<{ baseUrl?: string }>('/serverInfo')).baseUrl);
  } catch (error) {
    if (error instanceof StitchError && error.code !== 'interrupted') return null;
    throw error;
  }
}
