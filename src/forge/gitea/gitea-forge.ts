import { nullIfMissing } from '../api/failure.js';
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
import type { RepoApi } from './client.js';
import { postComment, readComments } from './comments.js';
import { gitea } from './kind.js';
import { addLabels, removeLabels } from './labels.js';
import { allowedMethods, Merger } from './merge.js';
import { Protections, type GiteaRules } from './protection.js';
import { PullReader } from './pull-reader.js';
import { PullWriter } from './pull-writer.js';
import { readConversation, requestReviews } from './reviews.js';
import type { Pull, RestComment } from './shapes.js';
import { readStatus, setCommitStatus } from './status.js';

/** It has no merge queue. Its auto-merge is not used, as that would also merge whatever is pushed later. */
export class GiteaForge implements Forge {
  readonly kind = gitea;
  private readonly pulls: PullReader;
  private readonly writer: PullWriter;
  private readonly protections: Protections;

  constructor(private readonly api: RepoApi) {
    this.pulls = new PullReader(api);
    this.writer = new PullWriter(api, this.pulls);
    this.protections = new Protections(api);
  }

  async repository(): Promise<ForgeRepository> {
    const repository = await this.pulls.repository();
    const { full_name: fullName, html_url: url, default_branch: defaultBranch } = repository;
    return { fullName, url, defaultBranch, mergeMethods: allowedMethods(repository) };
  }

  async pullRequests(query: PullRequestQuery): Promise<PullRequest[]> {
    const rules = new Map<string, Promise<GiteaRules>>();
    const rulesOf = (base: string): Promise<GiteaRules> => {
      const ofBase = rules.get(base) ?? this.protections.of(base);
      rules.set(base, ofBase);
      return ofBase;
    };
    const complete = async (pull: Pull): Promise<PullRequest> => {
      const pullRequest = await this.pulls.convert(pull);
      const [comments, status] = await Promise.all([
        query.comments && pull.comments > 0 ? this.commentsOn(pull.number) : [],
        query.status ? readStatus(this.api, pull, pullRequest.headSha, rulesOf(pullRequest.base)) : null,
      ]);
      return { ...pullRequest, comments, status };
    };
    return Promise.all((await this.pulls.matching(query)).map(complete));
  }

  createPullRequest(request: NewPullRequest): Promise<PullRequest> {
    return this.writer.create(request);
  }

  editPullRequest(number: number, edit: PullRequestEdit): Promise<PullRequest> {
    return this.writer.edit(number, edit);
  }

  setDraft({ number }: PullRequest, draft: boolean): Promise<void> {
    return this.writer.setDraft(number, draft);
  }

  requestReviewers(number: number, reviewers: string[]): Promise<void> {
    return requestReviews(this.api, number, reviewers);
  }

  addLabels(number: number, labels: string[]): Promise<void> {
    return addLabels(this.api, number, labels);
  }

  removeLabels(number: number, labels: string[]): Promise<void> {
    return removeLabels(this.api, number, labels);
  }

  addAssignees(number: number, assignees: string[]): Promise<void> {
    return this.writer.addAssignees(number, assignees);
  }

  async createComment(number: number, body: string): Promise<Comment> {
    return commentFrom(await postComment(this.api, number, body), true);
  }

  async editComment(number: number, id: number, body: string): Promise<void> {
    const path = `/issues/comments/${id}`;
    await this.api.set(`update a comment on #${number}`, { method: 'PATCH', path, body: { body } });
  }

  async deleteComment(number: number, id: number): Promise<void> {
    const path = `/issues/comments/${id}`;
    await this.api.set(`delete a comment on #${number}`, { method: 'DELETE', path }).catch(nullIfMissing);
  }

  setCheck({ number }: PullRequest, check: CommitCheck): Promise<void> {
    return setCommitStatus(this.api, number, check);
  }

  merge(number: number, request: Parameters<Forge['merge']>[1]): Promise<MergeOutcome> {
    return new Merger(this.api, this.pulls, this.protections).merge(number, request);
  }

  async pastOf(number: number): ReturnType<Forge['pastOf']> {
    const formerBases: string[] = [];
    // Events are hidden after the pages are cut, so a short page is not the last.
    for (let page = 1; ; page++) {
      const { items } = await this.api.page<{ type: string; old_ref: string }>(
        `read the history of #${number}`,
        `/issues/${number}/timeline`,
        page,
      );
      if (items.length === 0) return { formerBases, ejection: null };
      formerBases.push(
        ...items.filter(({ type }) => type === 'change_target_branch').map((each) => each.old_ref),
      );
    }
  }

  protectionOf(branch: string): Promise<BranchProtection> {
    return this.protections.kindOf(branch);
  }

  async rulesOf(branch: string): Promise<BranchRules> {
    const { requiredChecks, requiredApprovals } = await this.protections.of(branch);
    // Gitea dismisses an approval only when the PR's diff changes, which a retarget or a restack seldom does.
    return {
      requiredChecks,
      requiredApprovals,
      dismissesApprovals: false,
      mergeMethods: null,
      hasQueue: false,
    };
  }

  viewer(): Promise<string> {
    return this.api.client.viewer();
  }

  openPullRequests(limit: number): Promise<PullRequest[]> {
    return this.pulls.open(limit);
  }

  async baseCommitOf(number: number): Promise<string | null> {
    return (await this.pulls.one(number)).merge_base || null;
  }

  changedSince(time: number): Promise<RecentPullRequests> {
    return this.pulls.changedSince(time);
  }

  conversation(number: number): Promise<Remark[]> {
    return readConversation(this.api, number);
  }

  private async commentsOn(number: number): Promise<Comment[]> {
    const [comments, viewer] = await Promise.all([readComments(this.api, number), this.viewer()]);
    return comments.map((comment) => commentFrom(comment, comment.user?.login === viewer));
  }
}

function commentFrom({ id, user, body }: RestComment, mine: boolean): Comment {
  return { id, author: user?.login ?? null, body, mine };
}
