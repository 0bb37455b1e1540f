import { changedPaths, readIndex } from '../../git/changed-paths.js';
import { takeBackMoves, type FileMove } from '../../git/move-files.js';
import { withObjectStore } from '../../git/object-store.js';
import type { Git } from '../../git/process.js';
import { resolveRevision } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { stageVersions } from '../../git/staging.js';
import { readUnmerged } from '../../git/unmerged.js';
import { mergeTrees } from '../replay/merge-trees.js';

/**
 * A stash that was cut short on its way out or back leaves changes both in the entry and in the work tree, where they
 * would collide with themselves. This removes those that the entry holds too, and no others. `over` is what they lay on.
 */
export async function removeStashedChanges(
  repo: Repository,
  git: Git,
  oid: string,
  over = 'HEAD',
): Promise<void> {
  // It was applied to the end, and conflicts.
  if ((await readUnmerged(git)).length > 0) return;

  const moves = await movesOfApplying(repo, git, oid, over);
  const index = await readIndex(git);
  const changes = await Promise.all(moves.tracked.map(({ from, to }) => changedPaths(git, from, to)));
  const staged = changes.flat().filter(({ path, to }) => index.get(path)?.oid === to?.oid);
  await stageVersions(
    git,
    staged.map((change) => ({ ...change, to: change.from })),
    oid,
  );
  await takeBackMoves(git, [...moves.tracked, ...moves.untracked], 0, repo.hash);
}

async function movesOfApplying(
  repo: Repository,
  git: Git,
  oid: string,
  over: string,
): Promise<{ tracked: FileMove[]; untracked: FileMove[] }> {
  const ours = await resolveRevision(git, `${over}^{tree}`);
  return withObjectStore(repo, async (store) => {
    const files = await store.commit(oid);
    const [head, staged, others] = await store.commits(files.parents);
    const tracked: FileMove[] = [];
    for (const side of [staged, files]) {
      const merged = head && side && (await mergeTrees(store, { base: head.tree, ours, theirs: side.tree }));
      if (merged?.tree) tracked.push({ from: ours, to: merged.tree });
    }
    const untracked = others ? [{ from: store.addTree(new Map()), to: others.tree }] : [];
    await store.flush();
    return { tracked, untracked };
  });
}
