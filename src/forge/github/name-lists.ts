import type { Answer } from '../api/failure.js';
import type { Api, GitHubClient } from './client.js';
import { missingFrom, sameName } from '../api/compare.js';
import type { RestPullRequest } from './convert.js';
import type { RepoPath } from './repo-path.js';

/** Changes a pull request's reviewers, labels and assignees. */
export class NameLists {
  constructor(
    private readonly client: GitHubClient,
    private readonly repo: () => RepoPath,
    private readonly readRest: (number: number) => Promise<RestPullRequest>,
  ) {}

  async requestReviewers(number: number, reviewers: string[]): Promise<void> {
    const names = reviewers.map((name) => name.replace(/^@/, ''));
    const users = names.filter((name) => !name.includes('/'));
    const teams = names.filter((name) => name.includes('/')).map((name) => name.slice(name.indexOf('/') + 1));
    await this.addNames(
      number,
      'reviewers',
      [...users, ...teams],
      (api) =>
        api.pulls.requestReviewers({
          ...this.repo(),
          pull_number: number,
          reviewers: users,
          team_reviewers: teams,
        }),
      (now) => [
        ...(now.requested_reviewers ?? []).map((user) => user.login),
        ...(now.requested_teams ?? []).map((team) => team.slug),
      ],
    );
  }

  async addLabels(number: number, labels: string[]): Promise<void> {
    await this.addNames(
      number,
      'labels',
      labels,
      (api) => api.issues.addLabels({ ...this.repo(), issue_number: number, labels }),
      (now) => now.labels.map((label) => label.name),
    );
  }

  async removeLabels(number: number, labels: string[]): Promise<void> {
    for (const name of labels) {
      await this.client.confirmed<unknown>(
        () =>
          this.client.write(`remove a label from #${number}`, (api) =>
            api.issues.removeLabel({ ...this.repo(), issue_number: number, name }),
          ),
        async () => {
          const now = await this.readRest(number);
          return now.labels.some((label) => sameName(label.name, name)) ? null : true;
        },
        (refusal) => refusal.status === 404,
      );
    }
  }

  async addAssignees(number: number, logins: string[]): Promise<void> {
    const assignees = logins.map((login) => login.replace(/^@/, ''));
    await this.addNames(
      number,
      'assignees',
      assignees,
      async (api) => {
        const answer = await api.issues.addAssignees({ ...this.repo(), issue_number: number, assignees });
        // GitHub answers with success and leaves out anyone who has no access.
        const left = missingFrom(loginsOf(answer.data.assignees), assignees);
        if (answer.status === 201 && left.length > 0)
          this.client.reporter.warn(`GitHub did not assign ${left.join(', ')} to #${number}.`);
        return answer;
      },
      (now) => loginsOf(now.assignees),
    );
  }

  private async addNames(
    number: number,
    what: string,
    names: string[],
    add: (api: Api) => Promise<Answer>,
    namesOn: (now: RestPullRequest) => string[],
  ): Promise<void> {
    if (names.length === 0) return;
    await this.client.confirmed<unknown>(
      () => this.client.write(`add ${what} to #${number}`, add),
      async () => (missingFrom(namesOn(await this.readRest(number)), names).length === 0 ? true : null),
    );
  }
}

function loginsOf(users: { login: string }[] | null | undefined): string[] {
  return (users ?? []).map((user) => user.login);
}
