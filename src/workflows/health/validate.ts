import { StitchError } from '../../core/errors.js';
import { plural } from '../../core/text.js';
import { Draft } from '../../engine/graph/draft.js';
import type { Project } from '../../engine/project.js';
import { Operation } from '../../engine/transaction/operation.js';
import { PastRecords } from '../past-records.js';
import { repairBases } from './bases.js';
import { readFieldsOnForge, restoreDroppedFields, type FieldsOnForge } from './dropped-fields.js';
import { repairParents } from './parents.js';
import type { Problem } from './problem.js';
import { findVanishedWorktrees, rescueCommits, type VanishedWorktree } from './vanished-worktrees.js';

export interface Validated {
  /** The tracked branches that were checked. */
  branches: string[];
  /** Branches whose metadata is from a newer Stitch. */
  unchecked: string[];
}

/** Fails with `corrupt`, and `details.problems`, if `fixStacks` has anything to do. */
export async function validateStacks(project: Project): Promise<Validated> {
  const operation = await Operation.begin(project, { command: 'validate', dryRun: true });
  return operation.run(async () => {
    const draft = await operation.read();
    const onForge = await readFieldsOnForge(draft);
    const problems = await planRepairs(withoutWarnings(draft), onForge, findVanishedWorktrees(project.repo));
    if (problems.length === 0) return { branches: draft.all(), unchecked: [...draft.problems().keys()] };
    const lines = problems.map(({ message }) => `${message}.`);
    throw new StitchError('corrupt', [`Found ${plural(problems.length, 'problem')}:`, ...lines].join('\n'), {
      hints: ['see the repairs with `st fix --dry-run`, and make them with `st fix`'],
      details: { problems },
    });
  });
}

export async function planRepairs(
  draft: Draft,
  onForge: FieldsOnForge,
  vanished: VanishedWorktree[],
): Promise<Problem[]> {
  for (const [branch, { reason, isNewerFormat }] of draft.problems()) {
    if (isNewerFormat)
      draft.project.repo.host.reporter.warn(`${branch} was left out: ${reason}. Upgrade Stitch to use it.`);
  }
  const past = new PastRecords(draft.objects.store, draft.snapshot);
  const problems = await repairParents(draft, past);
  // A new base is part of the repair of a branch that got a new record or parent.
  const repaired = new Set(problems.filter(({ kind }) => kind !== 'renamed').map(({ branch }) => branch));
  problems.push(
    ...(await repairBases(draft, past)).filter(({ branch }) => !repaired.has(branch)),
    ...(await restoreDroppedFields(draft, past, onForge)),
  );
  for (const worktree of vanished) problems.push(await rescueCommits(draft, worktree));
  return problems;
}

/** The engine words its warnings as things it has done. Findings go through the repository's own host. */
function withoutWarnings({ project, snapshot, objects, worktrees }: Draft): Draft {
  const ignore = (): void => undefined;
  const reporter = { progress: ignore, note: ignore, warn: ignore, debug: ignore };
  return new Draft({ ...project, host: { ...project.host, reporter } }, snapshot, objects, worktrees, false);
}
