import { StitchError } from '../core/errors.js';
import { requireIdle } from '../engine/idle.js';
import type { Project } from '../engine/project.js';
import { readPaused, type Paused } from '../engine/restack/paused.js';
import type { Restacked } from '../engine/restack/plan.js';
import { requireRestacked } from '../engine/restack/report.js';
import { continuePaused, fateOf, requireNotAborting, resumeOperation } from '../engine/restack/resume.js';
import type { Operation } from '../engine/transaction/operation.js';
import { stageResolution } from '../git/rebase-resolution.js';

export interface Continued<Submitted> {
  command: string;
  /** The branch that was paused, then those that waited for it. */
  branches: string[];
  restacked: Restacked[];
  /** The result of the submit that the conflict held up, if any. */
  submitted: Submitted | null;
  operation: string | null;
}

/** Finishes the whole operation that a conflict paused. `submit` runs the submit that it held up, if any. */
export async function continueOperation<Submitted = never>(
  project: Project,
  { all, dryRun }: { all: boolean; dryRun: boolean },
  submit?: (operation: Operation, input: unknown) => Promise<Submitted>,
): Promise<Continued<Submitted>> {
  const paused = await requirePaused(project, 'continue');
  requireNotAborting(paused);
  const fate = await fateOf(project.repo, paused);
  if (fate === 'abandoned') {
    await requireIdle(project, dryRun);
    throw nothingPaused('continue');
  }
  const summary = {
    command: paused.command,
    branches: [paused.branch, ...paused.remaining],
    operation: paused.operation,
  };
  if (dryRun) return { ...summary, restacked: [], submitted: null };

  return (await resumeOperation(project, paused)).run(async (operation) => {
    operation.isPaused = true;
    if (all && fate === 'open') await stageResolution(project.repo, operation.receipt.id);
    const report = await continuePaused(operation, paused);
    requireRestacked(report);
    const { followUp } = paused;
    const submitted =
      submit && followUp?.action === 'submit' ? await submit(operation, followUp.input) : null;
    return { ...summary, restacked: report.restacked, submitted };
  });
}

export async function requirePaused(project: Project, verb: string): Promise<Paused> {
  const paused = readPaused(project.repo.gitDir);
  if (paused) return paused;
  await requireIdle(project);
  throw nothingPaused(verb);
}

function nothingPaused(verb: string): StitchError {
  return new StitchError('failed', `There is nothing to ${verb}: no operation is paused in this worktree.`, {
    hints: [
      verb === 'abort'
        ? 'reverse a finished operation with `st undo`'
        : 'see what needs restacking with `st ls`',
    ],
  });
}
