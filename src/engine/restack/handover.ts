import { StitchError } from '../../core/errors.js';
import { ranOutOfSpace, saysDiskIsFull } from '../../core/files.js';
import { summarize } from '../../git/commit.js';
import { outputOf, type GitResult } from '../../git/process.js';
import { unmarkedConflicts } from '../../git/rebase-resolution.js';
import {
  beginOpening,
  discreditStop,
  endOpening,
  hasStoppedAtPick,
  rebaseOnto,
  startRebase,
  stoppedPick,
  unmergedPaths,
} from '../../git/rebase.js';
import type { Repository } from '../../git/repository.js';
import { uncommittedPaths } from '../../git/worktrees.js';
import type { Draft } from '../graph/draft.js';
import type { Operation } from '../transaction/operation.js';
import type { Head } from '../transaction/receipt.js';
import { clearPaused, PAUSED_ADVICE, savePaused, type FollowUp, type Paused } from './paused.js';
import type { Conflict, RestackPlan } from './plan.js';
import { conflictOf, describeConflict } from './report.js';

/** A conflict that is about to be handed to an ordinary git rebase. */
export interface Handover {
  conflict: Conflict;
  head: string;
  returnTo: Head;
  mustStash: boolean;
}

/** Refuses, before anything has moved, when uncommitted changes would keep the rebase from starting. */
export async function prepareHandover(draft: Draft, conflict: Conflict): Promise<Handover> {
  const files = await uncommittedPaths(draft.project.repo.git, { untracked: draft.autoStash });
  if (files.length > 0 && !draft.autoStash) {
    const message = `${describeConflict(conflictOf(conflict))}, and resolving it needs a clean work tree.`;
    throw new StitchError('refused', message, {
      hints: [
        'commit your changes and run `st restack`',
        'or run `st restack --auto-stash-pop` to set them aside meanwhile',
      ],
      details: { ...conflictOf(conflict), uncommitted: files },
    });
  }
  return {
    conflict,
    head: draft.head(conflict.branch),
    returnTo: draft.plannedHead(),
    mustStash: files.length > 0,
  };
}

/**
 * Opens the rebase and throws. It returns only when git got through by itself, as it can with a merge
 * driver or a submodule that needs the real work tree.
 */
export async function handOver(
  operation: Operation,
  plan: RestackPlan,
  { conflict, head, returnTo, mustStash }: Handover,
  followUp: FollowUp | null,
): Promise<Paused> {
  const { repo, receipt } = operation;
  const { branch, parent, parentTip, replay } = conflict;
  const paused: Paused = {
    operation: receipt.id,
    command: receipt.command,
    branch,
    parent,
    head,
    parentTip,
    onto: replay.tip,
    picks: replay.conflict.remaining.map(({ oid }) => oid),
    standsFor: replay.conflict.standsFor,
    rewrites: replay.rewrites,
    dropped: replay.dropped,
    remaining: plan.unfinished.filter((name) => name !== branch),
    trunk: plan.trunk,
    autoStash: operation.options.autoStash === true,
    returnTo,
    followUp,
  };
  // The rebase moves HEAD behind the transaction's back; this is where undo and abort bring it.
  receipt.head ??= { before: returnTo, after: returnTo };
  operation.save();
  if (mustStash && repo.root !== null) await operation.setAside(repo.root);
  await operation.objects.store.flush();
  beginOpening(repo.gitDir, replay.conflict.remaining);
  savePaused(repo.gitDir, paused);

  const result = await startRebase(repo, branch, replay.tip);
  if (wasCutShort(repo, result)) {
    // Closing the operation takes the rebase back.
    discreditStop(repo);
    operation.isPaused = false;
    throw repo.git.failure(['rebase'], result);
  }
  endOpening(repo.gitDir);
  if (rebaseOnto(repo) !== null) throw await stoppedError(operation, paused, result);
  if (result.code === 0) return paused;
  clearPaused(repo.gitDir);
  operation.isPaused = false;
  const message = `${describeConflict(conflictOf(conflict))}, and git would not start a rebase:`;
  throw new StitchError('refused', `${message}\n${outputOf(result)}`, {
    hints: ['fix the cause, then run `st restack`'],
  });
}

function wasCutShort(repo: Repository, result: GitResult): boolean {
  if (result.code === 0) return false;
  if (hasStoppedAtPick(repo)) return saysDiskIsFull(result.stderr);
  return result.code === null || ranOutOfSpace(repo.gitDir, result.stderr);
}

/** Marks the operation as waiting for the user, and says what for. */
export async function stoppedError(
  operation: Operation,
  { branch, parent }: Paused,
  result: GitResult | null,
): Promise<StitchError> {
  operation.isPaused = true;
  const files = await unmergedPaths(operation.repo);
  const pick = stoppedPick(operation.repo);
  const commit = pick === null ? null : summarize(await operation.objects.store.commit(pick));
  const message =
    commit && files.length > 0
      ? `${describeConflict({ branch, parent, commit, files })}.`
      : `The rebase of ${branch} stopped:\n${result ? outputOf(result) : files.join('\n')}`;
  const advice = (await unmarkedConflicts(operation.repo)).map((conflict) => conflict.advice);
  return new StitchError('conflict', [message, ...advice].join('\n'), {
    ...PAUSED_ADVICE,
    details: { branch, parent, commit, files, paused: true },
  });
}
