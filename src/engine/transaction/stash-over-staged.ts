import { withObjectStore } from '../../git/object-store.js';
import type { Git } from '../../git/process.js';
import type { Repository } from '../../git/repository.js';
import { resetIndex } from '../../git/staging.js';
import { applyStash } from '../../git/stash.js';
import { mergeTrees } from '../replay/merge-trees.js';

/**
 * As `applyStash`, for an index that holds the tree `ours`, as it does once an abort has returned a commit's changes.
 * `git stash apply --index` would unstage those and then refuse, so the two indexes are merged here.
 */
export async function applyStashOverStaged(
  repo: Repository,
  git: Git,
  oid: string,
  ours: string,
): Promise<boolean> {
  return withObjectStore(repo, async (store) => {
    const [head, index] = await store.commits((await store.commit(oid)).parents);
    const merged = head && index && (await mergeTrees(store, { base: head.tree, ours, theirs: index.tree }));
    await store.flush();
    if (!(await applyStash(git, oid, { withIndex: false })) || !merged?.tree) return false;
    await resetIndex(git, merged.tree);
    return true;
  });
}
