import { mergeTrees } from '../../engine/replay/merge-trees.js';
import { trunkMergedInto, type OwnWork } from '../../engine/replay/own-work.js';
import type { Objects } from '../../engine/replay/replay.js';
import { straighten } from '../../engine/replay/straighten.js';
import { WholeMerge } from '../../engine/replay/whole-merge.js';
import { serializeCommit, type Commit } from '../../git/commit.js';
import type { ObjectStore } from '../../git/object-store.js';

/** Commits with no merge among them. */
export interface Line {
  base: string;
  /** Oldest first. `origin` is the commit that people know, where `commit` was made to straighten the line. */
  picks: { commit: Commit; origin: string }[];
}

/** What becomes one branch of a backport: a PR, a branch, or a commit or merge on a trunk. */
export interface Work extends Line {
  /** How people name it, such as a PR's label. The copy's record keeps this. */
  source: string;
  foundAs: 'pull_request' | 'branch' | 'commit';
  /** The copy is named after this. */
  name: string;
  ticket: string | null;
  /** The commit that brought it into a trunk, or into the branch beneath. */
  landedIn: string | null;
  /** The `source` or `name` of the work that it stood on. */
  parent: string | null;
  /** Its own commits in other versions, such as those from before a squash. */
  versions: Commit[];
}

export function tipOf({ base, picks }: Line): string {
  return picks.at(-1)?.commit.oid ?? base;
}

export function lineOfCommits(base: string, commits: Commit[]): Line {
  return { base, picks: commits.map((commit) => ({ commit, origin: commit.oid })) };
}

/** What a merge added by hand stays in the line, and what it brought from elsewhere goes beneath it. */
export async function lineOf(objects: Objects, work: OwnWork): Promise<Line> {
  const { store } = objects;
  const { history, range } = work;
  if (!history.hasMerges(range)) {
    const commits = await store.commits(history.pickOrder(range));
    return lineOfCommits(commits[0]?.parents[0] ?? work.base, commits);
  }
  const base = await footingOf(objects, work);
  const { tip, rewrites } = await straighten(objects, work, base);
  const origins = new Map(rewrites.map(([before, after]) => [after, before]));
  const picks: Line['picks'] = [];
  for (let oid = tip; oid !== base;) {
    const commit = await store.commit(oid);
    picks.unshift({ commit, origin: origins.get(oid) ?? oid });
    oid = commit.parents[0] ?? base;
  }
  await store.flush();
  return { base, picks };
}

/** One commit that holds both the work's base and all of trunk that it has merged. */
async function footingOf(objects: Objects, work: OwnWork): Promise<string> {
  const parents = work.history.newestOf([work.base, ...trunkMergedInto(work)]);
  if (parents.length === 1) return parents[0] as string;
  const { store, writer } = objects;
  const committer = await writer.committer();
  const message = Buffer.from('What the work was built on\n');
  const add = (tree: string): string =>
    store.add(
      'commit',
      serializeCommit({ tree, parents, author: committer, extraHeaders: [], message }, committer),
    );
  const whole = await WholeMerge.load(objects, work, add((await store.commit(work.base)).tree));
  return add(await whole.baseTreeAt(work.range[0] as string));
}

/** Whether the two make the same change, each to its own base. */
export async function isSameChange(store: ObjectStore, first: Line, second: Line): Promise<boolean> {
  const treeOf = async (oid: string): Promise<string> => (await store.commit(oid)).tree;
  const { tree } = await mergeTrees(store, {
    base: await treeOf(first.base),
    ours: await treeOf(second.base),
    theirs: await treeOf(tipOf(first)),
  });
  return tree === (await treeOf(tipOf(second)));
}
