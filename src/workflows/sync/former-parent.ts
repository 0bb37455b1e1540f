// With the merge strategy a branch holds its parent through merges. Once it stands elsewhere, a merge of the whole
// branch with the remote's version would pass that parent's commits off as its own.
import type { Draft } from '../../engine/graph/draft.js';
import type { Position } from '../../engine/replay/own-work.js';
import { WholeMerge } from '../../engine/replay/whole-merge.js';
import type { ObjectStore } from '../../git/object-store.js';
import { remerge } from '../../git/merge-tree.js';

/** The commits that the branch stands on, and that neither `theirs` nor anything beneath it has. Children first. */
export async function fromFormerParent(
  draft: Draft,
  branch: string,
  { history, base, trunkTips }: Position,
  theirs: string,
): Promise<string[]> {
  const holders = [theirs, ...trunkTips];
  for (const name of draft.ancestorsOf(branch))
    holders.push(...(await WholeMerge.footingsOf(draft.objects, history, draft.head(name))));
  return history.between(holders, base);
}

/** Whether a merge among the commits has a resolution or an edit, which picking the others would drop. */
export async function hasEditedMerge(store: ObjectStore, commits: string[]): Promise<boolean> {
  for (const commit of await store.commits(commits))
    if (commit.parents.length > 1 && (await remerge(store, commit)) !== commit.tree) return true;
  return false;
}
