import { requireTracked } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';

export interface Frozen {
  /** The branches that changed. */
  branches: string[];
  operation: string | null;
}

/** A frozen branch is neither rewritten nor pushed. Sync still takes in what its owner pushes. */
export function setFrozen(
  project: Project,
  input: { frozen: boolean; scope: Scope; dryRun?: boolean },
): Promise<Frozen> {
  const { frozen, scope, dryRun } = input;
  const command = frozen ? 'freeze' : 'unfreeze';
  return transact(project, { command, dryRun }, async (operation) => {
    const branches = await operation.change((draft) => {
      if (scope.reach === 'only') requireTracked(draft, scope.branch, command);
      const changed = branchesIn(draft, scope).filter((branch) => draft.meta(branch).frozen !== frozen);
      for (const branch of changed) draft.updateMeta(branch, { frozen });
      return changed;
    });
    return { branches, operation: operation.id };
  });
}
