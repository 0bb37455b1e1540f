import { StitchError } from '../core/errors.js';
import { listOf } from '../core/text.js';
import { requireTracked } from '../engine/graph/checks.js';
import { branchesIn, type Scope } from '../engine/graph/scope.js';
import type { Project } from '../engine/project.js';
import { transact } from '../engine/transact.js';
import { isLocked } from '../forge/marker.js';
import { prLock } from '../workflows/effects/kinds/pr-lock.js';
import { perform } from '../workflows/effects/perform.js';
import { requireForge } from '../workflows/remote/connection.js';
import { findFork } from '../workflows/remote/fork.js';
import { pullRequestsOf, readCandidates } from '../workflows/remote/pull-requests.js';

export interface Locked {
  /** The branches that changed, here or on the forge. */
  branches: string[];
  operation: string | null;
}

/** A lock is a freeze that is kept in the branch's PR, where every clone finds it. */
export function setLocked(
  project: Project,
  { locked, scope, dryRun }: { locked: boolean; scope: Scope; dryRun?: boolean },
): Promise<Locked> {
  const command = locked ? 'lock' : 'unlock';
  return transact(project, { command, dryRun }, async (operation) => {
    const stacks = await operation.read();
    if (scope.reach === 'only') requireTracked(stacks, scope.branch, command);
    const branches = branchesIn(stacks, scope);
    const forge = await requireForge(project, locked ? 'st freeze' : 'st unfreeze');
    const [candidates, fork] = await Promise.all([
      readCandidates(forge, stacks, branches),
      findFork(project),
    ]);
    const open = new Map(
      [...pullRequestsOf(stacks, branches, candidates, fork)].filter(([, { state }]) => state === 'open'),
    );
    const lacking = branches.filter((branch) => !open.has(branch));
    if (locked && lacking.length > 0) {
      const { noun } = forge.kind;
      throw new StitchError('invalid', `There is no open ${noun} to keep a lock for ${listOf(lacking)}.`, {
        outcome: 'Nothing was locked.',
        hints: ['open one with `st submit`, or hold the branch in this clone alone with `st freeze`'],
      });
    }

    const changed = new Set(branches.filter((branch) => Boolean(stacks.meta(branch).locked) !== locked));
    for (const [branch, pullRequest] of open) {
      if (isLocked(pullRequest.body) === locked) continue;
      const change = { number: pullRequest.number, before: !locked, after: locked };
      await perform({ operation, forge, pullRequests: [pullRequest] }, prLock, change);
      changed.add(branch);
    }
    await operation.change((draft) => {
      for (const branch of draft.ordered(branches)) draft.updateMeta(branch, { locked });
    });
    return { branches: stacks.ordered(changed), operation: operation.id };
  });
}
