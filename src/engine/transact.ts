import { requireIdle } from './idle.js';
import type { Project } from './project.js';
import { Operation, type OperationOptions } from './transaction/operation.js';

/** Runs `work` as one operation that `st undo` can reverse. Every command that changes something starts here. */
export async function transact<T>(
  project: Project,
  options: OperationOptions,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  await requireIdle(project, options.dryRun);
  return (await Operation.begin(project, options)).run(work);
}
