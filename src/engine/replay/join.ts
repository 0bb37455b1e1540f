// Joins two versions of a branch commit by commit, as a three-way merge joins two versions of a file line by line.
import { serializeCommit, subjectOf, type Commit } from '../../git/commit.js';
import type { ObjectStore } from '../../git/object-store.js';
import { isRebasedCopy, lineageOf } from './equivalence.js';
import { mergeTrees } from './merge-trees.js';
import { parentTree, replay, type Objects, type Replay } from './replay.js';

/** Each list is a straight line of commits, oldest first. */
export interface Versions {
  /** What both sides last had. */
  agreed: Commit[];
  ours: Commit[];
  theirs: Commit[];
  /** Commits of `agreed` that a change of parent has made one side's own: the other side has not dropped them. */
  gained: Set<string>;
}

/** One commit of the joined branch. */
interface Pick {
  commit: Commit;
  /** Our version, where it is not `commit` itself. */
  ours?: Commit;
  /** Where both sides amended it: the version that they started from. */
  original?: Commit;
}

export interface JoinPlan {
  picks: Pick[];
  /** Commits that one side dropped and the other amended. They stay. */
  revived: Commit[];
  /** Their copies of commits that we have amended or dropped. */
  superseded: Commit[];
}

/** What either side added, amended or dropped is so in the result. Our new commits follow theirs. */
export async function planJoin(store: ObjectStore, versions: Versions): Promise<JoinPlan> {
  const { agreed, ours, theirs, gained } = versions;
  const ourPast = await findOriginals(store, ours, agreed);
  const theirPast = await findOriginals(store, theirs, agreed);
  const unplaced = new Set(ours);
  const revived: Commit[] = [];
  /** For a commit that the other side lacks. */
  const stays = (commit: Commit, past: Past | undefined): boolean => {
    if (!past || gained.has(past.original.oid)) return true;
    if (past.isAmended) revived.push(commit);
    return past.isAmended;
  };

  const picks: Pick[] = [];
  const twins = new Map<Commit, Pick>();
  for (const commit of theirs) {
    const past = theirPast.get(commit);
    const twin = past
      ? ours.find((other) => ourPast.get(other)?.original === past.original)
      : await findCopy(store, commit, unplaced);
    if (!twin) {
      if (stays(commit, past)) picks.push({ commit });
      continue;
    }
    const pick: Pick = { commit, ours: twin };
    if (past && ourPast.get(twin)?.isAmended) {
      if (!past.isAmended) pick.commit = twin;
      else if (!(await isRebasedCopy(store, twin, commit))) pick.original = past.original;
    }
    picks.push(pick);
    twins.set(twin, pick);
    unplaced.delete(twin);
  }

  const shared = ours.filter((commit) => twins.has(commit) && ourPast.has(commit));
  const ranks = shared.map((commit) => agreed.indexOf(ourPast.get(commit)?.original as Commit));
  if (ranks.some((rank, index) => rank < (ranks[index - 1] ?? 0))) {
    const inOurOrder = shared.map((commit) => twins.get(commit) as Pick);
    const slots = inOurOrder.map((pick) => picks.indexOf(pick)).sort((a, b) => a - b);
    slots.forEach((slot, index) => (picks[slot] = inOurOrder[index] as Pick));
  }
  for (const commit of unplaced) {
    if (!stays(commit, ourPast.get(commit))) continue;
    // One that we put beneath a shared commit stays beneath it.
    const next = ours.slice(ours.indexOf(commit)).find((other) => shared.includes(other));
    picks.splice(next ? picks.indexOf(twins.get(next) as Pick) : picks.length, 0, { commit });
  }
  const picked = new Set(picks.map(({ commit }) => commit));
  return { picks, revived, superseded: theirs.filter((commit) => !picked.has(commit)) };
}

/** Makes the joined commits on `onto`. Those that stand there already are kept as they are. */
export async function replayJoin(
  objects: Objects,
  { picks, superseded }: JoinPlan,
  onto: string,
): Promise<Replay> {
  const oids: string[] = [];
  for (const pick of picks) oids.push(...(await commitsFor(objects, pick)));
  const result = await replay(objects, oids, onto);
  if (!result.conflict) for (const { oid } of superseded) objects.ledger.carry(oid, result.tip);
  return result;
}

/** Two amends become one commit. If they conflict, ours follows theirs as a commit of its own, for git to ask about. */
async function commitsFor(objects: Objects, { commit, ours, original }: Pick): Promise<string[]> {
  if (!ours || !original) return [commit.oid];
  const { store, writer, ledger } = objects;
  const unamended = await mergeTrees(store, {
    base: await parentTree(store, original),
    ours: await parentTree(store, ours),
    theirs: original.tree,
  });
  const base = unamended.tree ?? original.tree;
  const { tree } = await mergeTrees(store, { base, ours: commit.tree, theirs: ours.tree });
  if (tree !== null) {
    const { message } = ours.message.equals(original.message) ? commit : ours;
    const both = await writer.write({ ...commit, message, tree });
    for (const { oid } of [commit, ours]) ledger.carry(oid, both);
    return [both];
  }
  const committer = await writer.committer();
  const start = store.add('commit', serializeCommit({ ...ours, tree: base }, committer));
  const message = Buffer.from(`Amend "${subjectOf(ours)}"\n`);
  const amend = { ...ours, parents: [start], extraHeaders: [], message };
  return [commit.oid, store.add('commit', serializeCommit(amend, committer))];
}

interface Past {
  original: Commit;
  isAmended: boolean;
}

/** Copies are matched first, as two commits may have the same author and subject. */
async function findOriginals(
  store: ObjectStore,
  commits: Commit[],
  agreed: Commit[],
): Promise<Map<Commit, Past>> {
  const found = new Map<Commit, Past>();
  const free = new Set(agreed);
  for (const isAmended of [false, true]) {
    for (const commit of commits.filter((each) => !found.has(each))) {
      const original = isAmended
        ? [...free].findLast((other) => lineageOf(other) === lineageOf(commit))
        : await findCopy(store, commit, free);
      if (original && free.delete(original)) found.set(commit, { original, isAmended });
    }
  }
  return found;
}

async function findCopy(store: ObjectStore, commit: Commit, among: Set<Commit>): Promise<Commit | undefined> {
  for (const other of among) if (await isRebasedCopy(store, other, commit)) return other;
  return undefined;
}
