import { StitchError } from '../../core/errors.js';
import { finishedRebaseTip } from '../../git/rebase.js';
import { HEADS } from '../../git/refs.js';
import type { Draft } from '../graph/draft.js';
import type { TrunkChoice } from '../graph/trunk.js';
import type { Operation } from '../transaction/operation.js';
import type { Head } from '../transaction/receipt.js';
import { handOver, prepareHandover } from './handover.js';
import { clearPaused, type FollowUp, type Paused } from './paused.js';
import { planRestack, type Conflict, type Restacked } from './plan.js';
import { reportOf, type RestackReport } from './report.js';
import { restoreAuthorsAndMessages } from './restore-messages.js';

export { describeConflict, reportOf, requireRestacked, type RestackReport } from './report.js';

export interface RestackOptions {
  trunk?: TrunkChoice;
  /** `pause` opens a git rebase for the user; `skip` leaves the branch as it is. */
  onConflict?: 'pause' | 'skip';
  followUp?: FollowUp | null;
}

/** Picks the branches to restack, after making any other edit to the draft that belongs in the same step. */
export type Prepare = (draft: Draft) => string[] | Promise<string[]>;

/**
 * Restacks in one step of `operation`. On a conflict it keeps the branches that are done, opens a
 * git rebase and throws. Branches that could not move are in the report: see `requireRestacked`.
 */
export async function restack(
  operation: Operation,
  prepare: Prepare,
  options: RestackOptions = {},
): Promise<RestackReport> {
  const { plan, handover } = await operation.change(async (draft) => {
    const plan = await planRestack(draft, await prepare(draft), options.trunk);
    const pauses = options.onConflict !== 'skip' && !operation.dryRun && draft.here !== undefined;
    const conflict = pauses ? plan.conflicts.find(({ branch }) => !draft.otherWorktreeOf(branch)) : undefined;
    return { plan, handover: conflict && (await prepareHandover(draft, conflict)) };
  });
  if (!handover) return reportOf(plan);

  try {
    const paused = await handOver(operation, plan, handover, options.followUp ?? null);
    const rest = await restackAfterRebase(operation, paused, { goHome: true });
    return { ...rest, restacked: [...plan.restacked, ...rest.restacked] };
  } catch (error) {
    if (error instanceof StitchError) error.details.restacked ??= plan.restacked;
    throw error;
  }
}

/** Pauses at a conflict that no restack met. Once it is resolved, what stands on the branch is restacked. */
export async function pauseAt(
  operation: Operation,
  conflict: Conflict,
  trunk: TrunkChoice,
): Promise<RestackReport> {
  const { handover, unfinished } = await operation.change(async (draft) => ({
    handover: await prepareHandover(draft, conflict),
    unfinished: draft.descendantsOf(conflict.branch),
  }));
  const plan = { restacked: [], held: [], conflicts: [conflict], unfinished, trunk };
  return restackAfterRebase(operation, await handOver(operation, plan, handover, null), { goHome: true });
}

/** Goes on after the git rebase of a paused operation has ended. `goHome` returns to the branch it began on. */
export async function restackAfterRebase(
  operation: Operation,
  paused: Paused,
  options: Pick<RestackOptions, 'onConflict'> & { goHome: boolean },
): Promise<RestackReport> {
  const { branch, head: before } = paused;
  const rebased = await adoptRebase(operation, paused);
  const done: Restacked[] = [];
  const report = await restack(
    operation,
    async (draft) => {
      if (draft.isTracked(branch)) {
        // Once the user has built on the rebased commits, they are no longer this operation's to rewrite.
        const left = draft.head(branch) === rebased ? await restoreAuthorsAndMessages(draft, paused) : [];
        await (
          await import('./before-pause.js')
        ).accountForEarlierSteps(draft, operation.receipt.refs, paused);
        draft.updateMeta(branch, { base: paused.parentTip, pinned: null });
        if (paused.joins) draft.updateMeta(branch, { pushed: paused.joins, pinned: draft.head(branch) });
        draft.rewrites.push(...paused.rewrites);
        const dropped = [...paused.dropped, ...left];
        done.push({ branch, parent: draft.parentOf(branch), before, after: draft.head(branch), dropped });
      }
      if (options.goHome) goHome(draft, paused.returnTo);
      return paused.joins ? [branch, ...paused.remaining] : paused.remaining;
    },
    { trunk: paused.trunk, onConflict: options.onConflict, followUp: paused.followUp },
  );
  if (!operation.dryRun) clearPaused(operation.repo.gitDir);
  return { ...report, restacked: [...done, ...report.restacked] };
}

/** Makes the move of a finished rebase part of the operation, without any commit that was added since. */
export async function adoptRebase(
  operation: Operation,
  { branch, head, onto }: Paused,
): Promise<string | null> {
  const after = await finishedRebaseTip(operation.repo, branch, onto);
  const ref = HEADS + branch;
  // A continue that was cut short may have adopted it already, and rewritten it since.
  const recorded = operation.receipt.refs.find((change) => change.ref === ref);
  if (!recorded || recorded.after === head) operation.adopt({ ref, before: head, after });
  return after;
}

export function goHome(draft: Draft, home: Head): void {
  if (home.branch === null) draft.detach(home.oid);
  else if (draft.exists(home.branch) && !draft.otherWorktreeOf(home.branch)) draft.checkout(home.branch);
}
