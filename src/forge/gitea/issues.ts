import { StitchError } from '../../core/errors.js';
import type { Absence, Issue, IssueAddress, IssueComment, IssueEdit, Issues } from '../../core/issues.js';
import { missingFrom, sameText } from '../api/compare.js';
import { nullIfMissing } from '../api/failure.js';
import { isForgeError } from '../errors.js';
import { PAGE_SIZE, type GiteaClient } from './client.js';
import { postComment, readComments } from './comments.js';
import { addLabels, definedLabels, removeLabels } from './labels.js';
import type { Repository, RestIssue } from './shapes.js';

/** How far the server's clock may be behind ours. */
const CLOCK_SLACK_MS = 120_000;
/** An issue does not say whether it has dependencies, so each in a list costs a request. */
const LISTED_AT_ONCE = 16;

export class GiteaIssues implements Issues {
  constructor(private readonly client: GiteaClient) {}

  async currentName(repo: string): Promise<string> {
    return (await this.client.repo(repo).read<Repository>(`read ${repo}`, '')).full_name;
  }

  async get(address: IssueAddress): Promise<Issue | Absence> {
    const [found, blockers] = await Promise.all([
      this.read(address).catch(nullIfMissing),
      this.dependencies(address),
    ]);
    if (!found) return 'missing';
    return found.pull_request ? 'pull_request' : issueFrom(found, blockers?.length ?? null);
  }

  /** Gitea lists the newest first, and in no other order. */
  async *list(repo: string, state: 'open' | 'all'): AsyncIterable<Issue> {
    const pages = await this.client
      .repo(repo)
      .all<RestIssue>('list the issues', '/issues', { state, type: 'issues' });
    const waiting = [...new Map(pages.map((each) => [each.number, each])).values()].sort(
      (a, b) => a.number - b.number,
    );
    while (waiting.length > 0)
      yield* await Promise.all(waiting.splice(0, LISTED_AT_ONCE).map((each) => this.counted(each)));
  }

  async create(
    repo: string,
    { title, body = '', labels = [] }: Parameters<Issues['create']>[1],
  ): Promise<Issue> {
    const api = this.client.repo(repo);
    const since = Date.now() - CLOCK_SLACK_MS;
    const made = await this.client.confirmed(
      () =>
        api.send<RestIssue>('create an issue', {
          method: 'POST',
          path: '/issues',
          body: { title, body },
          kind: 'creation',
        }),
      async () => {
        const query = { type: 'issues', created_by: await this.client.viewer(), limit: PAGE_SIZE };
        const isThis = (each: RestIssue): boolean =>
          Date.parse(each.created_at) >= since &&
          sameText(each.title, title) &&
          sameText(each.body ?? '', body);
        return (await api.read<RestIssue[]>('list the issues', '/issues', query)).find(isThis) ?? null;
      },
    );
    const issue = issueFrom(made, 0);
    if (labels.length === 0) return issue;
    try {
      return await this.edit(issue, { labels });
    } catch (error) {
      // Anyone may open an issue, but not label it. The tracker says which labels are missing.
      if (isForgeError(error, 'denied')) return issue;
      if (error instanceof StitchError)
        error.outcome = `#${issue.number} was created, without all of its labels.`;
      throw error;
    }
  }

  async edit(issue: Issue, { title, body, labels, state }: IssueEdit): Promise<Issue> {
    const { number } = issue;
    const api = this.client.repo(issue.repo);
    if (labels) {
      await addLabels(api, number, missingFrom(issue.labels, labels));
      await removeLabels(api, number, missingFrom(labels, issue.labels));
    }
    if (title !== undefined || body !== undefined || state)
      await api.set(`update #${number}`, {
        method: 'PATCH',
        path: `/issues/${number}`,
        body: { title, body, state },
      });
    return issueFrom(await this.read(issue), issue.blockerCount);
  }

  async labels(repo: string): Promise<string[]> {
    return (await definedLabels(this.client.repo(repo))).map(({ name }) => name);
  }

  addLabel({ repo, number }: Issue, name: string): Promise<void> {
    return addLabels(this.client.repo(repo), number, [name]);
  }

  removeLabel({ repo, number }: Issue, name: string): Promise<void> {
    return removeLabels(this.client.repo(repo), number, [name]);
  }

  async comments({ repo, number }: Issue): Promise<IssueComment[]> {
    const comments = await readComments(this.client.repo(repo), number);
    return comments.map(({ user, created_at, body }) => ({
      author: user?.login ?? null,
      createdAt: inUtc(created_at),
      body,
    }));
  }

  async addComment({ repo, number, commentCount }: Issue, body: string): Promise<void> {
    await postComment(this.client.repo(repo), number, body, commentCount);
  }

  async blockers(issue: Issue): Promise<Issue[]> {
    const blockers = ((await this.dependencies(issue)) ?? []).toSorted((a, b) => a.id - b.id);
    return blockers.map((each) => issueFrom(each, 'unknown'));
  }

  addBlocker(issue: Issue, blocker: Issue): Promise<void> {
    return this.setBlocker(issue, blocker, true);
  }

  removeBlocker(issue: Issue, blocker: Issue): Promise<void> {
    return this.setBlocker(issue, blocker, false);
  }

  /** Gitea answers 500 when there is nothing to do, and for a circle. */
  private async setBlocker(issue: Issue, blocker: Issue, blocks: boolean): Promise<void> {
    const [owner, repo] = blocker.repo.split('/');
    const isBlocked = async (one: Issue, by: Issue): Promise<boolean> =>
      (await this.dependencies(one))?.some(({ id }) => id === by.id) ?? false;
    if (blocks && (issue.id === blocker.id || (await isBlocked(blocker, issue)))) {
      throw new StitchError(
        'invalid',
        `#${issue.number} cannot depend on #${blocker.number}, which depends on it.`,
      );
    }
    await this.client.confirmed<unknown>(
      () =>
        this.client.repo(issue.repo).send(`change the dependencies of #${issue.number}`, {
          method: blocks ? 'POST' : 'DELETE',
          path: `/issues/${issue.number}/dependencies`,
          body: { owner, repo, index: blocker.number },
        }),
      async () => ((await isBlocked(issue, blocker)) === blocks ? true : null),
    );
  }

  private read({ repo, number }: IssueAddress): Promise<RestIssue> {
    return this.client.repo(repo).read(`read #${number}`, `/issues/${number}`);
  }

  /** Null where the repository has them switched off. PRs and issues that the token may not see are no tickets. */
  private async dependencies({ repo, number }: IssueAddress): Promise<RestIssue[] | null> {
    const found = await this.client
      .repo(repo)
      .all<RestIssue>(`read the dependencies of #${number}`, `/issues/${number}/dependencies`)
      .catch(nullIfMissing);
    return found && found.filter((each) => each.number > 0 && !each.pull_request);
  }

  private async counted(found: RestIssue): Promise<Issue> {
    const blockers = await this.dependencies({ repo: found.repository.full_name, number: found.number });
    return issueFrom(found, blockers?.length ?? null);
  }
}

function issueFrom(found: RestIssue, blockerCount: Issue['blockerCount']): Issue {
  return {
    repo: found.repository.full_name,
    number: found.number,
    id: found.id,
    url: found.html_url,
    title: found.title,
    body: found.body ?? '',
    open: found.state === 'open',
    stateReason: null,
    labels: (found.labels ?? []).map(({ name }) => name),
    assignee: found.assignees?.[0]?.login ?? null,
    createdAt: inUtc(found.created_at),
    commentCount: found.comments,
    blockerCount,
  };
}

/** Gitea gives times in the server's zone. */
function inUtc(time: string): string {
  return new Date(time).toISOString();
}
