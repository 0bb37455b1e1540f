// Telling that two versions of a branch hold the same work, when one has merges and the other was straightened.
import type { Commit } from '../../git/commit.js';
import type { History } from '../../git/history.js';
import { remerge } from '../../git/merge-tree.js';
import type { ObjectStore } from '../../git/object-store.js';
import { containsChange } from './merge-trees.js';

/** Those of `commits` whose work one of `others` holds, on account of a merge in either. Both are children first. */
export async function copiedAcrossMerges(
  store: ObjectStore,
  commits: Commit[],
  others: Commit[],
): Promise<Set<string>> {
  const copied = new Set<string>();
  const authors = new Set(commits.map(({ author }) => author));
  // The others may include much of trunk.
  const versions = others.filter(({ author }, index) => index === 0 || authors.has(author));

  for (const merge of commits.filter(isMerge)) {
    if (copied.has(merge.oid)) continue;
    const automatic = await remerge(store, merge);
    if (automatic === merge.tree) copied.add(merge.oid);
    else if (await some(versions, (version) => holdsMerge(store, version, merge, automatic)))
      for (const oid of lineOf(merge, commits)) copied.add(oid);
    else if (await some(versions, (version) => holdsChangeFrom(store, version, merge, automatic)))
      copied.add(merge.oid);
  }

  for (const merge of versions.filter(isMerge)) {
    const automatic = await remerge(store, merge);
    if (automatic === merge.tree) continue;
    for (const commit of commits.filter(({ oid }) => !copied.has(oid))) {
      if (!(await holdsMerge(store, commit, merge, automatic))) continue;
      const line = lineOf(commit, commits);
      const start = (await store.commit(line.at(-1) as string)).parents[0];
      const base = start === undefined ? null : (await store.commit(start)).tree;
      if (base && (await containsChange(store, { base, ours: merge.tree, theirs: commit.tree })))
        for (const oid of line) copied.add(oid);
    }
  }
  return copied;
}

/** Those of `commits` that are merges with a resolution or an edit in them. A rebase leaves that out. */
export async function mergesWithWork(store: ObjectStore, commits: string[]): Promise<Commit[]> {
  const found: Commit[] = [];
  for (const merge of (await store.commits(commits)).filter(isMerge))
    if ((await remerge(store, merge)) !== merge.tree) found.push(merge);
  return found;
}

/** The merges whose work a forge left out when it landed `head` as `landing`, which its rebase method does. */
export async function mergesLeftOut(
  store: ObjectStore,
  history: History,
  head: string,
  landing: string,
): Promise<Commit[]> {
  const range = history.between([landing], head);
  const fork = history.boundaryOf(range);
  if (fork === null || !history.hasMerges(range)) return [];
  const [base, ours, theirs] = (await store.commits([fork, landing, head])).map(({ tree }) => tree) as [
    string,
    string,
    string,
  ];
  return (await containsChange(store, { base, ours, theirs })) ? [] : mergesWithWork(store, range);
}

export function isMerge({ parents }: Commit): boolean {
  return parents.length > 1;
}

/** Whether `version` has what the merge added to git's `automatic` result, and all that it kept of its own side. */
async function holdsMerge(
  store: ObjectStore,
  version: Commit,
  merge: Commit,
  automatic: string | null,
): Promise<boolean> {
  const mergedIn = await store.commit(merge.parents[1] as string);
  return (
    (await holdsChangeFrom(store, version, merge, automatic)) &&
    holdsChangeFrom(store, version, merge, mergedIn.tree)
  );
}

async function holdsChangeFrom(
  store: ObjectStore,
  version: Commit,
  merge: Commit,
  base: string | null,
): Promise<boolean> {
  return base !== null && containsChange(store, { base, ours: version.tree, theirs: merge.tree });
}

/** `tip` and its first parents, as far as they are among `commits`. */
function lineOf(tip: Commit, commits: Commit[]): string[] {
  const byId = new Map(commits.map((commit) => [commit.oid, commit]));
  const line: string[] = [];
  for (let next: Commit | undefined = tip; next; next = byId.get(next.parents[0] ?? '')) line.push(next.oid);
  return line;
}

async function some<T>(items: T[], test: (item: T) => Promise<boolean>): Promise<boolean> {
  for (const item of items) if (await test(item)) return true;
  return false;
}
