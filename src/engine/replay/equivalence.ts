import { subjectOf, type Commit } from '../../git/commit.js';
import type { ObjectStore } from '../../git/object-store.js';
import { copiedAcrossMerges, isMerge } from './merge-copies.js';
import { mergeTrees } from './merge-trees.js';
import { parentTree } from './replay.js';

/** Whether `copy` is just what rebasing `original` would give: nothing amended, nothing reworded. */
export async function isRebasedCopy(store: ObjectStore, original: Commit, copy: Commit): Promise<boolean> {
  if (original.oid === copy.oid) return true;
  const isSameWording =
    original.author === copy.author && original.message.toString().trim() === copy.message.toString().trim();
  if (!isSameWording || original.parents.length > 1 || copy.parents.length > 1) return false;
  const [base, ours] = await Promise.all([parentTree(store, original), parentTree(store, copy)]);
  return (await mergeTrees(store, { base, ours, theirs: original.tree })).tree === copy.tree;
}

/** Those of `commits` that have no restacked copy among `others`. Both are children first. */
export async function withoutCopyIn(
  store: ObjectStore,
  commits: string[],
  others: string[],
): Promise<Commit[]> {
  const [originals, versions] = await Promise.all([store.commits(commits), store.commits(others)]);
  const candidates = [...versions];
  const unmatched: Commit[] = [];
  for (const commit of originals) {
    let index = 0;
    while (index < candidates.length && !(await isRebasedCopy(store, commit, candidates[index] as Commit)))
      index++;
    if (candidates.splice(index, 1).length === 0) unmatched.push(commit);
  }
  if (unmatched.length === 0 || ![...unmatched, ...candidates].some(isMerge)) return unmatched;
  const copied = await copiedAcrossMerges(store, originals, versions);
  return unmatched.filter(({ oid }) => !copied.has(oid));
}

/** If `copies` (newest first) are the commits at the top of `tip`, at most rebased, the commit beneath those. */
export async function baseOfOriginals(
  store: ObjectStore,
  copies: string[],
  tip: string,
): Promise<string | null> {
  if (copies.length === 0) return null;
  let next: string | undefined = tip;
  for (const copy of await store.commits(copies)) {
    if (next === undefined || !(await store.find(next))) return null;
    const original: Commit = await store.commit(next);
    if (!(await isRebasedCopy(store, original, copy))) return null;
    next = original.parents[0];
  }
  return next ?? null;
}

/** What a commit keeps through a rebase or an amend. */
export function lineageOf(commit: Commit): string {
  return `${commit.author}\n${subjectOf(commit)}`;
}

/**
 * The last of `commits` that is a version of one of `inherited`; both are oldest first. It matches as
 * early as it can, since a commit wrongly taken for the parent's would be dropped.
 */
export function lastInherited(commits: Commit[], inherited: Commit[]): Commit | null {
  const lineages = commits.map(lineageOf);
  let last = -1;
  for (const commit of inherited) last = Math.max(last, lineages.indexOf(lineageOf(commit), last + 1));
  return commits[last] ?? null;
}
