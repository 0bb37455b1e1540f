import type { Commit, Commits } from './commits.js';
import type { Git } from './run.js';

/** Merges without a working tree. Null stands for a conflict. */
export class Merges {
  private readonly trees = new Map<string, string | null>();

  constructor(
    private readonly git: Git,
    private readonly commits: Commits,
  ) {}

  tree(base: string, head: string): string | null {
    if (this.commits.contains(head, base)) return this.commits.get(head).tree;
    const key = `${base} ${head}`;
    if (!this.trees.has(key)) {
      const args = ['merge-tree', '--write-tree', '--allow-unrelated-histories', base, head];
      const { status, stdout, stderr } = this.git.attempt(args);
      if (status !== 0 && status !== 1) throw new Error(`git merge-tree failed: ${stderr}`);
      this.trees.set(key, status === 0 ? stdout.trim() : null);
    }
    return this.trees.get(key) ?? null;
  }

  /** Every commit gets a new id, and merge commits and empty commits are dropped. */
  rebase(base: string, head: string, since = base): string | null {
    let tip = this.commits.get(base);
    for (const commit of this.commits.between(since, head)) {
      if (commit.parents.length > 1) continue;
      const tree = this.pick(commit, tip);
      if (tree === null) return null;
      if (tree !== tip.tree) tip = this.commits.create(tree, [tip.sha], commit.message, commit.author);
    }
    return tip.sha;
  }

  private pick(commit: Commit, onto: Commit): string | null {
    const [parent] = commit.parents;
    if (parent && this.commits.get(parent).tree === onto.tree) return commit.tree;
    // git 2.39 cannot be told the merge base. A sibling of the commit has the right one.
    const sibling = this.commits.create(onto.tree, commit.parents, 'Stand-in for the new base');
    return this.tree(sibling.sha, commit.sha);
  }
}
