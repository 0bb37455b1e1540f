import type { History } from '../../git/history.js';
import type { Objects } from './replay.js';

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
  const boundaries = history.boundariesOf(range);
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
}
