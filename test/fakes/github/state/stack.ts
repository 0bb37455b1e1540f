import type { Pull } from './pull.js';
import type { MergeMethod } from './settings.js';

/** One of GitHub's own stacks. */
export interface Stack {
  id: number;
  number: number;
  base: string;
  /** Bottom first, merged ones included. */
  pulls: Pull[];
  createdAt: string;
}

export interface AsyncMergeRequest {
  sha?: string;
  method: MergeMethod;
  action: 'default' | 'direct_merge' | 'merge_queue';
  title?: string;
  message?: string;
  bypassRules: boolean;
  /** It named a method, a title or a message. */
  isCustom: boolean;
}

export interface AsyncMerge extends AsyncMergeRequest {
  uuid: string;
  pull: Pull;
  sha: string;
  token: string | null;
  /** Requests that have been answered since it was accepted. */
  reads: number;
  result:
    | { status: 'pending' | 'enqueued' }
    | { status: 'merged'; commit: string }
    | { status: 'failed'; reason: string };
}

export const stackOf = (pull: Pull) => pull.repo.stacks.find((stack) => stack.pulls.includes(pull));
