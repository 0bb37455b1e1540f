import type {
  BranchProtection,
  BranchRules,
  Comment,
  CommitCheck,
  Forge,
  ForgeRepository,
  MergeOutcome,
  NativeStacks,
  NewPullRequest,
  PullRequest,
  PullRequestEdit,
  PullRequestQuery,
  RecentPullRequests,
  Remark,
} from '../forge.js';
import { RepositoryBatch } from './batch.js';
import { readBranchRules, readProtection } from './branch-rules.js';
import type { GitHubClient } from './client.js';
import { sameName, sameText } from '../api/compare.js';
import { readConversation } from './conversation.js';
import { pullRequestFromRest, repositoryFromNode, type RestPullRequest } from './convert.js';
import { RequestError, nullIfMissing } from '../api/failure.js';
import { github } from './kind.js';
import { mergePinned } from './merge.js';
import { mergeMessage } from './merge-message.js';
import { NameLists } from './name-lists.js';
import { GitHubStacks } from './native-stacks.js';
import { PullRequestReader } from './pull-request-reader.js';
import { readRecent } from './recent.js';
import { repoPath, type RepoPath } from './repo-path.js';
import { readPast } from './timeline.js';

/** Reads go by GraphQL. Each write is paired with the read that tells whether it has happened. */
export class GitHubForge implements Forge {
  readonly kind = github;
  readonly nativeStacks: NativeStacks;
  private readonly batch: RepositoryBatch;
  private readonly names: NameLists;

  constructor(
    private readonly client: GitHubClient,
    repo: string,
  ) {
    this.batch = new RepositoryBatch(client, repo);
    this.nativeStacks = new GitHubStacks(client, this.batch);
    this.names = new NameLists(
      client,
      () => this.repo,
      (number) => this.readRest(number),
    );
  }

  async repository(): Promise<ForgeRepository> {
    return repositoryFromNode(await this.batch.repository());
  }

  pullRequests(query: PullRequestQuery): Promise<PullRequest[]> {
    return new PullRequestReader(this.batch, query).read();
  }

  createPullRequest(request: NewPullRequest): Promise<PullRequest> {
    const { title, body, head: branch, headRepo, base, draft } = request;
    const owner = headRepo && repoPath(headRepo).owner;
    const head = owner ? `${owner}:${branch}` : branch;
    const isOurs = (found: PullRequest): boolean =>
      owner ? found.fromFork && sameName(found.headRepo?.split('/')[0], owner) : !found.fromFork;
    // An owner alone would mean this repository, when the fork is in the same organization.
    const fork = headRepo && sameName(owner ?? undefined, this.repo.owner) ? { head_repo: headRepo } : {};
    return this.client.confirmed(
      async () => {
        const { data } = await this.client.write(
          `open a pull request for ${head}`,
          (api) => api.pulls.create({ ...this.repo, title, body, head, ...fork, base, draft }),
          'creation',
        );
        return pullRequestFromRest(data);
      },
      async () => {
        const all = await this.pullRequests({ heads: [branch] });
        return all.find((found) => found.state === 'open' && found.base === base && isOurs(found)) ?? null;
      },
      (refusal) => refusal.says(/already exists/i),
    );
  }

  async editPullRequest(number: number, edit: PullRequestEdit): Promise<PullRequest> {
    let remaining = edit;
    const attempt = async (): Promise<PullRequest> => {
      const { data } = await this.client.write(`update #${number}`, (api) =>
        api.pulls.update({ ...this.repo, pull_number: number, ...remaining }),
      );
      return pullRequestFromRest(data);
    };
    const findResult = async (): Promise<PullRequest | null> => {
      const now = pullRequestFromRest(await this.readRest(number));
      const undone = Object.entries(edit).filter(
        ([field, value]) =>
          value !== undefined && !sameText(now[field as keyof PullRequestEdit], value as string),
      );
      remaining = Object.fromEntries(undone);
      return undone.length === 0 ? now : null;
    };
    try {
      return await this.client.confirmed(attempt, findResult, (refusal) => refusal.status === 422);
    } catch (error) {
      // GitHub got to the base first and refused the whole edit for it, so the rest is still to do.
      const baseWasSet = edit.base !== undefined && remaining.base === undefined;
      if (baseWasSet && error instanceof RequestError && error.status === 422)
        return this.editPullRequest(number, remaining);
      throw error;
    }
  }

  async setDraft({ id, number }: PullRequest, draft: boolean): Promise<void> {
    const mutation = draft ? 'convertPullRequestToDraft' : 'markPullRequestReadyForReview';
    await this.client.confirmed<unknown>(
      () =>
        this.client.mutate(
          draft ? `make #${number} a draft` : `mark #${number} ready`,
          `mutation($id: ID!) { ${mutation}(input: { pullRequestId: $id }) { clientMutationId } }`,
          { id },
        ),
      async () => ((await this.readRest(number)).draft === draft ? true : null),
      (refusal) => refusal.status === 200,
    );
  }

  requestReviewers(number: number, reviewers: string[]): Promise<void> {
    return this.names.requestReviewers(number, reviewers);
  }

  addLabels(number: number, labels: string[]): Promise<void> {
    return this.names.addLabels(number, labels);
  }

  removeLabels(number: number, labels: string[]): Promise<void> {
    return this.names.removeLabels(number, labels);
  }

  addAssignees(number: number, logins: string[]): Promise<void> {
    return this.names.addAssignees(number, logins);
  }

  createComment(number: number, body: string): Promise<Comment> {
    return this.client.confirmed<Comment>(
      async () => {
        const { data } = await this.client.write(
          `comment on #${number}`,
          (api) => api.issues.createComment({ ...this.repo, issue_number: number, body }),
          'comment',
        );
        return {
          id: Number(data.id),
          author: data.user?.login ?? null,
          body: data.body ?? '',
          mine: true,
        };
      },
      async () => {
        const [now] = await this.pullRequests({ numbers: [number], comments: true });
        return now?.comments.findLast((comment) => comment.mine && sameText(comment.body, body)) ?? null;
      },
    );
  }

  async editComment(number: number, id: number, body: string): Promise<void> {
    await this.client.confirmed<unknown>(
      () =>
        this.client.write(`update a comment on #${number}`, (api) =>
          api.issues.updateComment({ ...this.repo, comment_id: id, body }),
        ),
      async () => (sameText(await this.readComment(id), body) ? true : null),
    );
  }

  async deleteComment(number: number, id: number): Promise<void> {
    await this.client.confirmed<unknown>(
      () =>
        this.client.write(`delete a comment on #${number}`, (api) =>
          api.issues.deleteComment({ ...this.repo, comment_id: id }),
        ),
      async () => ((await this.readComment(id)) === null ? true : null),
      (refusal) => refusal.status === 404,
    );
  }

  async setCheck({ number }: PullRequest, { commit, name, state, description }: CommitCheck): Promise<void> {
    const wanted = state === 'passed' ? 'success' : 'pending';
    const findSet = async (): Promise<true | null> => {
      const { data } = await this.client.read(`read the statuses of #${number}`, (api) =>
        api.repos.getCombinedStatusForRef({ ...this.repo, ref: commit, per_page: 100 }),
      );
      return data.statuses.some((status) => status.context === name && status.state === wanted) || null;
    };
    if (await findSet()) return;
    await this.client.confirmed<unknown>(
      () =>
        this.client.write(`set ${name} on #${number}`, (api) =>
          api.repos.createCommitStatus({
            ...this.repo,
            sha: commit,
            context: name,
            state: wanted,
            description,
          }),
        ),
      findSet,
    );
  }

  async merge(
    number: number,
    { sha, method, title, commits }: Parameters<Forge['merge']>[1],
  ): Promise<MergeOutcome> {
    const wording = {
      commit_title: title,
      commit_message: await mergeMessage(this.batch, number, method, commits),
    };
    return mergePinned(
      this.client,
      { ...this.repo, pull_number: number, sha, merge_method: method, ...wording },
      () => this.readRest(number),
    );
  }

  async enqueue({ id, number }: PullRequest, sha: string): Promise<void> {
    await this.client.confirmed<unknown>(
      () =>
        this.client.mutate(
          `add #${number} to the merge queue`,
          `mutation($id: ID!, $sha: GitObjectID!) {
            enqueuePullRequest(input: { pullRequestId: $id, expectedHeadOid: $sha }) { clientMutationId } }`,
          { id, sha },
        ),
      async () => {
        const [now] = await this.pullRequests({ numbers: [number] });
        return now?.queued || now?.state === 'merged' ? true : null;
      },
      (refusal) => refusal.status === 200,
    );
  }

  pastOf(number: number): ReturnType<Forge['pastOf']> {
    return readPast(this.batch, number);
  }

  protectionOf(branch: string): Promise<BranchProtection> {
    return readProtection(this.batch, branch);
  }

  rulesOf(branch: string): Promise<BranchRules> {
    return readBranchRules(this.batch, branch);
  }

  async viewer(): Promise<string> {
    const query = 'query { viewer { login } }';
    const data = await this.client.retrying(() =>
      this.client.query<{ viewer: { login: string } }>('check the token', query, {}, () => false),
    );
    return data.viewer.login;
  }

  openPullRequests(limit: number): Promise<PullRequest[]> {
    return new PullRequestReader(this.batch, {}).readOpen(limit);
  }

  async baseCommitOf(number: number): Promise<string | null> {
    return (await this.readRest(number)).base.sha;
  }

  changedSince(time: number): Promise<RecentPullRequests> {
    return readRecent(this.batch, time);
  }

  conversation(number: number): Promise<Remark[]> {
    return readConversation(this.client, this.repo, number);
  }

  private get repo(): RepoPath {
    return repoPath(this.batch.name);
  }

  private async readRest(number: number): Promise<RestPullRequest> {
    return (
      await this.client.read(`read #${number}`, (api) => api.pulls.get({ ...this.repo, pull_number: number }))
    ).data;
  }

  /** Its body, or null when it is gone. */
  private async readComment(id: number): Promise<string | null> {
    const answer = await this.client
      .read('read a comment', (api) => api.issues.getComment({ ...this.repo, comment_id: id }))
      .catch(nullIfMissing);
    return answer && (answer.data.body ?? '');
  }
}
