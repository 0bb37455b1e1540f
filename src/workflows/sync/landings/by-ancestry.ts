import { LANDED, landedOrKept, type Survey } from './survey.js';

const MOVED_BY_HAND = /^(merge|pull|rebase|reset|branch: Reset)/;
const CREATED_BY_HAND = /^branch: Created/;
const GAINED_A_COMMIT = /^(commit|cherry-pick|revert|am)/;

/**
 * Finds branches whose very commits are on trunk, as after a merge commit or a fast-forward.
 * A branch counts when any of `trunkTips` holds its head.
 */
export async function judgeByAncestry(
  survey: Survey,
  trunkTips: string[] = [survey.trunk.sharedTip],
): Promise<void> {
  const { draft, fates } = survey;
  for (const branch of survey.branches) {
    const { base, pushed } = draft.meta(branch);
    const head = draft.head(branch);
    if (base === null || base === head || survey.mergedPullRequestOf(branch)) continue;
    if (survey.pullRequests.get(branch)?.state === 'open') continue;

    if (trunkTips.some((tip) => survey.history.isAncestor(head, tip))) {
      if (!neverHadCommits(survey, branch)) fates.set(branch, LANDED);
    } else if (pushed !== null && leavesTrunkAtOwnCommit(survey, branch, base, pushed)) {
      fates.set(branch, landedOrKept(pushed, await survey.commitsNotIn(branch, pushed)));
    }
  }
}

/** Whether trunk has the branch up to `pushed`, as opposed to the branch having pulled trunk up to there. */
function leavesTrunkAtOwnCommit(survey: Survey, branch: string, base: string, pushed: string): boolean {
  if (!survey.isOnTrunk(pushed)) return false;
  const isFork = pushed === survey.forkOf(survey.draft.head(branch));
  const wasPulled = survey
    .reflogOf(branch)
    .some(({ oid, message }) => oid === pushed && MOVED_BY_HAND.test(message));
  return isFork && !wasPulled && pushed !== base && survey.history.isAncestor(base, pushed);
}

/** An empty branch is on trunk too, once plain git has brought it up to date or made it anew. */
function neverHadCommits(survey: Survey, branch: string): boolean {
  const messages = survey.reflogOf(branch).map(({ message }) => message);
  if (messages.some((message) => GAINED_A_COMMIT.test(message))) return false;
  const [latest = ''] = messages;
  const isAsPushed = survey.draft.meta(branch).pushed === survey.draft.head(branch);
  return MOVED_BY_HAND.test(latest) || (CREATED_BY_HAND.test(latest) && !isAsPushed);
}
