import {
  messageText,
  serializeCommit,
  subjectOf,
  summarize,
  type Commit,
  type CommitSummary,
} from '../../git/commit.js';
import type { History } from '../../git/history.js';
import type { MergeResult } from '../../git/merge-tree.js';
import { withPathsFrom } from '../../git/tree-paths.js';
import { mergeTrees } from './merge-trees.js';
import { trunkMergedInto, type OwnWork } from './own-work.js';
import type { Objects } from './replay.js';

/** The three-way merge of a branch's files, at its tip or at an earlier commit, with those of its new parent. */
export class WholeMerge {
  private constructor(
    private readonly objects: Objects,
    private readonly work: OwnWork,
    private readonly onto: Commit,
    /** `onto`, or if it is new, the commits that it was built on. */
    private readonly footings: string[],
  ) {}

  static async load(objects: Objects, work: OwnWork, onto: string): Promise<WholeMerge> {
    const footings = await WholeMerge.footingsOf(objects, work.history, onto);
    return new WholeMerge(objects, work, await objects.store.commit(onto), footings);
  }

  static async footingsOf(objects: Objects, history: History, onto: string): Promise<string[]> {
    const footings: string[] = [];
    const descent = new Set([onto]);
    for (const oid of descent) {
      if (history.knows(oid)) footings.push(oid);
      else for (const parent of (await objects.store.commit(oid)).parents) descent.add(parent);
    }
    return footings;
  }

  /** The work's commits that `stop` holds, children first. */
  rangeUpTo(stop: string): string[] {
    const { history, range } = this.work;
    const held = new Set([stop]);
    for (const oid of range) if (held.has(oid)) for (const parent of history.parentsOf(oid)) held.add(parent);
    return range.filter((oid) => held.has(oid));
  }

  async upTo(stop: string): Promise<MergeResult> {
    const trees = {
      base: await this.baseTreeAt(stop),
      ours: this.onto.tree,
      theirs: await this.treeOf(stop),
    };
    return mergeTrees(this.objects.store, trees);
  }

  /** Commits of trunk that the work has merged and its new parent lacks. They stay merged, or they would show as its own. */
  trunkLackedAt(stop: string): string[] {
    const { history } = this.work;
    return trunkMergedInto(this.workUpTo(stop)).filter(
      (oid) => !this.footings.some((footing) => history.isAncestor(oid, footing)),
    );
  }

  /** One commit with all of the work, so that a rebase asks about its conflict once. Its grandparent is the base. */
  async asOnePick(): Promise<CommitSummary> {
    const { store, writer } = this.objects;
    const { history, range, base } = this.work;
    const head = range[0] as string;
    const commits = await store.commits(history.authored(range));
    const committer = await writer.committer();
    const add = (tree: string, parent: string, text: string): string => {
      const { author } = commits[0] as Commit;
      const content = {
        tree,
        parents: [parent],
        author,
        extraHeaders: [],
        message: Buffer.from(`${text}\n`),
      };
      return store.add('commit', serializeCommit(content, committer));
    };
    const start = add(await this.baseTreeAt(head), base, 'What the branch was built on');
    const headline = `The whole branch, from "${subjectOf(commits[0] as Commit)}" on`;
    const message = [headline, ...commits.map((commit) => messageText(commit).trim())].join('\n\n');
    return summarize(await store.commit(add(await this.treeOf(head), start, message)));
  }

  private workUpTo(stop: string): OwnWork {
    const { history, base } = this.work;
    const range = this.rangeUpTo(stop);
    const boundaries = history.boundariesOf(range);
    const earlierBase = boundaries.find((oid) => history.isAncestor(oid, base)) ?? boundaries[0] ?? base;
    return { ...this.work, range, base: history.isAncestor(base, stop) ? base : earlierBase };
  }

  /** The base's files, with as much of trunk as both the work and its new parent have gained since. */
  async baseTreeAt(stop: string): Promise<string> {
    const { store } = this.objects;
    const work = this.workUpTo(stop);
    const { history, base } = work;
    const shared = trunkMergedInto(work).flatMap((merged) =>
      this.footings.flatMap((footing) => history.mergeBase(footing, merged) ?? []),
    );
    let tree = await this.treeOf(base);
    for (const trunk of history.newestOf(shared).filter((oid) => !history.isAncestor(oid, base))) {
      const fork = history.mergeBase(trunk, base) ?? base;
      const sides = { base: await this.treeOf(fork), theirs: await this.treeOf(trunk) };
      let merge = await mergeTrees(store, { ...sides, ours: tree });
      if (merge.tree === null) {
        // The work has resolved these, and that counts as its own change to trunk's files.
        const ours = await withPathsFrom(store, tree, sides.theirs, merge.conflicts);
        merge = await mergeTrees(store, { ...sides, ours });
      }
      tree = merge.tree ?? sides.theirs;
    }
    return tree;
  }

  private async treeOf(commit: string): Promise<string> {
    return (await this.objects.store.commit(commit)).tree;
  }
}
