import { StitchError } from '../../core/errors.js';
import { describeObstacle, type Draft } from '../../engine/graph/draft.js';
import { correctedPositions } from '../../engine/restack/corrections.js';
import { planRestack, type Restacked, type RestackPlan } from '../../engine/restack/plan.js';
import { conflictOf } from '../../engine/restack/report.js';
import { describeConflict, reportOf, requireRestacked, restack } from '../../engine/restack/restack.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { CommitMade } from '../../engine/transaction/receipt.js';
import { unstagedPaths } from '../../git/rebase-resolution.js';
import { stage, type Staging } from '../../git/staging.js';

/** Staged changes that a draft has put into commits. */
export interface Taken {
  commit: CommitMade;
  staging: Staging;
  /** Some staged changes were not taken. */
  leavesStaged: boolean;
  /** The branches that now need a restack. */
  above: string[];
}

/** Call it before rewriting `branches`. Afterwards nothing would tell where a child that was rebased by hand begins. */
export async function prepareRewrite(draft: Draft, branches: string[]): Promise<void> {
  for (const branch of branches) {
    const obstacle = await draft.obstacleTo(branch);
    if (!obstacle) continue;
    throw new StitchError('refused', `${describeObstacle(branch, obstacle)}.`, {
      hints: [
        obstacle.reason === 'dirty'
          ? 'commit the changes there, or pass `--auto-stash-pop`'
          : 'run the command again once that worktree is free',
      ],
      details: { branch, worktree: obstacle.worktree },
    });
  }
  const children = (): string[] => branches.flatMap((branch) => draft.childrenOf(branch));
  const positions = await correctedPositions(draft, [...branches, ...children()]);
  for (const child of children()) draft.updateMeta(child, { base: positions.of(child).base });
}

/** Inside `operation.change`: plans the restack, and has the step hand the staged changes over to their commits. */
export async function takeStaged(operation: Operation, draft: Draft, taken: Taken): Promise<RestackPlan> {
  const { repo, dryRun } = operation;
  const plan = await planRestack(draft, taken.above);
  const conflict = plan.conflicts.find(({ branch }) => !draft.otherWorktreeOf(branch));
  if (conflict && !dryRun && !draft.autoStash) {
    const staysDirty = taken.leavesStaged || (!taken.staging && (await unstagedPaths(repo)).length > 0);
    if (staysDirty) {
      const message = `${describeConflict(conflictOf(conflict))}, and resolving it needs a clean work tree.`;
      throw new StitchError('refused', message, {
        hints: ['pass `--auto-stash-pop` to set your other changes aside meanwhile'],
        details: { ...conflictOf(conflict) },
      });
    }
  }
  if (!dryRun) await stage(repo.git, taken.staging);
  // A dry run has not staged them, so it would find the changes in their own way.
  const from = dryRun && taken.staging ? draft.plannedHead().oid : taken.commit.after;
  if (draft.here) operation.takeStaged(taken.commit, { path: draft.here.path, from });
  return plan;
}

/** After that step: opens a rebase if it left a conflict, and fails unless every branch is on its parent. */
export async function finishRestack<T extends object>(
  operation: Operation,
  plan: RestackPlan,
  result: T,
): Promise<T & { restacked: Restacked[]; operation: string | null }> {
  let report = reportOf(plan);
  if (plan.conflicts.length > 0 && !operation.dryRun) {
    const rest = await restack(operation, () => plan.unfinished);
    report = { ...rest, restacked: [...plan.restacked, ...rest.restacked] };
  }
  const finished = { ...result, restacked: report.restacked, operation: operation.id };
  requireRestacked(report, {
    outcome: operation.dryRun ? undefined : 'Your changes are committed; `st undo` brings them back.',
    details: finished,
  });
  return finished;
}
