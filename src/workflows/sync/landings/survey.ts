import { groupBy } from '../../../core/group-by.js';
import type { Draft } from '../../../engine/graph/draft.js';
import { Positions } from '../../../engine/graph/positions.js';
import type { Trunk } from '../../../engine/graph/trunk.js';
import { lastInherited, withoutCopyIn } from '../../../engine/replay/equivalence.js';
import { findLanded, type Work } from '../../../engine/replay/landed.js';
import type { Position } from '../../../engine/replay/own-work.js';
import type { PullRequest } from '../../../forge/forge.js';
import type { Commit } from '../../../git/commit.js';
import type { History } from '../../../git/history.js';
import type { ObjectStore } from '../../../git/object-store.js';
import { HEADS, readReflogs, type ReflogEntry } from '../../../git/refs.js';

/** What became of a branch. `extra` is what it holds beyond the part that was merged, newest first. */
export type Fate =
  /** All of it is on trunk. */
  | { outcome: 'landed' }
  /** It reached trunk as it was at `sent`, and has changed since. */
  | { outcome: 'kept'; extra: Commit[]; sent: string }
  /** It was merged into a branch beneath it, which has not landed. */
  | { outcome: 'folded'; into: string; extra: Commit[] }
  /** Its PR has landed, and it has since started afresh on top of that. */
  | { outcome: 'reused'; extra: Commit[] };

export const LANDED: Fate = { outcome: 'landed' };

/** For a branch that reached trunk as it was at `sent`. */
export function landedOrKept(sent: string, extra: Commit[]): Fate {
  return extra.length === 0 ? LANDED : { outcome: 'kept', extra, sent };
}

/** The facts that landings are judged on, and the fates so far. */
export class Survey {
  readonly fates = new Map<string, Fate>();
  readonly history: History;
  readonly store: ObjectStore;
  private readonly parentVersions = new Map<string, string | null>();

  private constructor(
    readonly draft: Draft,
    readonly trunk: Trunk,
    /** Those whose stacks stand on this trunk, parents first. */
    readonly branches: string[],
    readonly pullRequests: Map<string, PullRequest>,
    private readonly formerlyPushed: Map<string, string | null>,
    private readonly positions: Positions,
    private readonly reflogs: Map<string, ReflogEntry[]>,
  ) {
    this.history = positions.history;
    this.store = draft.objects.store;
  }

  static async load(
    draft: Draft,
    trunk: Trunk,
    pullRequests: Map<string, PullRequest>,
    formerlyPushed: Map<string, string | null>,
  ): Promise<Survey> {
    const branches = draft.all().filter((branch) => draft.trunkOf(branch) === trunk);
    const merged = branches
      .flatMap((branch) => pullRequests.get(branch) ?? [])
      .filter(({ state }) => state === 'merged');
    const extraTips = [
      ...merged.flatMap(({ headSha, mergeCommit }) => [headSha, mergeCommit]),
      ...branches.flatMap((branch) => [draft.meta(branch).pushed, formerlyPushed.get(branch)]),
    ].filter((oid) => typeof oid === 'string');
    const refs = branches.map((branch) => HEADS + branch);
    const [positions, reflogs] = await Promise.all([
      Positions.load(draft, branches, { trunk: 'remote', extraTips }),
      readReflogs(draft.project.repo.git, refs),
    ]);
    return new Survey(
      draft,
      trunk,
      branches,
      pullRequests,
      formerlyPushed,
      positions,
      groupBy(reflogs, ({ ref }) => ref),
    );
  }

  outcomeOf(branch: string): Fate['outcome'] | undefined {
    return this.fates.get(branch)?.outcome;
  }

  mergedPullRequestOf(branch: string): PullRequest | null {
    const pullRequest = this.pullRequests.get(branch);
    return pullRequest?.state === 'merged' ? pullRequest : null;
  }

  /** The versions of the branch that this clone knows the remote to have had, newest first. */
  pushedVersionsOf(branch: string): string[] {
    const versions = new Set([this.draft.meta(branch).pushed, this.formerlyPushed.get(branch)]);
    return [...versions].filter((oid) => typeof oid === 'string').filter((oid) => this.history.exists(oid));
  }

  /** Newest first. */
  reflogOf(branch: string): ReflogEntry[] {
    return this.reflogs.get(HEADS + branch) ?? [];
  }

  wasEverAt(branch: string, commit: string | null): boolean {
    return this.reflogOf(branch).some(({ oid }) => oid === commit);
  }

  isOnTrunk(commit: string): boolean {
    return this.history.isAncestor(commit, this.trunk.sharedTip);
  }

  /** Where the commit's history leaves trunk; the commit itself if the two are unrelated. */
  forkOf(commit: string): string {
    return this.history.mergeBase(this.trunk.sharedTip, commit) ?? commit;
  }

  /** Leaves out the parent's commits even if the parent was rewritten elsewhere before it merged. */
  positionOf(branch: string): Position {
    const mergedHead = this.mergedPullRequestOf(this.draft.parentOf(branch))?.headSha;
    const standsOnIt = mergedHead && this.history.isAncestor(mergedHead, this.draft.head(branch));
    return this.positions.of(branch, standsOnIt ? mergedHead : this.parentVersions.get(branch));
  }

  /** The branch's own commits that `version` holds neither themselves nor as rebased copies. */
  commitsNotIn(branch: string, version: string): Promise<Commit[]> {
    const { history, store } = this;
    const { range } = this.positionOf(branch);
    const absent = range.filter((oid) => !history.isAncestor(oid, version));
    return withoutCopyIn(store, absent, history.between([this.draft.head(branch)], version));
  }

  async findOnTrunk<T extends Work>(works: T[]): Promise<Set<T>> {
    const found = await findLanded(this.store, this.history, this.trunk.sharedTip, works);
    for (const { base, head } of found)
      for (const oid of this.history.between([base, this.trunk.sharedTip], head))
        this.draft.objects.ledger.carry(oid, this.trunk.sharedTip);
    return found;
  }

  /** For `positionOf`: finds the version of its merged parent that a branch was moved onto with plain git. */
  async findParentIn(branch: string): Promise<void> {
    const { base } = this.draft.meta(branch);
    const isBaseUsable = base !== null && this.history.isAncestor(base, this.draft.head(branch));
    if (isBaseUsable || this.parentVersions.has(branch)) return;
    const parent = this.draft.parentOf(branch);
    const position = this.positionOf(branch);
    const formerTip = position.range.find((oid) => this.wasEverAt(parent, oid));
    this.parentVersions.set(branch, formerTip ?? (await this.findLandedCopy(parent, position)));
  }

  private async findLandedCopy(parent: string, { base, range }: Position): Promise<string | null> {
    const oldestFirst = (oids: string[]): Promise<Commit[]> =>
      this.store.commits(this.history.pickOrder(oids));
    const copy = lastInherited(await oldestFirst(range), await oldestFirst(this.positionOf(parent).range));
    return copy && (await this.findOnTrunk([{ base, head: copy.oid }])).size > 0 ? copy.oid : null;
  }
}
