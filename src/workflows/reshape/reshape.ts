import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { ensure, rewritable } from '../../engine/graph/preconditions.js';
import type { Project } from '../../engine/project.js';
import { correctRecords } from '../../engine/restack/corrections.js';
import { adoptOrphanedChildren } from '../../engine/restack/orphans.js';
import type { Restacked } from '../../engine/restack/plan.js';
import { DirtyHandoverError } from '../../engine/restack/report.js';
import { requireRestacked, restack } from '../../engine/restack/restack.js';
import { transact } from '../../engine/transact.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { prLabel } from '../../forge/registry.js';
import { requireFreeToMove } from './pushed-commits.js';

export interface ReshapeOptions {
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface Reshaped {
  /** The branches that were made or given a new place, parents first. */
  branches: { name: string; parent: string }[];
  deleted: string[];
  restacked: Restacked[];
  operation: string | null;
}

/** Edits the draft, and returns the branches to restack together with all that stands on them. */
export type Shape = (draft: Draft, operation: Operation) => Promise<string[]>;

/** Runs one change of shape, and the restack that it needs, as one transaction. */
export function reshape(
  project: Project,
  command: string,
  { autoStash = false, dryRun }: ReshapeOptions,
  shape: Shape,
): Promise<Reshaped> {
  return transact(project, { command, dryRun, autoStash }, (operation) => reshapeIn(operation, shape));
}

export async function reshapeIn(operation: Operation, shape: Shape): Promise<Reshaped> {
  let changes: Pick<Reshaped, 'branches' | 'deleted'> = { branches: [], deleted: [] };
  const prepare = async (draft: Draft): Promise<string[]> => {
    await adoptOrphanedChildren(draft, draft.all());
    await correctRecords(draft);
    const parents = new Map(draft.all().map((name) => [name, draft.parentOf(name)]));
    const roots = await shape(draft, operation);
    const placed = draft.all().filter((name) => parents.get(name) !== draft.parentOf(name));
    changes = {
      branches: placed.map((name) => ({ name, parent: draft.parentOf(name) })),
      deleted: [...parents.keys()].filter((name) => !draft.exists(name)),
    };
    return roots.flatMap((name) => [name, ...draft.descendantsOf(name)]);
  };
  const report = await restack(operation, prepare).catch((error: unknown) => {
    if (error instanceof DirtyHandoverError && operation.id === null)
      error.hints = ['commit your changes first, or pass `--auto-stash-pop` to set them aside meanwhile'];
    throw error;
  });
  const reshaped = { ...changes, restacked: report.restacked, operation: operation.id };
  requireRestacked(report, { details: reshaped });
  return reshaped;
}

/**
 * Gives branches new parents. Each first has its own commits pinned down, as afterwards history
 * would mislead: a new parent may still hold those very commits.
 */
export async function reparent(draft: Draft, parents: Map<string, string>): Promise<void> {
  const branches = [...parents.keys()];
  await ensure(draft, branches, rewritable);
  await requireFreeToMove(draft, parents);
  const bases = await basesOf(draft, branches);
  for (const [branch, parent] of parents)
    draft.updateMeta(branch, { parent, base: bases.get(branch), pinned: draft.head(branch) });
}

/** Records where each child's own commits begin, before its parent is rewritten, renamed or merged away. */
export async function settleChildren(draft: Draft, parents: string[]): Promise<void> {
  const bases = await basesOf(
    draft,
    parents.flatMap((parent) => draft.childrenOf(parent)),
  );
  for (const [child, base] of bases) draft.updateMeta(child, { base });
}

async function basesOf(draft: Draft, branches: string[]): Promise<Map<string, string>> {
  if (branches.length === 0) return new Map();
  await draft.objects.store.flush();
  const positions = await Positions.load(draft, branches);
  return new Map(branches.map((branch) => [branch, positions.of(branch).base]));
}

/** A branch that goes leaves its PR behind. */
export function warnOfPullRequest(draft: Draft, branch: string, fate: string): void {
  const { pr } = draft.meta(branch);
  if (pr?.state === 'open') draft.project.host.reporter.warn(`${prLabel(pr)} for ${branch} ${fate}.`);
}
