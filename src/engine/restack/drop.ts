import type { Draft } from '../graph/draft.js';

/**
 * Deletes branches whose work is on trunk, and moves their children down. The children's bases must be
 * right already. A branch that another worktree has open stays, as its folder may hold ignored files.
 * Returns the branches that were deleted.
 */
export function dropLanded(draft: Draft, landed: string[], options: { keep?: boolean } = {}): string[] {
  const ordered = draft.ordered(landed);
  const home = draft.trunkOf(draft.current).name;
  const deleted = options.keep ? [] : ordered.filter((branch) => isFree(draft, branch));
  const [hasLanded, isDeleted] = [new Set(landed), new Set(deleted)];
  // Planned before any edit, as each edit makes the draft work out its tree again.
  const foundations = new Map<string, string>();
  const newParents = new Map<string, string>();
  for (const branch of ordered) {
    const parent = draft.parentOf(branch);
    // Landed branches that stay remain a stack, as they may be recognisable on trunk only together.
    const remaining = isDeleted.has(branch) ? (newParents.get(branch) ?? parent) : branch;
    const foundation = foundations.get(parent) ?? parent;
    foundations.set(branch, foundation);
    for (const child of draft.childrenOf(branch))
      newParents.set(child, hasLanded.has(child) ? remaining : foundation);
  }
  for (const [child, parent] of newParents) draft.updateMeta(child, { parent });
  for (const branch of ordered)
    if (!isDeleted.has(branch)) draft.updateMeta(branch, { landed: draft.head(branch) });
  if (draft.current !== null && isDeleted.has(draft.current)) leaveFor(draft, home);
  for (const branch of deleted) {
    draft.objects.ledger.release({
      branch,
      tips: [draft.head(branch)],
      describe: (commits) =>
        `${branch} has landed, but not with ${commits} as it was here. \`st undo\` brings that back.`,
    });
    draft.deleteBranch(branch);
  }
  return deleted;
}

function isFree(draft: Draft, branch: string): boolean {
  const worktree = draft.otherWorktreeOf(branch);
  if (!worktree) return true;
  const { reporter } = draft.project.host;
  reporter.warn(`${branch} has landed, but stays while it is checked out in ${worktree.path}.`);
  return false;
}

/** Moves HEAD off a branch that is about to go. */
export function leaveFor(draft: Draft, branch: string): void {
  const holder = draft.otherWorktreeOf(branch);
  if (!holder) return draft.checkout(branch);
  draft.detach(draft.isTrunk(branch) ? draft.trunkOf(branch).sharedTip : draft.head(branch));
  draft.project.host.reporter.warn(
    `HEAD is now detached at ${branch}, which another worktree has checked out (${holder.path}).`,
  );
}
