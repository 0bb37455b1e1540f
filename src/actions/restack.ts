import { warnOfUnreadable } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import type { Project } from '../engine/project.js';
import { requireRestacked, type RestackResult } from '../engine/restack/report.js';
import { restack } from '../engine/restack/restack.js';
import { transact } from '../engine/transact.js';

export interface RestackInput {
  scope: Scope;
  autoStash?: boolean;
  dryRun?: boolean;
}

export async function restackBranches(
  project: Project,
  { scope, autoStash = false, dryRun }: RestackInput,
): Promise<RestackResult> {
  return transact(project, { command: 'restack', dryRun, autoStash }, async (operation) => {
    const report = await restack(operation, (draft) => {
      const branches = branchesIn(draft, scope);
      warnOfUnreadable(draft);
      return branches;
    });
    requireRestacked(report, { outcome: dryRun ? 'Nothing was changed.' : 'Everything else is done.' });
    return { restacked: report.restacked, operation: operation.id };
  });
}
