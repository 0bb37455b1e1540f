// `validate` plans the same repairs as `fix` and throws the plan away, so the two cannot disagree.
import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { readFieldsOnForge } from '../workflows/health/dropped-fields.js';
import type { Problem } from '../workflows/health/problem.js';
import { planRepairs } from '../workflows/health/validate.js';
import { findVanishedWorktrees, shelveWorktree } from '../workflows/health/vanished-worktrees.js';

export interface Fixed {
  problems: Problem[];
  operation: string | null;
}

/** Changes metadata only: no commit is rewritten and no branch moves. */
export function fixStacks(project: Project, { dryRun }: { dryRun?: boolean }): Promise<Fixed> {
  return transact(project, { command: 'fix', dryRun }, async (operation) => {
    const onForge = await readFieldsOnForge(await operation.read());
    const vanished = findVanishedWorktrees(project.repo);
    const problems = await operation.change((draft) => planRepairs(draft, onForge, vanished));
    if (!dryRun)
      for (const worktree of vanished) shelveWorktree(project.repo, worktree, operation.receipt.id);
    return { problems, operation: operation.id };
  });
}
