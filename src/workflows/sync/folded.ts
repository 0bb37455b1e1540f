import type { Draft } from '../../engine/graph/draft.js';
import { leaveFor } from '../../engine/restack/drop.js';

/** A branch whose PR was merged into another branch of its stack. */
export interface Folded {
  branch: string;
  into: string;
}

/** Deletes branches that hold nothing but what a branch beneath them has taken in. Their children move down. */
export function dropFolded(draft: Draft, folded: Folded[], landed: string[]): Folded[] {
  const dropped: Folded[] = [];
  for (const { branch, into: first } of folded) {
    const into = dropped.find((other) => other.branch === first)?.into ?? first;
    if (landed.includes(into) || !draft.isTracked(into) || !mayGo(draft, branch, into)) continue;
    const parent = draft.parentOf(branch);
    draft.updateMeta(into, { ticket: draft.meta(into).ticket ?? draft.meta(branch).ticket });
    for (const child of draft.childrenOf(branch)) draft.updateMeta(child, { parent });
    if (draft.current === branch) leaveFor(draft, into);
    draft.objects.ledger.settle(draft.head(branch));
    draft.deleteBranch(branch);
    dropped.push({ branch, into });
  }
  return dropped;
}

function mayGo(draft: Draft, branch: string, into: string): boolean {
  const { ticket } = draft.meta(branch);
  const worktree = draft.otherWorktreeOf(branch);
  // A branch has one ticket, and this one is done only when its own branch is found to have landed.
  const hasOwnTicket = ticket !== null && ![null, ticket].includes(draft.meta(into).ticket);
  if (!worktree && !hasOwnTicket) return true;
  const reason = worktree ? `while it is checked out in ${worktree.path}` : `for ${ticket} until that lands`;
  draft.project.host.reporter.warn(`${branch} was merged into ${into}, and stays ${reason}.`);
  return false;
}
