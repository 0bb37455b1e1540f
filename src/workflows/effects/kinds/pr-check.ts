import type { CommitCheck, PullRequest } from '../../../forge/forge.js';
import type { Write } from '../effect.js';
import { forgeOf } from '../pull-request.js';

/** Stitch's own commit statuses are upkeep. */
export const prCheck: Write<CommitCheck & { pullRequest: PullRequest }> = {
  apply: (context, { pullRequest, ...check }) => forgeOf(context).setCheck(pullRequest, check),
};
