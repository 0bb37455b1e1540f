import { StitchError } from '../../core/errors.js';
import { mergesLeftOut } from '../../engine/replay/merge-copies.js';
import type { OwnWork } from '../../engine/replay/own-work.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker } from '../../forge/marker.js';
import { kindAt } from '../../forge/registry.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { deepenToTrunk } from '../../git/shallow.js';
import { fetchTips } from '../remote/connection.js';
import { fetchPullRequestHeads } from '../remote/pull-requests.js';
import { findBoundary, isSquashOf, isVersionOfParents, type Commits } from './boundaries.js';
import type { PullStack } from './pull-stack.js';

/** A stack's PRs together with their commits. */
export interface RemoteStack extends PullStack {
  branches: RemoteBranches;
  /** Part of it had been merged before it was read. */
  isResumed: boolean;
}

/** A PR's new place after a restack. */
export interface RestackedPull {
  pullRequest: PullRequest;
  head: string;
  boundary: string;
}

/** The commits of a stack of PRs, as the remote has them. */
export class RemoteBranches {
  private readonly tips = new Map<string, string>();
  private readonly boundaries = new Map<number, string>();
  private history!: History;

  private constructor(
    private readonly operation: Operation,
    private readonly trunk: string,
    private readonly open: PullRequest[],
  ) {}

  /** Fetches the stack, and finds where each PR's own commits begin while the links between them are intact. */
  static async load(operation: Operation, trunk: string, stack: PullStack): Promise<RemoteBranches> {
    const { path, merged, others, parents } = stack;
    // A fork's PR cannot be restacked, so its commits matter only if it is to land.
    const open = [...path, ...others.filter(({ fromFork }) => !fromFork)];
    const branches = new RemoteBranches(operation, trunk, open);
    const names = [...open, ...merged].filter(({ fromFork }) => !fromFork).map(({ head }) => head);
    await branches.updateTips([trunk, ...names]);
    const withoutBranch = [...merged, ...open.filter(({ fromFork }) => fromFork)];
    await fetchPullRequestHeads(operation.project, operation.objects.store, withoutBranch);
    const landmarks = merged.flatMap(({ headSha, mergeCommit }) => [headSha, mergeCommit ?? headSha]);
    const pullRefs = withoutBranch.map(({ number, url }) => kindAt(url).headRef(number));
    const { repo, settings } = operation.project;
    await deepenToTrunk(
      repo,
      settings.remote,
      trunk,
      names,
      [...landmarks, ...withoutBranch.map(({ headSha }) => headSha)],
      pullRefs,
    );
    await branches.loadHistory([...landmarks, ...open.flatMap(({ body }) => readMarker(body)?.base ?? [])]);
    for (const pullRequest of open) await branches.locate(pullRequest, parents.get(pullRequest.number));
    return branches;
  }

  /** As last fetched or pushed; undefined if the remote had no such branch. */
  tipOf(branch: string): string | undefined {
    return this.tips.get(branch);
  }

  /** The branch is ahead of what the forge shows just after a push. */
  headOf({ state, fromFork, head, headSha }: PullRequest): string {
    return (state === 'open' && !fromFork ? this.tips.get(head) : undefined) ?? headSha;
  }

  /** The commit after which the PR's own begin; null if that is not known. */
  boundaryOf({ number }: PullRequest): string | null {
    return this.boundaries.get(number) ?? null;
  }

  workOf(pullRequest: PullRequest): OwnWork {
    const { history, trunkTip } = this;
    const base = this.boundaryOf(pullRequest) ?? trunkTip;
    const range = history.ownBetween([trunkTip, base], this.headOf(pullRequest));
    return { history, base, range, trunkTips: [trunkTip] };
  }

  /** Its own and those of the PRs beneath, newest first. */
  unlandedCommitsOf(pullRequest: PullRequest): string[] {
    return this.history.between([this.trunkTip], this.headOf(pullRequest));
  }

  /**
   * The commits that a squash of it lands, oldest first and without merges. Null unless it also holds some that
   * its merges left behind, such as a landed parent's.
   */
  squashedCommitsOf(pullRequest: PullRequest): string[] | null {
    const all = this.unlandedCommitsOf(pullRequest);
    const own = this.history.ownBetween([this.trunkTip], this.headOf(pullRequest));
    if (own.length === all.length) return null;
    // An earlier version that was left behind may share commits with an open PR that it carries.
    const open = this.open.filter((each) => each.state === 'open' && this.boundaryOf(each) !== null);
    const landing = new Set([...own, ...open.flatMap((each) => this.workOf(each).range)]);
    return this.history.pickOrder(all).filter((oid) => landing.has(oid));
  }

  /** Where it leaves trunk. */
  forkPointOf(pullRequest: PullRequest): string | null {
    return this.history.mergeBase(this.trunkTip, this.headOf(pullRequest));
  }

  isOnTrunk(commit: string): boolean {
    return this.history.isAncestor(commit, this.trunkTip);
  }

  /** Whether nothing but its own commits lies between the PR and trunk. */
  standsOnTrunk(pullRequest: PullRequest): boolean {
    const boundary = this.boundaryOf(pullRequest);
    return boundary !== null && this.isOnTrunk(boundary);
  }

  /** Whether the commits show that `child` was built on `parent`. */
  async beginsAfter(child: PullRequest, parent: PullRequest): Promise<boolean> {
    const boundary = this.boundaryOf(child);
    if (boundary === null) return false;
    const isSquash =
      !this.isOnTrunk(boundary) && isSquashOf(await this.commits.store.commit(boundary), parent);
    return isSquash || isVersionOfParents(this.commits, boundary, this.headOf(parent));
  }

  /** Takes a merged PR's commits as being on trunk, unless the forge left out the work of the merges that it returns. */
  async accountFor({ headSha, mergeCommit }: PullRequest): Promise<CommitSummary[]> {
    const { store, ledger } = this.operation.objects;
    const landing = mergeCommit ?? headSha;
    const isLoaded = this.history.exists(headSha) && this.history.exists(landing);
    const history = isLoaded
      ? this.history
      : await History.load(store.repo.git, this.trunkTip, [headSha, landing]);
    const leftOut = history.exists(landing) ? await mergesLeftOut(store, history, headSha, landing) : [];
    if (leftOut.length === 0) ledger.settle(headSha);
    return leftOut.map(summarize);
  }

  /** The branch's tip at this moment, without adopting it. */
  async peek({ head, fromFork }: PullRequest): Promise<string | undefined> {
    return fromFork ? undefined : (await this.fetch([head])).get(head);
  }

  peekAll(pullRequests: PullRequest[]): Promise<Map<string, string>> {
    return this.fetch(pullRequests.map(({ head }) => head));
  }

  async updateTips(branches: string[]): Promise<void> {
    for (const [branch, tip] of await this.fetch(branches)) this.tips.set(branch, tip);
  }

  async refreshTrunk(extraTips: string[] = []): Promise<void> {
    await this.updateTips([this.trunk]);
    await this.loadHistory(extraTips);
  }

  /** Takes note of moves that have been pushed. */
  async adopt(moves: RestackedPull[]): Promise<void> {
    for (const { pullRequest, head, boundary } of moves) {
      this.tips.set(pullRequest.head, head);
      this.boundaries.set(pullRequest.number, boundary);
    }
    if (moves.length > 0) await this.loadHistory([]);
  }

  get trunkTip(): string {
    const tip = this.tips.get(this.trunk);
    if (tip !== undefined) return tip;
    throw new StitchError('invalid', `The remote has no branch ${this.trunk}.`, {
      hints: ['name trunk with `st init --trunk <branch>`'],
    });
  }

  private get commits(): Commits {
    return { store: this.operation.objects.store, history: this.history, trunkTip: this.trunkTip };
  }

  private async locate(pullRequest: PullRequest, parent: PullRequest | undefined): Promise<void> {
    const boundary = await findBoundary(this.commits, {
      head: this.headOf(pullRequest),
      marked: readMarker(pullRequest.body)?.base ?? null,
      parent: parent ? { ...parent, head: this.headOf(parent) } : null,
    });
    if (boundary !== null) this.boundaries.set(pullRequest.number, boundary);
  }

  private fetch(branches: string[]): Promise<Map<string, string>> {
    const { project } = this.operation;
    return fetchTips(project, project.settings.remote, branches);
  }

  private async loadHistory(extraTips: string[]): Promise<void> {
    const heads = this.open.map((pullRequest) => this.headOf(pullRequest));
    const tips = [...heads, ...this.boundaries.values(), ...extraTips];
    this.history = await History.load(this.operation.repo.git, this.trunkTip, tips);
    this.operation.objects.ledger.history = this.history;
  }
}
