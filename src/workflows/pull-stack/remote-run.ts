import type { Operation } from '../../engine/transaction/operation.js';
import type { BranchRules, Forge, PullRequest } from '../../forge/forge.js';
import type { Publisher } from '../remote/publish.js';
import type { MovedTicket } from '../tickets/deliver.js';

/** One command that works on a stack as the forge has it, with no local branch. */
export interface RemoteRun {
  operation: Operation;
  forge: Forge;
  publisher: Publisher;
  /** Trunk's. */
  rules: BranchRules;
  input: { noDelete?: boolean; ignoreBlockers?: boolean };
  /** Filled in as things happen, so that a failure can report them too. */
  result: {
    trunk: string;
    merged: { number: number | null }[];
    pushed: string[];
    deletedOnRemote: string[];
    tickets: MovedTicket[];
  };
  /** The PRs as they are at this moment. */
  reread(pullRequests: PullRequest[]): Promise<PullRequest[]>;
  /** Is told of each push, with the PR as `reread` gave it just before. */
  onPush?(before: PullRequest, head: string): void;
}
