import type { Absence, Issue, IssueAddress, IssueComment, IssueEdit, Issues } from '../../core/issues.js';
import { missingFrom } from '../api/compare.js';
import { nullIfMissing, RequestError } from '../api/failure.js';
import { ForgeError } from '../errors.js';
import { nullIfUnavailable, PER_PAGE, projectRoute, type GitLabClient } from './client.js';
import { labelList } from './labels.js';
import { Notes } from './notes.js';
import { holdsText, restore } from './quick-actions.js';
import type { RestIssue } from './shapes.js';

const MOST_MOVES = 5;
const MOVED = /^moved to ([\w./-]+)#(\d+)$/;

type LinkedIssue = RestIssue & { issue_link_id: number; link_type: string };

export class GitLabIssues implements Issues {
  constructor(private readonly client: GitLabClient) {}

  async currentName(repo: string): Promise<string> {
    return (await this.client.project(repo)).path_with_namespace;
  }

  async get(address: IssueAddress, moves = 0): Promise<Issue | Absence> {
    const found = await this.readIssue(address).catch(nullIfMissing);
    if (!found) return 'missing';
    const issue = toIssue(found);
    const next = found.moved_to_id && moves < MOST_MOVES ? await this.movedTo(issue) : null;
    return next ? this.get(next, moves + 1) : issue;
  }

  async *list(repo: string, state: 'open' | 'all'): AsyncIterable<Issue> {
    const query = { state: state === 'open' ? 'opened' : state, order_by: 'created_at', sort: 'asc' };
    const path = `${projectRoute(repo)}/issues`;
    for await (const item of this.client.items<RestIssue>(`list the issues of ${repo}`, path, query))
      yield toIssue(item);
  }

  async create(repo: string, fields: { title: string; body?: string; labels?: string[] }): Promise<Issue> {
    const { client } = this;
    const { title, body = '', labels = [] } = fields;
    const newest = (count: number): Promise<RestIssue[]> =>
      client.read(`list the issues of ${repo}`, `${projectRoute(repo)}/issues`, { per_page: count });
    // An older issue with the same text must not be taken for this one.
    const [[last], { id }] = await Promise.all([newest(1), client.project(repo)]);
    const made = await client.change<RestIssue>(
      'create the issue',
      {
        method: 'POST',
        path: `${projectRoute(id)}/issues`,
        body: { title, description: body, labels: labelList(labels) },
        kind: 'creation',
      },
      async () =>
        (await newest(PER_PAGE)).find(
          (each) => each.iid > (last?.iid ?? 0) && shows(each, { title, body }),
        ) ?? null,
    );
    return toIssue(made);
  }

  edit(issue: Issue, edit: IssueEdit): Promise<Issue> {
    const { title, body, labels, state } = edit;
    const fields = {
      title,
      description: body,
      labels: labels && labelList(labels),
      state_event: state && (state === 'open' ? 'reopen' : 'close'),
    };
    return this.update(issue, fields, (now) => shows(now, edit));
  }

  async labels(repo: string): Promise<string[]> {
    const labels = await this.client.list<{ name: string }>(
      `list the labels of ${repo}`,
      `${projectRoute(repo)}/labels`,
    );
    return labels.map(({ name }) => name);
  }

  async addLabel(issue: Issue, name: string): Promise<void> {
    await this.update(issue, { add_labels: labelList([name]) }, ({ labels }) => labels.includes(name));
  }

  async removeLabel(issue: Issue, name: string): Promise<void> {
    await this.update(issue, { remove_labels: labelList([name]) }, ({ labels }) => !labels.includes(name));
  }

  async comments(issue: Issue): Promise<IssueComment[]> {
    return (await this.notes(issue).byPeople()).map(({ author, created_at: createdAt, body }) => ({
      author: author?.username ?? null,
      createdAt,
      body: restore(body),
    }));
  }

  async addComment(issue: Issue, body: string): Promise<void> {
    await this.notes(issue).add(body, issue.commentCount);
  }

  async blockers(issue: Issue): Promise<Issue[]> {
    return (await this.blockingLinks(issue)).map(toIssue);
  }

  async addBlocker(issue: Issue, blocker: Issue): Promise<void> {
    const doing = `make issue #${issue.number} depend on #${blocker.number}`;
    const body = {
      target_project_id: blocker.repo,
      target_issue_iid: blocker.number,
      link_type: 'is_blocked_by',
    };
    try {
      await this.client.change<unknown>(
        doing,
        { method: 'POST', path: `${routeOf(issue)}/links`, body },
        () => this.linkTo(issue, blocker),
        ({ status }) => status === 409,
      );
    } catch (error) {
      if (!(error instanceof RequestError) || !error.says(/license|link_type/i)) throw error;
      throw new ForgeError(
        'invalid',
        `Could not ${doing}: blocking issues take GitLab Premium or Ultimate.`,
        {
          hints: ['leave the dependency out, or name it in the description'],
        },
      );
    }
  }

  async removeBlocker(issue: Issue, blocker: Issue): Promise<void> {
    const link = await this.linkTo(issue, blocker);
    if (!link) return;
    await this.client.change<unknown>(
      `remove the dependency of issue #${issue.number} on #${blocker.number}`,
      { method: 'DELETE', path: `${routeOf(issue)}/links/${link.issue_link_id}` },
      async () => (await this.linkTo(issue, blocker)) === null || null,
      ({ status }) => status === 404,
    );
  }

  private async blockingLinks(issue: Issue): Promise<LinkedIssue[]> {
    const links = await this.client
      .read<LinkedIssue[]>(`read what blocks issue #${issue.number}`, `${routeOf(issue)}/links`)
      .catch(nullIfUnavailable);
    return links?.filter((link) => link.link_type === 'is_blocked_by') ?? [];
  }

  private async linkTo(issue: Issue, blocker: Issue): Promise<LinkedIssue | null> {
    return (await this.blockingLinks(issue)).find(({ id }) => id === blocker.id) ?? null;
  }

  /** A move closes the issue and makes a copy. Only admins may read that by its id, but a note names it. */
  private async movedTo(issue: Issue): Promise<IssueAddress | null> {
    const events = await this.notes(issue).events();
    const [, path, number] = events.map((event) => MOVED.exec(event)).findLast(Boolean) ?? [];
    if (!path) return null;
    // Within one group, the note leaves the group out.
    return { repo: path.includes('/') ? path : issue.repo.replace(/[^/]*$/, path), number: Number(number) };
  }

  private async update(issue: Issue, fields: object, isDone: (now: RestIssue) => boolean): Promise<Issue> {
    const updated = await this.client.change<RestIssue>(
      `update issue #${issue.number}`,
      { method: 'PUT', path: routeOf(issue), body: fields },
      async () => {
        const now = await this.readIssue(issue);
        return isDone(now) ? now : null;
      },
    );
    return toIssue(updated);
  }

  private readIssue(address: IssueAddress): Promise<RestIssue> {
    return this.client.read(`read issue #${address.number}`, routeOf(address));
  }

  private notes(issue: Issue): Notes {
    return new Notes(this.client, routeOf(issue), `issue #${issue.number}`);
  }
}

/** An issue that has been read has its project's path of today, which writes need. */
function routeOf({ repo, number }: IssueAddress): string {
  return `${projectRoute(repo)}/issues/${number}`;
}

function toIssue(data: RestIssue): Issue {
  return {
    repo: data.references.full.replace(/#\d+$/, ''),
    number: data.iid,
    id: data.id,
    url: data.web_url,
    title: data.title,
    body: restore(data.description),
    open: data.state === 'opened',
    stateReason: data._links?.closed_as_duplicate_of ? 'duplicate' : null,
    labels: data.labels,
    assignee: data.assignees[0]?.username ?? null,
    createdAt: data.created_at,
    commentCount: data.user_notes_count,
    // This counts those that the issue blocks, and so tells only that the edition has such links.
    blockerCount: data.blocking_issues_count === undefined ? null : 'unknown',
  };
}

function shows(issue: RestIssue, { title, body, labels, state }: IssueEdit): boolean {
  return (
    (title === undefined || issue.title === title.trim()) &&
    (body === undefined || holdsText(issue.description, body)) &&
    (state === undefined || (issue.state === 'opened') === (state === 'open')) &&
    (labels === undefined ||
      (labels.length === issue.labels.length && missingFrom(issue.labels, labels).length === 0))
  );
}
