import type { Settings } from '../../config/settings.js';
import { StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { failedFor } from '../http.js';
import { isFinished } from '../states.js';
import { PRIORITIES, type Ticket, type TicketDetail, type TicketQuery } from '../tracker.js';
import type { LinearClient } from './client.js';
import type { Issue, IssueDetail, Relation } from './nodes.js';
import type { Operation } from './operations.js';
import { evidentStatus, FINISHED_TYPES } from './workflow.js';
import type { Workspace } from './workspace.js';

const REQUESTS_AT_ONCE = 5;
const PULL_REQUEST_URL = /\/(pull|merge_requests|pull-requests)\/\d+/;

/** Reads Linear's issues, and turns them into tickets. */
export class IssueReader {
  private lookUp: 'issue' | 'basicIssue' = 'issue';

  constructor(
    private readonly client: LinearClient,
    private readonly workspace: Workspace,
    private readonly settings: Settings,
    private readonly host: Host,
  ) {}

  /** Linear sends the newest first, so those are the ones that a limit keeps. */
  async list({ finished = false, search = '', limit = Infinity }: TicketQuery): Promise<Ticket[]> {
    const filter = this.filter(finished, search);
    const unlisted = new Set(this.settings.tickets.keys);
    const tickets: Ticket[] = [];
    for await (const issue of this.client.nodes<Issue>('issues', { filter, archived: finished })) {
      unlisted.delete(issue.team.key);
      if (issue.trashed) continue;
      const ticket = await this.ticketOf(issue);
      if (finished || !isFinished(ticket.status)) tickets.push(ticket);
      if (tickets.length >= limit) break;
    }
    await this.workspace.warnOfUnseenTeams([...unlisted]);
    return oldestFirst(tickets.slice(0, limit));
  }

  /** One request each, since only a look-up by id follows an issue that has moved to another team. */
  async find(ids: string[]): Promise<Map<string, Ticket>> {
    const found = new Map<string, Ticket>();
    const waiting = [...new Set(ids)];
    while (waiting.length > 0) {
      const batch = waiting.splice(0, REQUESTS_AT_ONCE);
      const issues = await Promise.all(batch.map(async (id) => [id, await this.issueOrNull(id)] as const));
      for (const [id, issue] of issues) if (issue) found.set(id, await this.ticketOf(issue));
    }
    return found;
  }

  async show(id: string): Promise<TicketDetail> {
    const issue = (await this.fetch<IssueDetail>('issueDetail', id)) ?? noSuchIssue(id);
    const comments = await this.client.all('issueComments', { id: issue.id }, issue.comments);
    const attachments = await this.client.all('issueAttachments', { id: issue.id }, issue.attachments);
    return {
      ...(await this.ticketOf(issue)),
      body: issue.description ?? '',
      comments: oldestFirst(comments).map(({ user, createdAt, body }) => ({
        author: user?.name ?? null,
        createdAt,
        body,
      })),
      pullRequests: oldestFirst(attachments)
        .map(({ url }) => url)
        .filter((url) => PULL_REQUEST_URL.test(url)),
      suggestedBranch: issue.branchName || null,
    };
  }

  async issue(id: string): Promise<Issue> {
    return (await this.issueOrNull(id)) ?? noSuchIssue(id);
  }

  async blockersOf({ id, inverseRelations }: Issue): Promise<Relation[]> {
    const relations = inverseRelations
      ? await this.client.all('issueRelations', { id }, inverseRelations)
      : [];
    return relations.filter(({ type, issue }) => type === 'blocks' && !issue.trashed);
  }

  async ticketOf(issue: Issue): Promise<Ticket> {
    const { state, team } = issue;
    const labels = await this.client.all('issueLabels', { id: issue.id }, issue.labels);
    const blockers = await this.blockersOf(issue);
    return {
      id: issue.identifier,
      title: issue.title,
      status:
        evidentStatus(state, this.settings.ticketStates) ??
        (await this.workspace.workflowOf(team)).statusOf(state),
      statusName: state.name,
      url: issue.url,
      kind: 'work',
      priority: PRIORITIES[issue.priority - 1] ?? null,
      labels: labels.map(({ name }) => name).sort(),
      assignee: issue.assignee?.name ?? null,
      dependsOn: blockers.map((blocker) => blocker.issue.identifier).reverse(),
      groups: [],
      claim: null,
      createdAt: issue.createdAt,
    };
  }

  /** Emulators of Linear know no relations, and can still show and move an issue. */
  private async issueOrNull(id: string): Promise<Issue | null> {
    try {
      return await this.fetch(this.lookUp, id);
    } catch (error) {
      if (!failedFor(error, 'unknown-field')) throw error;
      const issue = await this.fetch('basicIssue', id);
      if (this.lookUp === 'issue')
        this.host.reporter.warn('This Linear server has no issue relations, so dependencies are not read.');
      this.lookUp = 'basicIssue';
      return issue;
    }
  }

  private async fetch<Node extends Issue>(operation: Operation, id: string): Promise<Node | null> {
    try {
      const { issue } = await this.client.run<{ issue: Node | null }>(operation, { id });
      return issue?.trashed ? null : issue;
    } catch (error) {
      if (failedFor(error, 'missing')) return null;
      throw error;
    }
  }

  private filter(finished: boolean, search: string): object {
    const { tickets, ticketStates } = this.settings;
    const and: object[] = (search.match(/\S+/g) ?? []).map((word) => ({
      or: [{ title: { containsIgnoreCase: word } }, { description: { containsIgnoreCase: word } }],
    }));
    if (tickets.keys.length > 0) and.push({ team: { key: { in: tickets.keys } } });
    if (!finished) {
      // The settings can call a state unfinished whose type says otherwise.
      const { todo, doing, review, blocked } = ticketStates;
      const named = [todo, doing, review, blocked].flatMap((name) =>
        name ? [{ state: { name: { eqIgnoreCase: name } } }] : [],
      );
      and.push({ or: [{ state: { type: { nin: FINISHED_TYPES } } }, ...named] });
    }
    return and.length > 0 ? { and } : {};
  }
}

function oldestFirst<Node extends { createdAt: string | null }>(newestFirst: Node[]): Node[] {
  return newestFirst.toReversed().sort((a, b) => (a.createdAt ?? '').localeCompare(b.createdAt ?? ''));
}

function noSuchIssue(id: string): never {
  throw new StitchError('invalid', `Linear has no issue ${id} that this token can see.`, {
    hints: ['list the tickets with `st ticket ls`'],
  });
}
