import { StitchError } from '../../core/errors.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { Position } from '../../engine/replay/own-work.js';
import type { Restacked } from '../../engine/restack/plan.js';
import { mustKeep, NO_REWRITE, REBASE_HINT } from '../../workflows/reshape/pushed-commits.js';

/** Whether `st modify` amends the branch's last commit or adds one, and the message to use if there is one. */
export function chooseCommit(
  draft: Draft,
  branch: string,
  position: Position,
  asked: { commit?: boolean; message?: string; edit?: boolean; hasChanges: boolean },
): { amend: boolean; message: string | null } {
  const { history, range } = position;
  const message = asked.message ?? null;
  // With no commit of its own, amending would rewrite the parent's.
  if (asked.commit || range.length === 0) return { amend: false, message };
  if (mustKeep(draft, position, range.slice(0, 1))) {
    const why = `The last commit of ${branch} is pushed, and ${NO_REWRITE}`;
    if (asked.hasChanges)
      draft.project.host.reporter.warn(`${why}, so your changes get a commit of their own.`);
    else if (message !== null || asked.edit) {
      throw new StitchError('refused', `${why}.`, {
        hints: ["edit the PR's title and description instead", REBASE_HINT],
        details: { branch },
      });
    }
    return { amend: false, message: message ?? `Update ${branch}` };
  }
  if (!asked.hasChanges || !history.hasMerges(range.slice(0, 1))) return { amend: true, message };
  draft.project.host.reporter.warn(
    `The last commit of ${branch} is a merge, where an edit would be hidden, so your changes get a commit of their own.`,
  );
  return { amend: false, message: message ?? `Update ${branch}` };
}

export interface ModifyInput {
  message?: string;
  all?: boolean;
  /** Add a commit instead of amending the last. */
  commit?: boolean;
  /** The branch to change, if not the current one. */
  into?: string;
  edit?: boolean;
  noVerify?: boolean;
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface Modified {
  branch: string;
  head: string;
  amended: boolean;
  restacked: Restacked[];
  operation: string | null;
}
