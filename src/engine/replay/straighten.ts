// Moving work that holds merges. A merge can carry a resolution or an edit, which a rebase would drop, so the
// files come from one three-way merge of the whole work, and the commits are then fitted to lead there.
import { throwIfInterrupted } from '../../core/errors.js';
import { changedPaths, pathText } from '../../git/changed-paths.js';
import { bodyOf, subjectOf, summarize, type Commit, type CommitContent } from '../../git/commit.js';
import { remerge } from '../../git/merge-tree.js';
import type { ObjectStore } from '../../git/object-store.js';
import { withPathsFrom } from '../../git/tree-paths.js';
import { isMerge } from './merge-copies.js';
import { mergeTrees } from './merge-trees.js';
import type { OwnWork } from './own-work.js';
import { parentTree, type Objects, type Replay } from './replay.js';
import { WholeMerge } from './whole-merge.js';

/** The change that a commit made to the tree `base`. */
interface Change {
  original: Commit;
  base: string;
}

/** A commit that is yet to be written on the one before it. */
interface Planned {
  original: Commit;
  tree: string;
  /** Commits of trunk that it merges in. */
  merges: string[];
}

/**
 * The result has the tree of the whole merge, and a conflict only if that has one. `resolved` is the user's
 * answer to such a conflict.
 */
export async function straighten(
  objects: Objects,
  work: OwnWork,
  onto: string,
  resolved?: string,
): Promise<Replay> {
  const { store } = objects;
  const { history, range } = work;
  const whole = await WholeMerge.load(objects, work, onto);
  const head = range[0] as string;
  const final = resolved === undefined ? await whole.upTo(head) : { tree: resolved, conflicts: null };
  if (final.tree === null) {
    const conflict = { files: final.conflicts, remaining: [await whole.asOnePick()], standsFor: range };
    return { tip: onto, rewrites: [], dropped: [], conflict };
  }

  const line = new Line(objects, (await store.commit(onto)).tree);
  const placed = new Set<string>();
  for (const stop of stopsOf(work)) {
    const tree = stop === head ? final.tree : (await whole.upTo(stop)).tree;
    // A later merge has resolved this one's conflict.
    if (tree === null) continue;
    const earlier = history.oldestFirst(whole.rangeUpTo(stop)).filter((oid) => !placed.has(oid));
    for (const oid of earlier) placed.add(oid);
    await line.pickTowards(await picksOf(store, earlier, stop), tree);
    line.arriveAt(await store.commit(stop), tree, whole.trunkLackedAt(stop));
  }

  const result = await line.write(onto);
  for (const oid of range) objects.ledger.carry(oid, result.tip);
  return result;
}

/** A merge that is not `stop`, such as a colleague's, is picked for what it added to git's own result. */
async function picksOf(store: ObjectStore, oids: string[], stop: string): Promise<Change[]> {
  const picks: Change[] = [];
  for (const original of await store.commits(oids)) {
    if (!isMerge(original)) picks.push({ original, base: await parentTree(store, original) });
    else if (original.oid !== stop) {
      const base = await remerge(store, original);
      if (base !== null && base !== original.tree) picks.push({ original, base });
    }
  }
  return picks;
}

/** The merges on the branch's own line, oldest first, and its tip. */
function stopsOf({ history, range }: OwnWork): string[] {
  const inside = new Set(range);
  const stops: string[] = [];
  for (let oid = range[0]; oid !== undefined && inside.has(oid); oid = history.parentsOf(oid)[0])
    if (stops.length === 0 || history.parentsOf(oid).length > 1) stops.push(oid);
  return stops.reverse();
}

/** The new commits, planned in full before any is written or signed. */
class Line {
  private readonly planned: Planned[] = [];
  private readonly emptied: Commit[] = [];

  constructor(
    private readonly objects: Objects,
    private readonly startTree: string,
  ) {}

  private get tree(): string {
    return this.planned.at(-1)?.tree ?? this.startTree;
  }

  /** A pick that conflicts takes its files from `goal`, where that conflict is already resolved. */
  async pickTowards(picks: Change[], goal: string): Promise<void> {
    const { store } = this.objects;
    let goals: string[] | undefined;
    for (const [index, { original, base }] of picks.entries()) {
      throwIfInterrupted(store.repo.host.signal);
      const merge = await mergeTrees(store, { base, ours: this.tree, theirs: original.tree });
      let { tree } = merge;
      if (tree === null) {
        goals ??= await this.goalAfterEach(picks, goal);
        const changed = await changedPaths(store.repo.git, base, original.tree);
        const paths = [...changed.map(({ path }) => pathText(path)), ...(merge.conflicts ?? [])];
        tree = await withPathsFrom(store, this.tree, goals[index] as string, paths);
      }
      if (tree === this.tree && original.tree !== base) this.emptied.push(original);
      else this.planned.push({ original, tree, merges: [] });
    }
  }

  /** What the picks left out of `tree` becomes a commit in the merge's place. */
  arriveAt(stop: Commit, tree: string, trunk: string[]): void {
    const merges = trunk.filter((oid) => !this.planned.some((commit) => commit.merges.includes(oid)));
    if (tree === this.tree && merges.length === 0) return;
    const last = this.planned.at(-1);
    if (last?.original.oid === stop.oid && merges.length === 0) last.tree = tree;
    else this.planned.push({ original: stop, tree, merges });
  }

  async write(onto: string): Promise<Replay> {
    const { writer, ledger } = this.objects;
    const rewrites = new Map<string, string>();
    let tip = onto;
    for (const { original, tree, merges } of this.planned) {
      const parents = [tip, ...merges];
      if (tree === original.tree && parents.join() === original.parents.join()) {
        tip = original.oid;
        continue;
      }
      const isNoLongerMerge = isMerge(original) && merges.length === 0;
      tip = await writer.write({ ...(isNoLongerMerge ? keepsake(original) : original), tree, parents });
      ledger.carry(original.oid, tip);
      rewrites.set(original.oid, tip);
    }
    const dropped = this.emptied
      .filter((commit) => !isMerge(commit) && !rewrites.has(commit.oid))
      .map(summarize);
    return { tip, rewrites: [...rewrites], dropped, conflict: null };
  }

  /** `goal` without the picks that follow, as far as they can be taken out, so that each keeps its own part. */
  private async goalAfterEach(picks: Change[], goal: string): Promise<string[]> {
    const { store } = this.objects;
    const goals = [goal];
    for (const { original, base } of picks.slice(1).reverse()) {
      const ours = goals[0] as string;
      const without = await mergeTrees(store, {
        base: original.tree,
        ours,
        theirs: base,
      });
      goals.unshift(without.tree ?? ours);
    }
    return goals;
  }
}

/** Git's own message for a merge would mislead on a commit that merges nothing. */
function keepsake(merge: Commit): CommitContent {
  const subject = subjectOf(merge);
  if (!subject.startsWith('Merge ')) return merge;
  const paragraphs = [`Keep the changes made in "${subject}"`, bodyOf(merge)].filter(Boolean);
  return { ...merge, extraHeaders: [], message: Buffer.from(`${paragraphs.join('\n\n')}\n`) };
}
