import { missingFrom, sameName } from '../api/compare.js';
import { nullIfMissing } from '../api/failure.js';
import { ForgeError } from '../errors.js';
import type {
  BranchProtection,
  BranchRules,
  Comment,
  CommitCheck,
  Forge,
  ForgeRepository,
  MergeOutcome,
  NewPullRequest,
  PullRequest,
  PullRequestEdit,
  PullRequestQuery,
  RecentPullRequests,
  Remark,
} from '../forge.js';
import { projectRoute, type GitLabClient } from './client.js';
import { setCommitStatus } from './commit-status.js';
import { bareTitle, fullTitle, stateOf, toComment, toRemarks } from './convert.js';
import { gitlab } from './kind.js';
import { labelList } from './labels.js';
import { joinTrain, mergePinned } from './merge.js';
import { MergeRequests } from './merge-requests.js';
import { addPeople } from './people.js';
import { holdsText } from './quick-actions.js';
import { describe, readOpen, readPullRequests, readRecent } from './reader.js';
import { mergeMethodsOf, readProtection, readRules } from './rules.js';
import type { RestMergeRequest } from './shapes.js';

const RETARGETED =
  /^changed target branch from `(.+)` to `|^deleted the `(.+)` branch\. This merge request now/;
const LEFT_TRAIN = /^(?:removed|aborted) this merge request from the merge train(?: because (.+))?/s;

/** Each write is paired with the read that tells whether it has happened. */
export class GitLabForge implements Forge {
  readonly kind = gitlab;
  private readonly api: MergeRequests;

  constructor(
    private readonly client: GitLabClient,
    repo: string,
  ) {
    this.api = new MergeRequests(client, repo);
  }

  async repository(): Promise<ForgeRepository> {
    const project = await this.api.project();
    return {
      fullName: project.path_with_namespace,
      url: project.web_url,
      // A project with no commits has none.
      defaultBranch: project.default_branch ?? 'main',
      mergeMethods: mergeMethodsOf(project),
    };
  }

  pullRequests(query: PullRequestQuery): Promise<PullRequest[]> {
    return readPullRequests(this.api, query);
  }

  async createPullRequest({
    title,
    body,
    head,
    headRepo,
    base,
    draft,
  }: NewPullRequest): Promise<PullRequest> {
    const { api, client } = this;
    const [target, source] = await Promise.all([
      api.project(),
      headRepo ? client.project(headRepo) : api.project(),
    ]);
    const branches = { source_branch: head, target_branch: base };
    const made = await client.change<RestMergeRequest>(
      `open a merge request for ${head}`,
      {
        method: 'POST',
        path: `${projectRoute(source.id)}/merge_requests`,
        // Without the target's id, one that is opened in a fork would go to the fork's parent.
        body: {
          ...branches,
          target_project_id: target.id,
          title: fullTitle(title, draft),
          description: body,
        },
        kind: 'creation',
      },
      async () =>
        (await api.list({ ...branches, state: 'opened' })).find(
          (open) => open.source_project_id === source.id,
        ) ?? null,
      ({ status }) => status === 409,
    );
    return describe(api, made);
  }

  async editPullRequest(number: number, { title, body, base, state }: PullRequestEdit): Promise<PullRequest> {
    const { api } = this;
    const fields = {
      title: title === undefined ? undefined : fullTitle(title, (await api.one(number)).draft),
      description: body,
      target_branch: base,
      state_event: state && (state === 'open' ? 'reopen' : 'close'),
    };
    const isMoved = (now: RestMergeRequest): boolean =>
      (base ?? now.target_branch) === now.target_branch && (state ?? stateOf(now)) === stateOf(now);
    const isDone = (now: RestMergeRequest): boolean =>
      isMoved(now) &&
      (title === undefined || bareTitle(now.title) === bareTitle(title).trim()) &&
      (body === undefined || holdsText(now.description, body));
    const edited = await api.update(number, `update !${number}`, fields, isDone);
    if (isMoved(edited)) return describe(api, edited);
    // GitLab answers 200 to a change of state or target that it does not make.
    throw new ForgeError(
      'invalid',
      `Could not update !${number}: GitLab left it ${stateOf(edited)}, with the target ${edited.target_branch}.`,
      { hints: [`see ${edited.web_url}`] },
    );
  }

  async setDraft({ number }: PullRequest, draft: boolean): Promise<void> {
    // The title may have changed since the caller read it.
    const before = await this.api.one(number);
    if (before.draft === draft) return;
    await this.api.update(
      number,
      draft ? `make !${number} a draft` : `mark !${number} ready`,
      { title: fullTitle(bareTitle(before.title), draft) },
      (now) => now.draft === draft,
    );
  }

  requestReviewers(number: number, reviewers: string[]): Promise<void> {
    return addPeople(this.api, number, 'reviewers', reviewers);
  }

  addAssignees(number: number, assignees: string[]): Promise<void> {
    return addPeople(this.api, number, 'assignees', assignees);
  }

  async addLabels(number: number, labels: string[]): Promise<void> {
    const isDone = (now: RestMergeRequest): boolean => missingFrom(now.labels, labels).length === 0;
    await this.api.update(number, `label !${number}`, { add_labels: labelList(labels) }, isDone);
  }

  async removeLabels(number: number, labels: string[]): Promise<void> {
    // GitLab minds the case of a label.
    const presentOn = (now: RestMergeRequest): string[] =>
      now.labels.filter((label) => labels.some((other) => sameName(other, label)));
    const present = presentOn(await this.api.one(number));
    if (present.length === 0) return;
    const fields = { remove_labels: labelList(present) };
    await this.api.update(number, `take labels off !${number}`, fields, (now) => presentOn(now).length === 0);
  }

  async createComment(number: number, body: string): Promise<Comment> {
    const note = await (await this.api.notesToWrite(number)).add(body);
    return toComment(note, note.author);
  }

  async editComment(number: number, id: number, body: string): Promise<void> {
    await (await this.api.notesToWrite(number)).edit(id, body);
  }

  async deleteComment(number: number, id: number): Promise<void> {
    await (await this.api.notesToWrite(number)).remove(id);
  }

  setCheck(pullRequest: PullRequest, check: CommitCheck): Promise<void> {
    return setCommitStatus(this.api, pullRequest, check);
  }

  merge(number: number, request: Parameters<Forge['merge']>[1]): Promise<MergeOutcome> {
    return mergePinned(this.api, number, request);
  }

  enqueue({ number }: PullRequest, sha: string): Promise<void> {
    return joinTrain(this.api, number, sha);
  }

  async pastOf(number: number): ReturnType<Forge['pastOf']> {
    const events = (await this.api.notes(number).events().catch(nullIfMissing)) ?? [];
    const departure = events.map((event) => LEFT_TRAIN.exec(event)).findLast(Boolean);
    return {
      formerBases: events.flatMap((event) => RETARGETED.exec(event)?.slice(1).find(Boolean) ?? []),
      ejection: departure ? (departure[1] ?? 'someone took it off the train') : null,
    };
  }

  protectionOf(branch: string): Promise<BranchProtection> {
    return readProtection(this.api, branch);
  }

  rulesOf(branch: string): Promise<BranchRules> {
    return readRules(this.api, branch);
  }

  async viewer(): Promise<string> {
    return (await this.client.viewer()).username;
  }

  openPullRequests(limit: number): Promise<PullRequest[]> {
    return readOpen(this.api, limit);
  }

  async baseCommitOf(number: number): Promise<string | null> {
    return (await this.api.one(number)).diff_refs?.base_sha ?? null;
  }

  changedSince(time: number): Promise<RecentPullRequests> {
    return readRecent(this.api, time);
  }

  async conversation(number: number): Promise<Remark[]> {
    const [notes, project] = await Promise.all([this.api.notes(number).all(), this.api.project()]);
    return toRemarks(notes, `${project.web_url}/-/merge_requests/${number}`);
  }
}
