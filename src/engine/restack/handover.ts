import { StitchError } from '../../core/errors.js';
import { ranOutOfSpace, saysDiskIsFull } from '../../core/files.js';
import { changedPaths } from '../../git/changed-paths.js';
import { summarize } from '../../git/commit.js';
import { irreplaceableFiles } from '../../git/files-in-the-way.js';
import { outputOf, type GitResult } from '../../git/process.js';
import { reachOfPicks } from '../../git/rebase-reach.js';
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
import { resolveRevision } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { uncommittedPaths } from '../../git/worktrees.js';
import type { Draft } from '../graph/draft.js';
import type { Operation } from '../transaction/operation.js';
import type { Head } from '../transaction/receipt.js';
import { Collision } from '../transaction/worktree-step.js';
import { findCopying, findOpponent } from './opponent.js';
import { clearPaused, PAUSED_ADVICE, readPaused, savePaused, type FollowUp, type Paused } from './paused.js';
import type { Conflict, RestackPlan } from './plan.js';
import { conflictOf, describeConflict, DirtyHandoverError } from './report.js';

/** A conflict that is about to be handed to an ordinary git rebase. */
export interface Handover {
  conflict: Conflict;
  head: string;
  returnTo: Head;
  mustStash: boolean;
}

/** Refuses, before anything has moved, when uncommitted changes would stop the rebase or be lost to it. */
export async function prepareHandover(draft: Draft, conflict: Conflict): Promise<Handover> {
  const { git, gitDir } = draft.project.repo;
  // Files that were made during a pause stay where they are for the next one.
  const stashesUntracked = draft.autoStash && readPaused(gitDir) === null;
  const files = await uncommittedPaths(git, { untracked: stashesUntracked });
  if (files.length > 0 && !draft.autoStash) {
    const message = `${describeConflict(conflictOf(conflict))}, and resolving it needs a clean work tree.`;
    throw new DirtyHandoverError('refused', message, {
      hints: [
        'commit your changes and run `st restack`',
        'or run `st restack --auto-stash-pop` to set them aside meanwhile',
      ],
      details: { ...conflictOf(conflict), uncommitted: files },
    });
  }
  await requireNothingOverwritten(draft, conflict, files.length > 0);
  return {
    conflict,
    head: draft.head(conflict.branch),
    returnTo: draft.plannedHead(),
    mustStash: files.length > 0,
  };
}

/** A git rebase overwrites ignored files without a word, and which files those are changes with each pick. */
async function requireNothingOverwritten(
  { project: { repo }, objects, here }: Draft,
  conflict: Conflict,
  areUntrackedSafe: boolean,
): Promise<void> {
  if (!here?.oid) return;
  const { tip, conflict: stop } = conflict.replay;
  await objects.store.flush();
  const reach = await Promise.all([
    changedPaths(repo.git, here.oid, tip),
    reachOfPicks(
      repo.git,
      stop.remaining.map(({ oid }) => oid),
      tip,
    ),
  ]);
  const inTheWay = await irreplaceableFiles(repo.git, reach.flat(), repo.hash, { areUntrackedSafe });
  if (!inTheWay) return;
  const error = new Collision(here.path, inTheWay);
  error.message = `${describeConflict(conflictOf(conflict))}, and resolving it needs a git rebase.\n${error.message}`;
  throw error;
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
  const earlier = readPaused(repo.gitDir);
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
    mergeParents: replay.conflict.mergeParents,
    joins: replay.conflict.joins,
    rewrites: replay.rewrites,
    dropped: replay.dropped,
    remaining: plan.unfinished.filter((name) => name !== branch),
    trunk: plan.trunk,
    autoStash: operation.options.autoStash === true,
    returnTo,
    followUp,
    follows: earlier ? { ...earlier, follows: undefined, continuing: undefined } : undefined,
    lostReceipt: earlier?.lostReceipt,
  };
  // The rebase moves HEAD behind the transaction's back; this is where undo and abort bring it.
  receipt.head ??= { before: returnTo, after: returnTo };
  operation.save();
  if (mustStash && repo.root !== null) await operation.setAside(repo.root);
  await operation.objects.store.flush();
  beginOpening(repo.gitDir, replay.conflict.remaining);
  savePaused(repo.gitDir, paused);

  const result = await startRebase(repo, branch, replay.tip, paused.mergeParents !== undefined);
  if (wasCutShort(repo, result)) {
    // Closing the operation takes the rebase back.
    discreditStop(repo);
    operation.isPaused = earlier !== null;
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

/** Whether a signal or a full disk ended git between two stops. */
export function wasCutShort(repo: Repository, result: GitResult): boolean {
  if (result.code === 0) return false;
  if (hasStoppedAtPick(repo)) return saysDiskIsFull(result.stderr);
  return result.code === null || ranOutOfSpace(repo.gitDir, result.stderr);
}

/** Marks the operation as waiting for the user, and says what for. */
export async function stoppedError(
  operation: Operation,
  { branch, parent, parentTip }: Paused,
  result: GitResult | null,
): Promise<StitchError> {
  operation.isPaused = true;
  const files = await unmergedPaths(operation.repo);
  const pick = stoppedPick(operation.repo);
  const draft = await operation.read();
  const copying = pick === null ? null : await findCopying(draft, branch, pick);
  const commit =
    pick === null ? null : (copying?.original ?? summarize(await draft.objects.store.commit(pick)));
  const tip = await resolveRevision(operation.repo.git, 'HEAD');
  const against = pick === null ? null : await findOpponent(draft, branch, { pick, tip, parentTip, files });
  const message =
    commit && files.length > 0
      ? `${describeConflict({ branch, parent, commit, files, against, trunk: copying?.trunk })}.`
      : `The rebase of ${branch} stopped:\n${result ? outputOf(result) : files.join('\n')}`;
  const advice = (await unmarkedConflicts(operation.repo)).map((conflict) => conflict.advice);
  return new StitchError('conflict', [message, ...advice].join('\n'), {
    ...PAUSED_ADVICE,
    details: { branch, parent, commit, files, against, paused: true },
  });
}
