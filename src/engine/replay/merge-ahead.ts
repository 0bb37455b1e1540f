// Each call to git's merge costs two processes, so the files that a restack will have to merge go to it together.
import { throwIfInterrupted } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { pathText } from '../../git/changed-paths.js';
import { mergeLeavingConflicts } from '../../git/merge-tree.js';
import type { ObjectStore } from '../../git/object-store.js';
import { entryAt, treeOfEntries } from '../../git/tree-paths.js';
import type { TreeEntry } from '../../git/tree.js';
import { findFileMerges, keyOf, type FileMerge, type MergedFiles } from './merge-trees.js';
import { parentTree } from './replay.js';

/** Commits, parents first, that are expected to move from one commit to another. */
export interface ExpectedReplay {
  from: string;
  onto: string;
  picks: string[];
}

/** `ours` is known once the file's earlier merge, if there is one, is done. */
interface Foreseen extends FileMerge {
  earlier: Foreseen | null;
  result: TreeEntry | null;
}

/**
 * The results are keyed by all that they depend on, so a wrong guess is only unused. A file that
 * conflicts is left out, and meets git again when its commit is replayed.
 */
export async function mergeAhead(store: ObjectStore, moves: ExpectedReplay[]): Promise<MergedFiles> {
  const foreseen = await Promise.all(
    moves.map(async (move) => ({ onto: move.onto, merges: await foresee(store, move) })),
  );
  const merged: MergedFiles = new Map();
  // Files that go onto one commit share its attributes, and none is a folder of another.
  for (const together of groupBy(foreseen, ({ onto }) => onto).values()) {
    for (const round of inRounds(together.flatMap(({ merges }) => merges))) {
      throwIfInterrupted(store.repo.host.signal);
      await mergeRound(store, round, merged);
    }
  }
  return merged;
}

async function foresee(store: ObjectStore, { from, onto, picks }: ExpectedReplay): Promise<Foreseen[]> {
  const [start, ours, commits] = await Promise.all([
    store.commit(from),
    store.commit(onto),
    store.commits(picks),
  ]);
  const found = await Promise.all(
    commits.map(async (commit) => {
      return findFileMerges(store, {
        base: await parentTree(store, commit),
        ours: ours.tree,
        theirs: commit.tree,
      });
    }),
  );
  const merges = found.flat();
  const originals = await Promise.all(merges.map(({ path }) => entryAt(store, start.tree, path)));
  const foreseen: Foreseen[] = [];
  const byOutcome = new Map<string, Foreseen>();
  for (const [index, merge] of merges.entries()) {
    const earlier = byOutcome.get(`${merge.path}\0${merge.base}`) ?? null;
    // Otherwise it differs from the destination only because an earlier pick changed it.
    if (!earlier && originals[index] !== merge.base) continue;
    const next = { ...merge, earlier, result: null };
    byOutcome.set(`${merge.path}\0${merge.theirs}`, next);
    foreseen.push(next);
  }
  return foreseen;
}

/** A round holds each path once, and a path's merges stay in order. */
function inRounds(merges: Foreseen[]): Foreseen[][] {
  const rounds: Foreseen[][] = [];
  const seen = new Map<string, number>();
  for (const merge of merges) {
    const round = seen.get(merge.path) ?? 0;
    seen.set(merge.path, round + 1);
    (rounds[round] ??= []).push(merge);
  }
  return rounds;
}

async function mergeRound(store: ObjectStore, round: Foreseen[], merged: MergedFiles): Promise<void> {
  const ready = round.filter(({ earlier }) => earlier?.result !== null);
  if (ready.length === 0) return;
  for (const merge of ready) merge.ours = merge.earlier?.result ?? merge.ours;
  const side = (name: 'base' | 'ours' | 'theirs'): string =>
    treeOfEntries(
      store,
      ready.map((merge) => [merge.path, merge[name]]),
    );
  const trees = { base: side('base'), ours: side('ours'), theirs: side('theirs') };
  const attributes = new Map(ready.flatMap((merge) => [...merge.attributes]));
  const { tree, conflicts } = await mergeLeavingConflicts(store, trees, attributes);
  const conflicted = new Set(conflicts);
  await Promise.all(
    ready
      .filter(({ path }) => !conflicted.has(pathText(path)))
      .map(async (merge) => {
        merge.result = (await entryAt(store, tree, merge.path)) ?? null;
        if (merge.result !== null) merged.set(keyOf(merge), merge.result);
      }),
  );
}
