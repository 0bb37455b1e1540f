// A PR's own commits, however it landed. The forge keeps its head after the branch is gone.
import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { lineageOf } from '../../engine/replay/equivalence.js';
import type { OwnWork } from '../../engine/replay/own-work.js';
import type { Objects } from '../../engine/replay/replay.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarkerIfKnown } from '../../forge/marker.js';
import { prLabel } from '../../forge/registry.js';
import { isAncestor } from '../../git/ancestry.js';
import type { Commit } from '../../git/commit.js';
import { History } from '../../git/history.js';
import { findBoundary, isSquashOf, unknownBoundaryError } from '../../workflows/pull-stack/boundaries.js';
import { findCarrier } from '../../workflows/pull-stack/carrier.js';
import type { PullRequestPool } from '../../workflows/pull-stack/pool.js';
import { fetchTips } from '../../workflows/remote/connection.js';
import { fetchPullRequestHeads } from '../../workflows/remote/pull-requests.js';
import { ticketOfPullRequest } from '../../workflows/reports/references.js';
import { isSameChange, lineOf, lineOfCommits, tipOf, type Line, type Work } from './work.js';

export class PullWork {
  private bases = new Map<string, string>();
  private readonly parents = new Map<number, PullRequest>();

  constructor(
    private readonly objects: Objects,
    private readonly stacks: Stacks,
    private readonly forge: Forge,
    private readonly pool: PullRequestPool,
  ) {}

  /** Leaves out those that were closed without landing. */
  async of(pullRequests: PullRequest[]): Promise<Map<PullRequest, Work>> {
    const { project } = this.stacks;
    const parentOf = ({ body }: PullRequest): number[] => {
      const parent = readMarkerIfKnown(body)?.parent;
      return parent ? [parent] : [];
    };
    for (const parent of await this.pool.load({ numbers: pullRequests.flatMap(parentOf) }))
      this.parents.set(parent.number, parent);
    const bases = pullRequests.map(({ base }) => base);
    this.bases = await fetchTips(project, project.settings.remote, bases);
    await fetchPullRequestHeads(project, this.objects.store, [...pullRequests, ...this.parents.values()]);

    const found = new Map<PullRequest, Work>();
    for (const pullRequest of pullRequests) {
      const work = await this.read(pullRequest);
      if (work) found.set(pullRequest, work);
    }
    return found;
  }

  private async read(pullRequest: PullRequest): Promise<Work | null> {
    const { store } = this.objects;
    const { state, headSha: head, mergeCommit } = pullRequest;
    const carrier = state === 'closed' ? await findCarrier(this.forge, this.pool, pullRequest) : undefined;
    const trunkTip = this.trunkTipOf(carrier ?? pullRequest);
    const isOnTrunk = await isAncestor(store.repo.git, head, trunkTip);
    if (state === 'closed' && !carrier && !isOnTrunk) return null;

    const landedIn = await this.ifHere(mergeCommit ?? carrier?.mergeCommit ?? (isOnTrunk ? head : null));
    const parent = this.parentOf(pullRequest);
    const tip = await store.commit(head);
    const own =
      isOnTrunk && tip.parents.length === 1 && isSquashOf(tip, pullRequest)
        ? lineOfCommits(tip.parents[0] as string, [tip])
        : await lineOf(
            this.objects,
            await this.ownWork(
              pullRequest,
              isOnTrunk ? await this.trunkBefore(pullRequest, landedIn) : trunkTip,
            ),
          );
    return {
      ...((landedIn !== null && !isOnTrunk && (await this.asLanded(own, landedIn))) || own),
      source: prLabel(pullRequest),
      foundAs: 'pull_request',
      name: pullRequest.head,
      ticket: ticketOfPullRequest(this.stacks.project.settings, pullRequest),
      landedIn,
      parent: parent ? prLabel(parent) : pullRequest.base,
      versions: await store.commits(own.picks.map(({ origin }) => origin)),
    };
  }

  private parentOf({ body }: PullRequest): PullRequest | undefined {
    return this.parents.get(readMarkerIfKnown(body)?.parent ?? 0);
  }

  private trunkTipOf(pullRequest: PullRequest): string {
    const line = new Set([pullRequest]);
    for (const each of line) {
      if (this.stacks.isTrunk(each.base)) return this.stacks.trunkOf(each.base).sharedTip;
      line.add(this.parentOf(each) ?? each);
    }
    return this.stacks.defaultTrunk.sharedTip;
  }

  /** After a fast-forward nothing in git tells where the PR began, and a marker's base can be out of date. */
  private async trunkBefore(pullRequest: PullRequest, landedIn: string | null): Promise<string> {
    const { store } = this.objects;
    const lacksHead = async (oid: string): Promise<boolean> =>
      !(await isAncestor(store.repo.git, pullRequest.headSha, oid));
    const [before, merged] = landedIn === null ? [] : (await store.commit(landedIn)).parents;
    if (before && merged && landedIn !== pullRequest.headSha && (await lacksHead(before))) return before;
    const base = await this.ifHere(await this.forge.baseCommitOf(pullRequest.number));
    if (base !== null && (await lacksHead(base))) return base;
    throw new StitchError(
      'refused',
      `Neither git nor ${this.forge.kind.name} tells where the commits of ${prLabel(pullRequest)} begin.`,
      { hints: ['copy its commits with `git cherry-pick -x`, and backport any others by their numbers'] },
    );
  }

  private async ownWork(pullRequest: PullRequest, trunkTip: string): Promise<OwnWork> {
    const { store } = this.objects;
    const { headSha: head, body } = pullRequest;
    const parent = await this.beneath(pullRequest);
    const marked = readMarkerIfKnown(body)?.base ?? null;
    const tips = [head, marked, parent?.head, parent?.mergeCommit].filter((oid) => typeof oid === 'string');
    const history = await History.load(store.repo.git, trunkTip, tips);
    const base = await findBoundary({ store, history, trunkTip }, { head, marked, parent });
    if (base === null) throw unknownBoundaryError(pullRequest);
    return { history, base, range: history.ownBetween([trunkTip, base], head), trunkTips: [trunkTip] };
  }

  /** The PR or the branch that it stands on, from before any merge of this one into it. */
  private async beneath(pullRequest: PullRequest): Promise<(PullRequest & { head: string }) | null> {
    const { state, base, number } = pullRequest;
    const parent = this.parentOf(pullRequest);
    const isOnBranch = !this.stacks.isTrunk(base);
    const baseTip =
      state === 'merged' && isOnBranch ? await this.ifHere(await this.forge.baseCommitOf(number)) : null;
    const head = baseTip ?? parent?.headSha ?? (isOnBranch ? this.bases.get(base) : undefined);
    return head === undefined ? null : { ...(parent ?? { ...pullRequest, mergeCommit: null }), head };
  }

  /** The squashed or rebased commits, which are the ones that people know. Null if they hold more or less than `own`. */
  private async asLanded(own: Line, landedIn: string): Promise<Line | null> {
    const { store } = this.objects;
    const last = (await store.commit(landedIn)).parents[1] ?? landedIn;
    if (last === tipOf(own)) return null;
    const rebased: Commit[] = [];
    for (const { commit } of own.picks.toReversed()) {
      const oid = rebased.length === 0 ? last : rebased[0]?.parents[0];
      const copy = oid === undefined ? null : await store.commit(oid);
      if (copy?.parents.length === 1 && lineageOf(copy) === lineageOf(commit)) rebased.unshift(copy);
    }
    for (const commits of [rebased, [await store.commit(last)]]) {
      const [base, merged] = commits[0]?.parents ?? [];
      if (base === undefined || merged !== undefined) continue;
      const line = lineOfCommits(base, commits);
      if (await isSameChange(store, own, line)) return line;
    }
    return null;
  }

  private async ifHere(oid: string | null): Promise<string | null> {
    return oid !== null && (await this.objects.store.find(oid)) ? oid : null;
  }
}
