import type { Git } from './process.js';

interface Node {
  oid: string;
  parents: string[];
  /** A commit's rank is lower than that of each of its parents. */
  rank: number;
}

/**
 * The commit graph between some tips and their common ancestor, read with at most four git processes
 * however many tips there are. A commit outside it counts as an ancestor of every tip.
 */
export class History {
  private readonly nodes = new Map<string, Node>();
  /** The common ancestor at which the graph ends; null when it goes down to the roots. */
  private floor: string | null = null;
  private existing = new Set<string>();
  /** Every parent that was seen, including those just outside the graph. */
  private readonly parents = new Set<string>();

  /** `anchor` is the tip that shares most with the others: trunk. Tips that do not exist are ignored. */
  static async load(git: Git, anchor: string, tips: Iterable<string>): Promise<History> {
    const history = new History();
    const listed = [...new Set([anchor, ...tips])];
    const revList = (revisions: string[], ...flags: string[]): Promise<string[]> =>
      git.lines(['rev-list', '--ignore-missing', ...flags, '--stdin'], {
        input: `${revisions.join('\n')}\n`,
      });

    history.add(await revList([...listed, `^${anchor}`], '--parents', '--topo-order'));
    const isMet = (oid: string): boolean =>
      oid === anchor || history.nodes.has(oid) || history.parents.has(oid);
    const unmet = listed.filter((oid) => !isMet(oid));
    const found = unmet.length > 0 ? await revList(unmet, '--no-walk=unsorted') : [];
    history.existing = new Set([...listed.filter(isMet), ...found]);

    const forks = [...new Set([...history.existing, ...history.parents])];
    const behind = forks.filter((oid) => oid !== anchor && !history.nodes.has(oid));
    const hasOwnRoot = [...history.nodes.values()].some((node) => node.parents.length === 0);
    const floor = hasOwnRoot ? null : await commonAncestor(git, behind.length > 0 ? behind : [anchor]);
    history.floor = floor;
    if (floor !== anchor) {
      history.add(await revList(floor ? [anchor, `^${floor}`] : [anchor], '--parents', '--topo-order'));
    }
    return history;
  }

  /** Whether a tip that was asked for is a commit in this repository. */
  exists(tip: string): boolean {
    return this.existing.has(tip);
  }

  /** Whether the commit is in the graph, or just beneath it. */
  knows(oid: string): boolean {
    return this.nodes.has(oid) || this.parents.has(oid) || this.exists(oid);
  }

  parentsOf(oid: string): string[] {
    return this.nodes.get(oid)?.parents ?? [];
  }

  /** A commit is its own ancestor. */
  isAncestor(ancestor: string, descendant: string): boolean {
    const target = this.nodes.get(ancestor);
    if (!target) return this.knows(ancestor);
    const reached = new Set([descendant]);
    for (const oid of reached) {
      if (oid === ancestor) return true;
      const node = this.nodes.get(oid);
      if (node && node.rank < target.rank) for (const parent of node.parents) reached.add(parent);
    }
    return false;
  }

  /** `git rev-list tip --not excluded...`, children first. */
  between(excluded: string[], tip: string): string[] {
    const isExcluded = new Map<Node, boolean>();
    // Highest rank first, so the next commit to visit is at the end.
    const queue: Node[] = [];
    let wanted = 0;
    const reach = (oid: string, exclude: boolean): void => {
      const node = this.nodes.get(oid);
      if (!node || isExcluded.get(node) === true || isExcluded.get(node) === exclude) return;
      if (isExcluded.has(node)) wanted--;
      else {
        queue.splice(queue.findLastIndex((other) => other.rank > node.rank) + 1, 0, node);
        if (!exclude) wanted++;
      }
      isExcluded.set(node, exclude);
    };
    for (const oid of excluded) reach(oid, true);
    reach(tip, false);

    const found: string[] = [];
    for (let node = queue.pop(); node && wanted > 0; node = queue.pop()) {
      const exclude = isExcluded.get(node) === true;
      if (!exclude) {
        wanted--;
        found.push(node.oid);
      }
      for (const parent of node.parents) reach(parent, exclude);
    }
    return found;
  }

  /**
   * The tip that a merge holds in its history but has given up, such as a parent that was squashed since. Stitch names
   * it as a third parent. Git itself never makes such a merge, as one of its later parents is already in the first.
   */
  leftBehindBy(merge: string): string | null {
    const [first, second, third, ...more] = this.parentsOf(merge);
    if (!first || !second || !third || more.length > 0) return null;
    return this.isAncestor(third, first) || this.isAncestor(second, first) ? third : null;
  }

  /** As `between`, without what the merges among them have left behind. */
  ownBetween(excluded: string[], tip: string): string[] {
    const range = this.between(excluded, tip);
    const left = range.flatMap((oid) => this.leftBehindBy(oid) ?? []);
    return left.length > 0 ? this.between([...excluded, ...left], tip) : range;
  }

  /** The newest commit that `range` (from `between`) builds on; null if there is none. */
  boundaryOf(range: string[]): string | null {
    return this.boundariesOf(range)[0] ?? null;
  }

  /** Every commit that `range` builds on, newest first. Only a range with merges has several. */
  boundariesOf(range: string[]): string[] {
    const inside = new Set(range);
    return this.newestFirst(range.flatMap((oid) => this.parentsOf(oid)).filter((oid) => !inside.has(oid)));
  }

  /** Those of `commits` that no other of them holds. */
  newestOf(commits: string[]): string[] {
    const sorted = this.newestFirst(commits);
    return sorted.filter(
      (oid, index) => !sorted.slice(0, index).some((newer) => this.isAncestor(oid, newer)),
    );
  }

  hasMerges(range: string[]): boolean {
    return range.some((oid) => this.parentsOf(oid).length > 1);
  }

  /** The newest commit of `tip` that `other` also has. */
  mergeBase(other: string, tip: string): string | null {
    const range = this.between([other], tip);
    return range.length === 0 ? tip : this.boundaryOf(range);
  }

  /** The commits of `range` (from `between`) that `git rebase` picks, in its order: no merges, oldest first. */
  pickOrder(range: string[]): string[] {
    return this.oldestFirst(range).filter((oid) => this.parentsOf(oid).length <= 1);
  }

  /** As `pickOrder`, with the merges. */
  oldestFirst(range: string[]): string[] {
    const childCount = new Map(range.map((oid) => [oid, 0]));
    for (const parent of range.flatMap((oid) => this.parentsOf(oid))) {
      const count = childCount.get(parent);
      if (count !== undefined) childCount.set(parent, count + 1);
    }
    const order: string[] = [];
    const ready = range.slice(0, 1);
    for (let oid = ready.pop(); oid !== undefined; oid = ready.pop()) {
      order.push(oid);
      for (const parent of this.parentsOf(oid)) {
        const count = childCount.get(parent);
        if (count === 1) ready.push(parent);
        if (count !== undefined) childCount.set(parent, count - 1);
      }
    }
    return order.reverse();
  }

  /** The commits whose authors and messages speak for `range`, oldest first: merges only if it has nothing else. */
  authored(range: string[]): string[] {
    const picks = this.pickOrder(range);
    return picks.length > 0 ? picks : range.toReversed();
  }

  private newestFirst(commits: string[]): string[] {
    // Outside the graph, every other commit is an ancestor of the floor.
    const rank = (oid: string): number =>
      this.nodes.get(oid)?.rank ?? this.nodes.size + (oid === this.floor ? 0 : 1);
    return [...new Set(commits)].sort((a, b) => rank(a) - rank(b));
  }

  private add(lines: string[]): void {
    for (const line of lines) {
      const [oid = '', ...parents] = line.split(' ');
      this.nodes.set(oid, { oid, parents, rank: this.nodes.size });
      for (const parent of parents) this.parents.add(parent);
    }
  }
}

/** Keeps a command line within what Windows allows. */
const MOST_ARGUMENTS = 400;

async function commonAncestor(git: Git, commits: string[]): Promise<string | null> {
  if (commits.length === 1) return commits[0] ?? null;
  const base = await git.optional(['merge-base', '--octopus', ...commits.slice(0, MOST_ARGUMENTS)]);
  return base === null ? null : commonAncestor(git, [base, ...commits.slice(MOST_ARGUMENTS)]);
}
