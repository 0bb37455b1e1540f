import { throwIfInterrupted } from '../../core/errors.js';
import type { CommitWriter } from '../../git/commit-writer.js';
import { summarize, type Commit, type CommitSummary } from '../../git/commit.js';
import type { ObjectStore } from '../../git/object-store.js';
import type { Ledger } from '../loss/ledger.js';
import { mergeTrees, type MergedFiles } from './merge-trees.js';

/** What it takes to read and make commits, and to account for those that they replace. */
export interface Objects {
  store: ObjectStore;
  writer: CommitWriter;
  ledger: Ledger;
}

export type Rewrite = [before: string, after: string];

export interface Replay {
  /** The last commit made; on a conflict, the one before it. */
  tip: string;
  rewrites: Rewrite[];
  /** Commits whose change was already there. */
  dropped: CommitSummary[];
  /** `remaining` starts with the commit that conflicts. Work with merges is one pick, which `standsFor` its commits. */
  conflict: {
    files: string[];
    remaining: CommitSummary[];
    standsFor?: string[];
    /** Those of the merge commit that is to have the pick's files. */
    mergeParents?: string[];
    /** The remote's tip, when the picks join the branch with it. */
    joins?: string;
  } | null;
}

/** Picks commits onto another, in the object store alone, with the outcome that `git rebase` would have. */
export async function replay(
  { store, writer, ledger }: Objects,
  picks: string[],
  onto: string,
  known?: MergedFiles,
): Promise<Replay> {
  const result: Replay = { tip: onto, rewrites: [], dropped: [], conflict: null };
  const commits = await store.commits(picks);
  for (const [index, commit] of commits.entries()) {
    throwIfInterrupted(store.repo.host.signal);
    if (commit.parents[0] === result.tip) {
      result.tip = commit.oid;
      continue;
    }
    const base = await parentTree(store, commit);
    const ours = (await store.commit(result.tip)).tree;
    const merge = await mergeTrees(store, { base, ours, theirs: commit.tree }, known);
    if (merge.tree === null) {
      return {
        ...result,
        conflict: { files: merge.conflicts, remaining: commits.slice(index).map(summarize) },
      };
    }
    // A commit that was empty from the start is meant to be.
    if (merge.tree === ours && commit.tree !== base) {
      result.dropped.push(summarize(commit));
    } else {
      result.tip = await writer.write({ ...commit, tree: merge.tree, parents: [result.tip] });
      result.rewrites.push([commit.oid, result.tip]);
    }
    ledger.carry(commit.oid, result.tip);
  }
  return result;
}

export async function parentTree(store: ObjectStore, commit: Commit): Promise<string> {
  const [parent] = commit.parents;
  return parent === undefined ? store.addTree(new Map()) : (await store.commit(parent)).tree;
}
