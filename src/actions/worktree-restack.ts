import type { Project } from '../engine/project.js';
import type { RestackResult } from '../engine/restack/report.js';
import { requireRestacked, restack } from '../engine/restack/restack.js';
import { transact } from '../engine/transact.js';
import { branchHeldBy } from '../git/worktrees.js';

/** Restacks every stack that is open in a worktree. One that would conflict is left as it is, and the rest go on. */
export async function restackWorktrees(
  project: Project,
  options: { autoStash: boolean; dryRun: boolean },
): Promise<RestackResult> {
  return transact(project, { command: 'worktree restack', ...options }, async (operation) => {
    const report = await restack(
      operation,
      (draft) => {
        const open = draft.ordered(draft.worktrees.flatMap((worktree) => branchHeldBy(worktree) ?? []));
        return draft.ordered(
          open.flatMap((name) => [...draft.ancestorsOf(name), name, ...draft.descendantsOf(name)]),
        );
      },
      { onConflict: 'skip' },
    );
    requireRestacked(report, {
      outcome: options.dryRun ? 'Nothing was changed.' : 'Everything else is done.',
    });
    return { restacked: report.restacked, operation: operation.id };
  });
}
