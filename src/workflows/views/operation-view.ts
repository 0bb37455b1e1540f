import { readPaused } from '../../engine/restack/paused.js';
import { isRemoteEffect } from '../../engine/transaction/receipt-shape.js';
import type { Receipt, RefChange, RemoteEffect } from '../../engine/transaction/receipt.js';
import { subjectOfRef } from '../../engine/transaction/reversal.js';

export interface OperationView {
  id: string;
  command: string;
  startedAt: string;
  state: Receipt['state'] | 'paused';
  worktree: string | null;
  branches: string[];
  refs: RefChange[];
  remote: RemoteEffect[];
  /** The kind of each write outside this clone's refs, those under `remote` included. */
  effects: string[];
}

export function viewOperation({
  id,
  command,
  startedAt,
  state,
  worktree,
  refs,
  effects,
}: Receipt): OperationView {
  const isPaused = readPaused(worktree.gitDir)?.operation === id;
  const branches = [...new Set(refs.map(({ ref }) => subjectOfRef(ref)))];
  return {
    id,
    command,
    startedAt,
    state: isPaused ? 'paused' : state,
    worktree: worktree.path,
    branches,
    refs,
    remote: effects.filter(isRemoteEffect),
    effects: effects.map(({ kind }) => kind),
  };
}
