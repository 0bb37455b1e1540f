import type { Issue, IssueAddress, IssueComment, IssueEdit, Issues } from '../../core/issues.js';
import type { WriteKind } from '../api/write-budget.js';
import type { Api, GitHubClient } from './client.js';
import { sameName, sameText } from '../api/compare.js';
import { RequestError, type Answer } from '../api/failure.js';
import { allRestItems, PER_PAGE, restItems } from './pages.js';
import { repoPath, type RepoPath } from './repo-path.js';

type RestIssue = Awaited<ReturnType<Api['issues']['get']>>['data'];

export class GitHubIssues implements Issues {
  constructor(private readonly client: GitHubClient) {}

  async currentName(repo: string): Promise<string> {
    return (await this.read(`read ${repo}`, (api) => api.repos.get(repoPath(repo)))).data.full_name;
  }

  async get(address: IssueAddress): Promise<Issue | 'missing' | 'deleted' | 'pull_request'> {
    try {
      const data = await this.readIssue(address);
      return data.pull_request ? 'pull_request' : toIssue(data);
    } catch (error) {
      if (error instanceof RequestError && error.status === 404) return 'missing';
      // A repository that has turned its issues off also answers 410.
      if (error instanceof RequestError && error.status === 410 && !error.says(/disabled/i)) return 'deleted';
      throw error;
    }
  }

  async *list(repo: string, state: 'open' | 'all'): AsyncIterable<Issue> {
    const items = restItems(this.read, `list the issues of ${repo}`, (api, paging) =>
      api.issues.listForRepo({ ...repoPath(repo), state, sort: 'created', direction: 'asc', ...paging }),
    );
    for await (const item of items) if (!item.pull_request) yield toIssue(item);
  }

  async create(repo: string, fields: { title: string; body?: string; labels?: string[] }): Promise<Issue> {
    const newest = async (count: number): Promise<RestIssue[]> => {
      const order = { state: 'all', sort: 'created', direction: 'desc', per_page: count } as const;
      const { data } = await this.read(`list the issues of ${repo}`, (api) =>
        api.issues.listForRepo({ ...repoPath(repo), ...order }),
      );
      return data;
    };
    // An older issue with the same text must not be taken for this one.
    const lastNumber = (await newest(1))[0]?.number ?? 0;
    const isOurs = ({ number, pull_request, title, body }: RestIssue): boolean =>
      number > lastNumber &&
      !pull_request &&
      sameText(title, fields.title) &&
      sameText(body ?? '', fields.body ?? '');
    const made = await this.write(
      'create the issue',
      (api) => api.issues.create({ ...repoPath(repo), ...fields }),
      async () => (await newest(PER_PAGE)).find(isOurs) ?? null,
      { kind: 'creation' },
    );
    return toIssue(made);
  }

  async edit(issue: Issue, edit: IssueEdit): Promise<Issue> {
    const { stateReason, ...fields } = edit;
    const edited = await this.write(
      `update issue #${issue.number}`,
      (api) => api.issues.update({ ...issuePath(issue), ...fields, state_reason: stateReason }),
      async () => {
        const now = await this.readIssue(issue);
        return showsEdit(toIssue(now), edit) ? now : null;
      },
    );
    return toIssue(edited);
  }

  async labels(repo: string): Promise<string[]> {
    const labels = await allRestItems(this.read, `list the labels of ${repo}`, (api, paging) =>
      api.issues.listLabelsForRepo({ ...repoPath(repo), ...paging }),
    );
    return labels.map(({ name }) => name);
  }

  addLabel(issue: Issue, name: string): Promise<void> {
    return this.ensure(
      `label issue #${issue.number}`,
      (api) => api.issues.addLabels({ ...issuePath(issue), labels: [name] }),
      async () => hasLabel(toIssue(await this.readIssue(issue)), name),
    );
  }

  removeLabel(issue: Issue, name: string): Promise<void> {
    return this.ensure(
      `remove a label from issue #${issue.number}`,
      (api) => api.issues.removeLabel({ ...issuePath(issue), name }),
      async () => !hasLabel(toIssue(await this.readIssue(issue)), name),
    );
  }

  async comments(issue: Issue): Promise<IssueComment[]> {
    const comments = await allRestItems(
      this.read,
      `read the comments on issue #${issue.number}`,
      (api, paging) => api.issues.listComments({ ...issuePath(issue), ...paging }),
    );
    return comments.map(({ user, created_at: createdAt, body }) => ({
      author: user?.login ?? null,
      createdAt,
      body: body ?? '',
    }));
  }

  addComment(issue: Issue, body: string): Promise<void> {
    return this.ensure(
      `comment on issue #${issue.number}`,
      (api) => api.issues.createComment({ ...issuePath(issue), body }),
      async () =>
        (await this.comments(issue)).slice(issue.commentCount).some((later) => sameText(later.body, body)),
      'comment',
    );
  }

  async blockers(issue: Issue): Promise<Issue[]> {
    const blockers = await allRestItems(this.read, `read what blocks issue #${issue.number}`, (api, paging) =>
      api.issues.listDependenciesBlockedBy({ ...issuePath(issue), ...paging }),
    );
    return blockers.map(toIssue);
  }

  addBlocker(issue: Issue, blocker: Issue): Promise<void> {
    return this.ensure(
      `make issue #${issue.number} depend on #${blocker.number}`,
      (api) => api.issues.addBlockedByDependency({ ...issuePath(issue), issue_id: blocker.id }),
      () => this.isBlockedBy(issue, blocker),
    );
  }

  removeBlocker(issue: Issue, blocker: Issue): Promise<void> {
    return this.ensure(
      `remove the dependency of issue #${issue.number} on #${blocker.number}`,
      (api) => api.issues.removeDependencyBlockedBy({ ...issuePath(issue), issue_id: blocker.id }),
      async () => !(await this.isBlockedBy(issue, blocker)),
    );
  }

  private async isBlockedBy(issue: Issue, blocker: Issue): Promise<boolean> {
    return (await this.blockers(issue)).some(({ id }) => id === blocker.id);
  }

  private async readIssue(address: IssueAddress): Promise<RestIssue> {
    return (await this.read(`read issue #${address.number}`, (api) => api.issues.get(issuePath(address))))
      .data;
  }

  private readonly read: GitHubClient['read'] = (doing, call) =>
    this.client.read(doing, call).catch(rethrowForIssues);

  private write<T>(
    doing: string,
    call: (api: Api) => Promise<Answer & { data: T }>,
    findResult: () => Promise<T | null>,
    { kind, mayBeDone }: { kind?: WriteKind; mayBeDone?: (refusal: RequestError) => boolean } = {},
  ): Promise<T> {
    return this.client
      .confirmed(async () => (await this.client.write(doing, call, kind)).data, findResult, mayBeDone)
      .catch(rethrowForIssues);
  }

  /** A refusal is no failure when someone else has just done the same. */
  private async ensure(
    doing: string,
    call: (api: Api) => Promise<Answer>,
    isDone: () => Promise<boolean>,
    kind?: WriteKind,
  ): Promise<void> {
    const mayBeDone = ({ status }: RequestError): boolean => status === 404 || status === 422;
    await this.write<unknown>(doing, call, async () => (await isDone()) || null, { kind, mayBeDone });
  }
}

/** The client's hints for these refusals speak of pull requests. */
function rethrowForIssues(error: unknown): never {
  if (error instanceof RequestError) {
    if (error.status === 422) error.hints = ['change what GitHub refused, then run this again'];
    else if (error.status === 410)
      error.hints = ["turn on Issues in the repository's settings, or choose another tracker"];
    else if (error.says(/not accessible by/i))
      error.hints = [
        'the token needs the repo scope, or write access to issues (`issues: write` in a workflow)',
      ];
  }
  throw error;
}

function toIssue(data: RestIssue): Issue {
  return {
    repo: data.repository_url.split('/').slice(-2).join('/'),
    number: data.number,
    id: Number(data.id),
    url: data.html_url,
    title: data.title,
    body: data.body ?? '',
    open: data.state === 'open',
    stateReason: data.state_reason ?? null,
    labels: data.labels.flatMap((label) => (typeof label === 'string' ? label : (label.name ?? []))),
    assignee: (data.assignee ?? data.assignees?.[0])?.login ?? null,
    createdAt: data.created_at,
    commentCount: data.comments,
    blockerCount: data.issue_dependencies_summary?.total_blocked_by ?? null,
  };
}

function issuePath({ repo, number }: IssueAddress): RepoPath & { issue_number: number } {
  return { ...repoPath(repo), issue_number: number };
}

function hasLabel({ labels }: Issue, name: string): boolean {
  return labels.some((label) => sameName(label, name));
}

function showsEdit(issue: Issue, { title, body, labels, state }: IssueEdit): boolean {
  return (
    (title === undefined || sameText(issue.title, title)) &&
    (body === undefined || sameText(issue.body, body)) &&
    (state === undefined || issue.open === (state === 'open')) &&
    (labels === undefined ||
      (labels.length === issue.labels.length && labels.every((name) => hasLabel(issue, name))))
  );
}
