import type { Restacked } from '../../engine/restack/plan.js';
import type { MergeMethod } from '../../forge/forge.js';
import type { MovedTicket } from '../tickets/deliver.js';
import type { MergeStrategy } from './input.js';

/** What a merge did, with pull requests or without. In a dry run, what it would do. */
export interface Merged {
  /** As `forge.kind` names it. Null for a local merge. */
  forge: string | null;
  trunk: string;
  method: MergeMethod;
  strategy: MergeStrategy;
  /** Bottom first. `number` is null for a local merge. */
  merged: { branch: string; number: number | null; commit: string | null }[];
  /** What is not ready, and why. */
  waiting: { branch: string; number: number; reasons: string[] }[];
  pushed: string[];
  deletedOnRemote: string[];
  deleted: string[];
  restacked: Restacked[];
  tickets: MovedTicket[];
  operation: string | null;
}

export function nothingMerged(
  trunk: string,
  method: MergeMethod,
  strategy: MergeStrategy = 'cascade',
  forge: string | null = null,
): Merged {
  return {
    forge,
    trunk,
    method,
    strategy,
    merged: [],
    waiting: [],
    pushed: [],
    deletedOnRemote: [],
    deleted: [],
    restacked: [],
    tickets: [],
    operation: null,
  };
}
