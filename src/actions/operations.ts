import type { Project } from '../engine/project.js';
import { readFinishedReceipts } from '../engine/transaction/receipt-store.js';
import { viewOperation, type OperationView } from '../workflows/views/operation-view.js';

/** Newest first. */
export function listOperations({ repo }: Project, limit: number): { operations: OperationView[] } {
  return { operations: readFinishedReceipts(repo).slice(0, limit).map(viewOperation) };
}
