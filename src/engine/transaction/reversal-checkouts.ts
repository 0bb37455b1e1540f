import { HEADS } from '../../git/refs.js';
import { branchHeldBy, type Worktree } from '../../git/worktrees.js';
import type { CommitMade, Head, Receipt, RefChange } from './receipt.js';

interface Situation {
  refs: RefChange[];
  worktrees: Worktree[];
  /** As they will be afterwards. */
  values: Map<string, string>;
  skipped: string[];
  commit: CommitMade | null;
}

/** Where each HEAD goes, and which worktree gets or gives up the commit's changes. */
export function planCheckouts(
  receipt: Receipt,
  direction: 'undo' | 'redo',
  { refs, worktrees, values, skipped, commit }: Situation,
): { checkouts: Map<string, Head>; holder: Worktree | undefined } {
  const checkouts = new Map<string, Head>();
  const [left, goal] =
    direction === 'undo'
      ? [receipt.head?.after, receipt.head?.before]
      : [receipt.head?.before, receipt.head?.after];
  const goTo = (worktree: Worktree, head: Head): void => {
    const tip = head.branch === null ? undefined : values.get(HEADS + head.branch);
    const isTaken = worktrees.some(
      (other) =>
        other !== worktree && (checkouts.get(other.path)?.branch ?? branchHeldBy(other)) === head.branch,
    );
    checkouts.set(worktree.path, {
      branch: tip === undefined || isTaken ? null : head.branch,
      oid: tip ?? head.oid,
    });
  };

  const origin = worktrees.find(({ gitDir }) => gitDir === receipt.worktree.gitDir);
  const isWhereItWasLeft =
    origin && left && origin.branch === left.branch && (left.branch !== null || origin.oid === left.oid);
  if (isWhereItWasLeft && goal && !skipped.includes(left.branch ?? '')) goTo(origin, goal);

  let holder: Worktree | undefined;
  if (commit) {
    const survives = values.has(HEADS + commit.branch);
    const home = survives || !goal ? { branch: commit.branch, oid: commit.before } : goal;
    holder = [
      worktrees.find(({ branch }) => branch === commit.branch),
      origin && (origin.branch === home.branch || checkouts.has(origin.path)) ? origin : undefined,
      worktrees.find(({ isCurrent }) => isCurrent),
      origin,
    ].find((worktree) => worktree !== undefined && !worktree.isOffline);
    if (holder) goTo(holder, home);
  }

  for (const worktree of worktrees) {
    const isDeleted = refs.some(({ ref, after }) => ref === HEADS + worktree.branch && after === null);
    if (isDeleted && worktree.oid !== null && !checkouts.has(worktree.path)) {
      goTo(worktree, goal ?? { branch: null, oid: worktree.oid });
    }
  }
  return { checkouts, holder };
}
