// The merge strategy: a branch keeps every commit that was pushed, and gains one that merges its parent in.
import { moveWork } from './move-work.js';
import { isLeftBehind, type OwnWork, type Strategy } from './own-work.js';
import type { Objects, Replay } from './replay.js';
import { WholeMerge } from './whole-merge.js';

/**
 * The files are merged over the last version of the parent that the branch holds. When the new parent lacks that
 * version, as after a squash, the merge names it as a third parent: see `History.leftBehindBy`.
 */
export const mergeParent: Strategy = async (objects, position, onto, { branch, parent, known }) => {
  const { history, range, base, trunkTips, isPushed = () => true } = position;
  const [head] = range;
  if (head === undefined) return arrivedAt(onto);
  const footings = await WholeMerge.footingsOf(objects, history, onto);
  const isIn = (tips: string[], oid: string): boolean => tips.some((tip) => history.isAncestor(oid, tip));
  const isObsolete = (oid: string): boolean => !isIn([...footings, ...trunkTips], oid);
  // It is not the base if the new parent was merged in by hand, as with a forge's button to update a branch.
  const boundaries = history.boundariesOf(range).filter((oid) => !isLeftBehind(history, range, oid));
  const old = [base, ...boundaries].find(isObsolete);
  // Nobody else has these commits, so the parent's old ones need not stay in their history.
  if (old !== undefined && !range.some(isPushed)) return moveWork(objects, position, onto, known);

  const leavesBase = old === base;
  if (old === undefined && history.knows(onto) && history.isAncestor(onto, head)) return arrivedAt(head);
  // Commits of trunk stay in the files even if the new parent lacks them, or no later merge would bring them back.
  const shared = history.newestOf(footings.flatMap((footing) => history.mergeBase(footing, base) ?? []));
  const work: OwnWork = { ...position, base: leavesBase ? base : (shared[0] ?? base) };

  // A merge of the old version that was never pushed gives way to this one.
  const [beforeMerge, mergedIn, ...others] = history.parentsOf(head);
  const isRedone = leavesBase && mergedIn === base && others.length === 0 && !isPushed(head);
  const first = isRedone ? (beforeMerge as string) : head;
  const left = old === undefined ? null : history.mergeBase(old, first);
  const parents = [first, onto, ...(left !== null && left !== first && isObsolete(left) ? [left] : [])];

  const whole = await WholeMerge.load(objects, work, onto);
  const { tree, conflicts: files } = await whole.upTo(head);
  if (tree === null) {
    const conflict = { files, remaining: [await whole.asOnePick()], standsFor: range, mergeParents: parents };
    return { ...arrivedAt(onto), conflict };
  }
  const tip = await writeMerge(objects, { tree, parents, head }, { branch, parent });
  if (leavesBase) objects.ledger.leftBehind.push({ branch, before: base, after: onto });
  return arrivedAt(tip);
};

/** The commit that follows `head`, the branch's tip, and holds its parent. */
export async function writeMerge(
  { writer, ledger }: Objects,
  { head, ...content }: { tree: string; parents: string[]; head: string },
  { branch, parent }: { branch: string; parent: string },
): Promise<string> {
  const merge = await writer.writeMerge(content, `Merge branch '${parent}' into ${branch}`);
  ledger.carry(head, merge);
  return merge;
}

function arrivedAt(tip: string): Replay {
  return { tip, rewrites: [], dropped: [], conflict: null };
}
