import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { baseOfOriginals, lastInherited, lineageOf, withoutCopyIn } from '../../engine/replay/equivalence.js';
import { findLanded } from '../../engine/replay/landed.js';
import { chooseBase } from '../../engine/replay/own-work.js';
import type { PullRequest } from '../../forge/forge.js';
import { summarize, type Commit, type CommitSummary } from '../../git/commit.js';
import type { History } from '../../git/history.js';
import type { ObjectStore } from '../../git/object-store.js';
import { readFormerTips } from '../remote/foreign-commits.js';
import { baseOnRemote, landmarksOf } from '../shape/remote-base.js';
import type { Reshaping } from '../shape/take-shape.js';
import type { Sides } from './join.js';

/** The remote's version of a branch, to take in place of the local one. */
export interface Update {
  kind: 'update';
  head: string;
  base: string;
}

export interface Diverged {
  kind: 'diverged';
  /** Those that only the remote has. With none, it has only restacked or dropped commits. */
  commits: CommitSummary[];
  hasMerges: boolean;
}

export type Comparison =
  | Update
  /** The local branch builds on the remote's. */
  | { kind: 'included' }
  /** The remote has nothing that is news here. */
  | { kind: 'no-news' }
  | Diverged;

interface Sources {
  remote: string;
  remoteHeads: Map<string, string>;
  pullRequests: Map<string, PullRequest>;
  reshaping?: Reshaping;
}

/** Compares branches with the remote's versions of them. */
export class RemoteVersions {
  private readonly history: History;
  private readonly store: ObjectStore;

  private constructor(
    private readonly draft: Draft,
    private readonly sources: Sources,
    /** Covers the children of the branches too. */
    readonly positions: Positions,
    private readonly formerTips: Map<string, Set<string>>,
  ) {
    this.history = positions.history;
    this.store = draft.objects.store;
  }

  static async load(draft: Draft, branches: string[], sources: Sources): Promise<RemoteVersions> {
    const stacked = draft.ordered(branches.flatMap((branch) => [branch, ...draft.ancestorsOf(branch)]));
    const children = branches.flatMap((branch) => draft.childrenOf(branch));
    const extraTips = stacked.flatMap((branch) => sharedTipsOf(draft, sources, branch));
    for (const branch of branches.filter((name) => sources.reshaping?.unsettled.has(name)))
      extraTips.push(...landmarksOf(draft, sources.reshaping as Reshaping, sources.remoteHeads, branch));
    const [positions, formerTips] = await Promise.all([
      Positions.load(draft, [...branches, ...children], { trunk: 'remote', extraTips }),
      readFormerTips(draft, sources.remote, stacked),
    ]);
    return new RemoteVersions(draft, sources, positions, formerTips);
  }

  async compare(branch: string, theirs: string): Promise<Comparison> {
    const { pushed } = this.draft.meta(branch);
    const { range: own, base } = this.positions.of(branch);
    const head = this.draft.head(branch);
    const { reshaping } = this.sources;
    const movedBy = reshaping?.movedBy.get(branch);
    const wasRewound = pushed !== null && pushed !== theirs && this.history.isAncestor(theirs, pushed);
    if (movedBy === 'theirs') {
      // Where its own commits begin has changed, even if no commit has.
      const isIncluded = own.includes(theirs) && this.history.isAncestor(base, theirs);
      if (head === theirs || (isIncluded && !wasRewound))
        return { kind: 'update', head, base: await this.baseOfTheirs(branch, theirs) };
    } else if (!wasRewound) {
      if (own.includes(theirs)) return { kind: 'included' };
      if (this.formerTips.get(branch)?.has(theirs)) return { kind: 'no-news' };
    }
    // A branch that was never shared may have only its name in common with the remote's.
    const isShared = pushed !== null || this.sources.pullRequests.has(branch);
    if (!isShared && own.length === 0) return { kind: 'no-news' };

    if (!reshaping?.unsettled.has(branch)) {
      const pushedBase = await this.baseIfOnlyRestacked(branch);
      if (pushedBase !== null || (await this.hasAllOurCommits(branch, theirs)))
        return this.planUpdate(branch, theirs, pushedBase);
    } else if (head === pushed && movedBy !== 'ours') {
      return { kind: 'update', head: theirs, base: await this.baseOfTheirs(branch, theirs) };
    }
    const commits = isShared ? await this.newCommitsIn(branch, theirs) : [];
    if (commits.length === 0 && pushed === null && !movedBy) return { kind: 'no-news' };
    return { kind: 'diverged', commits, hasMerges: this.history.hasMerges(commits.map(({ oid }) => oid)) };
  }

  /** What it takes to join a branch that has diverged. */
  async sidesOf(branch: string, theirs: string): Promise<Sides> {
    const { draft, history } = this;
    const { pushed } = draft.meta(branch);
    const trunk = this.trunkTipOf(branch);
    // A later one may have been pushed with plain git.
    const since = history.between([trunk, pushed ?? trunk], theirs);
    const known = pushed !== null && history.exists(pushed) ? pushed : null;
    return {
      branch,
      label: `${this.sources.remote}/${draft.remoteNameOf(branch)}`,
      ours: this.positions.of(branch),
      theirs: { head: theirs, base: await this.baseOfTheirs(branch, theirs) },
      agreed: since.find((oid) => this.formerTips.get(branch)?.has(oid)) ?? known,
      movedBy: this.sources.reshaping?.movedBy.get(branch) ?? null,
    };
  }

  private async baseOfTheirs(branch: string, theirs: string): Promise<string> {
    const { reshaping, remoteHeads } = this.sources;
    if (!reshaping?.unsettled.has(branch)) return (await this.planUpdate(branch, theirs, null)).base;
    return baseOnRemote(this.draft, this.positions.of(branch), { reshaping, remoteHeads }, branch);
  }

  /** If nothing but restacks has changed the branch since it was pushed, the base that it had then. */
  private async baseIfOnlyRestacked(branch: string): Promise<string | null> {
    const { pushed } = this.draft.meta(branch);
    if (pushed === null) return null;
    const { range } = this.positions.of(branch);
    const base =
      (await baseOfOriginals(this.store, range, pushed)) ?? (await this.baseIfStraightened(branch, pushed));
    return base !== null && (await this.isInherited(branch, base)) ? base : null;
  }

  /** A restack takes the merges out of a branch, so its commits cannot be compared one by one. */
  private async baseIfStraightened(branch: string, pushed: string): Promise<string | null> {
    const { history, store } = this;
    const beneath = [...this.tipsBeneath(branch), ...this.formerTipsBeneath(branch)];
    const sent = history.between(beneath, pushed);
    if (!history.hasMerges(sent)) return null;
    const { range } = this.positions.of(branch);
    const differences = [
      ...(await withoutCopyIn(store, range, sent)),
      ...(await withoutCopyIn(store, sent, range)),
    ];
    return differences.length > 0
      ? null
      : chooseBase({ history, range: sent, trunkTips: [this.trunkTipOf(branch)] }, beneath);
  }

  private formerTipsBeneath(branch: string): string[] {
    return this.draft.ancestorsOf(branch).flatMap((name) => [...(this.formerTips.get(name) ?? [])]);
  }

  /** Whether a commit came from beneath the branch, as opposed to being its own and since dropped. */
  private async isInherited(branch: string, commit: string): Promise<boolean> {
    const { history, store } = this;
    const trunk = this.trunkTipOf(branch);
    if (this.tipsBeneath(branch).some((tip) => history.isAncestor(commit, tip))) return true;
    if (this.formerTipsBeneath(branch).includes(commit)) return true;
    if (lastInherited([await store.commit(commit)], await this.commitsBeneath(branch))) return true;
    const work = { base: history.mergeBase(trunk, commit) ?? commit, head: commit };
    return (await findLanded(store, history, trunk, [work])).size > 0;
  }

  private async hasAllOurCommits(branch: string, theirs: string): Promise<boolean> {
    const { history } = this;
    const head = this.draft.head(branch);
    const { pushed } = this.draft.meta(branch);
    // Otherwise a pushed commit was dropped or amended here, and the remote would bring it back.
    if (pushed !== null && !history.isAncestor(pushed, head)) return false;
    const onlyOurs = this.positions.of(branch).range.filter((oid) => !history.isAncestor(oid, theirs));
    const onlyTheirs = history.between([head, this.trunkTipOf(branch)], theirs);
    return (await withoutCopyIn(this.store, onlyOurs, onlyTheirs)).length === 0;
  }

  private async newCommitsIn(branch: string, theirs: string): Promise<CommitSummary[]> {
    const { history } = this;
    const trunk = this.trunkTipOf(branch);
    const head = this.draft.head(branch);
    const unseen = history.between([head, trunk, this.draft.meta(branch).pushed ?? trunk], theirs);
    const commits = await withoutCopyIn(this.store, unseen, history.between([theirs, trunk], head));
    return commits.map(summarize);
  }

  private async planUpdate(branch: string, theirs: string, pushedBase: string | null): Promise<Update> {
    const { history, store } = this;
    const own = await store.commits(this.positions.of(branch).range);
    const range = history.ownBetween(
      [...this.tipsBeneath(branch), pushedBase ?? this.trunkTipOf(branch)],
      theirs,
    );

    // With no forge, a parent that was rewritten and then deleted leaves only its commits' authors and subjects.
    const ownLineages = new Set(own.map(lineageOf));
    const commits = await store.commits(history.pickOrder(range));
    const firstOwn = commits.findIndex((commit) => ownLineages.has(lineageOf(commit)));
    const beforeOwn = commits.slice(0, Math.max(firstOwn, 0));
    const inherited = lastInherited(beforeOwn, await this.commitsBeneath(branch));

    const parentTips = this.tipsBeneath(branch).toReversed();
    const start = chooseBase({ history, range, trunkTips: [this.trunkTipOf(branch)] }, [
      ...parentTips,
      pushedBase ?? this.trunkTipOf(branch),
    ]);
    return { kind: 'update', head: theirs, base: inherited?.oid ?? start ?? theirs };
  }

  private trunkTipOf(branch: string): string {
    return this.draft.trunkOf(branch).sharedTip;
  }

  /** Every known version of what the branch stands on. */
  private tipsBeneath(branch: string): string[] {
    const { base, parentTip } = this.positions.of(branch);
    const shared = this.draft
      .ancestorsOf(branch)
      .flatMap((name) => sharedTipsOf(this.draft, this.sources, name));
    return [this.trunkTipOf(branch), base, parentTip, ...shared];
  }

  /** The own commits of its ancestors, oldest first. */
  private commitsBeneath(branch: string): Promise<Commit[]> {
    const ancestors = this.draft.ancestorsOf(branch);
    return this.store.commits(
      ancestors.flatMap((name) => this.history.pickOrder(this.positions.of(name).range)),
    );
  }
}

function sharedTipsOf(draft: Draft, { remoteHeads, pullRequests }: Sources, branch: string): string[] {
  const tips = [remoteHeads.get(branch), pullRequests.get(branch)?.headSha, draft.meta(branch).pushed];
  return tips.filter((oid) => typeof oid === 'string');
}
