import type { History } from '../../git/history.js';
import type { MergedFiles } from './merge-trees.js';
import type { Objects, Replay } from './replay.js';

/** The commits that the work stands on. */
export function footingOf({ history, base, range }: OwnWork): string[] {
  return [base, ...history.boundariesOf(range)];
}

/** Moved work leaves behind the commits that it had from an earlier parent, or from an earlier version of it. */
export function releaseInherited(
  { ledger }: Objects,
  tips: string[],
  { branch, parent }: { branch: string; parent: string },
): void {
  const describe = (commits: string): string =>
    `${branch} no longer has ${commits}, as ${parent} does not. \`st undo\` brings that back.`;
  ledger.release({ branch, tips, describe });
}

/** The newest commits of trunk that were merged into `range`, and that `base` lacks. */
export function trunkMergedInto({ history, base, range, trunkTips }: OwnWork): string[] {
  const isOnTrunk = (oid: string): boolean => trunkTips.some((tip) => history.isAncestor(oid, tip));
  const merged = history
    .boundariesOf(range)
    .filter((oid) => isOnTrunk(oid) && !history.isAncestor(oid, base));
  return history.newestOf(merged);
}

/**
 * Of the commits that `range` builds on, the newest that is the parent's. Once there are merges it builds on
 * several. `parentTips` are the known versions of the parent, the most recent first.
 */
export function chooseBase(
  { history, range, trunkTips }: Omit<OwnWork, 'base'>,
  parentTips: string[],
): string | null {
  const boundaries = history.boundariesOf(range).filter((oid) => !isLeftBehind(history, range, oid));
  if (boundaries.length < 2) return boundaries[0] ?? null;
  const isIn = (oid: string, tips: string[]): boolean => tips.some((tip) => history.isAncestor(oid, tip));
  const parents = history.newestOf(boundaries.filter((oid) => isIn(oid, parentTips)));
  for (const tip of parentTips) {
    // What came from trunk is told apart later, so a commit of the parent's own says more.
    const found = parents.find((oid) => oid === tip || (isIn(oid, [tip]) && !isIn(oid, trunkTips)));
    if (found) return found;
  }
  return parents[0] ?? boundaries[0] ?? null;
}

/** Whether a merge in `range` gave the commit up, for a parent that lacks it. */
export function isLeftBehind(history: History, range: string[], commit: string): boolean {
  return range.some((merge) => {
    const left = history.leftBehindBy(merge);
    if (left === null || !history.isAncestor(commit, left)) return false;
    // That merge or a later one may have brought it in again.
    const mergedIn = range.flatMap((oid) =>
      history.isAncestor(merge, oid) ? (history.parentsOf(oid)[1] ?? []) : [],
    );
    return !mergedIn.some((tip) => !range.includes(tip) && history.isAncestor(commit, tip));
  });
}

/** The commits that a branch or a PR calls its own, and where they stand. */
export interface OwnWork {
  history: History;
  /** The newest commit of the parent that it holds. */
  base: string;
  /** Children first. */
  range: string[];
  trunkTips: string[];
}

/** Where a member of a stack stands, and the commit that it belongs on. */
export interface Position extends OwnWork {
  parentTip: string;
  needsRestack: boolean;
  /** Whether the remote may have one of its commits. Left out, it has them all. */
  isPushed?: (commit: string) => boolean;
}

/** How a branch's work gets onto another commit, which is the tip of `parent`. */
export type Strategy = (
  objects: Objects,
  position: Position,
  onto: string,
  context: { branch: string; parent: string; known?: MergedFiles },
) => Promise<Replay>;
