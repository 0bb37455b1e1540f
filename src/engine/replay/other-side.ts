import { summarize, type Commit, type CommitSummary } from '../../git/commit.js';
import { commitsTouching } from '../../git/log.js';
import type { ObjectStore } from '../../git/object-store.js';
import { mergeTrees } from './merge-trees.js';
import { parentTree, type Replay } from './replay.js';

const MOST_FILES = 50;
const MOST_TRIED = 10;

/** A commit that could not be put on `tip`, which is `parentTip` with the picks before it. */
export interface Clash {
  pick: string;
  tip: string;
  parentTip: string;
  files: string[];
}

export function clashOf(
  tip: string,
  parentTip: string,
  { files, remaining }: NonNullable<Replay['conflict']>,
): Clash {
  return { pick: (remaining[0] as CommitSummary).oid, tip, parentTip, files };
}

/**
 * The commit beneath that a pick conflicts with. Those that touch the files are taken back, newest first,
 * until the pick applies. Null if none touches them, as when the pick needs a commit that is gone.
 */
export async function findOtherSide(store: ObjectStore, clash: Clash): Promise<CommitSummary | null> {
  const { files, parentTip } = clash;
  const pick = await store.commit(clash.pick);
  if (files.length === 0) return null;
  await store.flush();
  const touching = await commitsTouching(
    store.repo.git,
    `${pick.oid}..${parentTip}`,
    files.slice(0, MOST_FILES),
  );
  const commits = await store.commits([...touching].slice(0, MOST_FILES));
  const suspects = commits.filter(({ parents }) => parents.length < 2).slice(0, MOST_TRIED);
  const culprit = suspects.length > 1 ? await firstToMatter(store, suspects, pick, clash.tip) : suspects[0];
  return culprit ? summarize(culprit) : null;
}

async function firstToMatter(
  store: ObjectStore,
  suspects: Commit[],
  pick: Commit,
  tip: string,
): Promise<Commit | undefined> {
  const base = await parentTree(store, pick);
  const countConflicts = async (ours: string): Promise<number> =>
    (await mergeTrees(store, { base, ours, theirs: pick.tree })).conflicts?.length ?? 0;
  let ours = (await store.commit(tip)).tree;
  const atFirst = await countConflicts(ours);
  for (const suspect of suspects) {
    const without = await mergeTrees(store, {
      base: suspect.tree,
      ours,
      theirs: await parentTree(store, suspect),
    });
    ours = without.tree ?? ours;
    if ((await countConflicts(ours)) < atFirst) return suspect;
  }
  return undefined;
}
