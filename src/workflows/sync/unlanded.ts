// What sync says of a branch whose PR is over and whose work is not on trunk.
import { plural, shellWord, shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { subjectOf } from '../../git/commit.js';
import type { Survey } from './landings/survey.js';

/** How many of trunk's commits after a merge are searched for its revert. */
const MOST_SEARCHED = 200;

/** Call it once every fate is known. */
export async function warnOfUnlanded(survey: Survey, branch: string): Promise<void> {
  const pullRequest = survey.pullRequests.get(branch);
  if (!pullRequest || pullRequest.state === 'open') return;
  const outcome = survey.outcomeOf(branch);
  let warning: string | null;
  if (outcome === 'landed') warning = await describeRevert(survey, branch, pullRequest);
  else if (outcome) return;
  else if (pullRequest.state === 'closed') warning = describeClosed(survey.draft, branch, pullRequest);
  else warning = await describeAstray(survey, branch, pullRequest);
  if (warning) survey.draft.project.host.reporter.warn(warning);
}

function describeClosed(draft: Draft, branch: string, pullRequest: PullRequest): string {
  const name = shellWord(branch);
  const another = draft.meta(branch).frozen ? '' : ` open another with \`st submit --branch ${name}\`,`;
  return `${prLabel(pullRequest)} for ${branch} was closed without being merged. Reopen it at ${pullRequest.url},${another} or drop the branch with \`st delete ${name}\`.`;
}

/** Most often it was merged into the leftover branch of a parent that had landed before it. */
async function describeAstray(
  survey: Survey,
  branch: string,
  pullRequest: PullRequest,
): Promise<string | null> {
  const { draft, trunk } = survey;
  const { base, headSha } = pullRequest;
  const into = draft.localNameOf(base);
  // Its base has yet to take the merge in here.
  if (draft.isTracked(into) && survey.pullRequests.get(into)?.state === 'open') return null;
  const count = survey.positionOf(branch).range.length - (await survey.commitsNotIn(branch, headSha)).length;
  if (count === 0) return null;
  return (
    `${prLabel(pullRequest)} was merged into ${base}, but ${trunk.name} lacks its ${plural(count, 'commit')}, so ${branch} stays. ` +
    `\`st submit --branch ${shellWord(branch)}\` proposes the work again.`
  );
}

/** Git and the forges all name the commit or the PR that a revert takes back. */
async function describeRevert(
  survey: Survey,
  branch: string,
  pullRequest: PullRequest,
): Promise<string | null> {
  const { history, store, trunk } = survey;
  const { mergeCommit } = pullRequest;
  if (mergeCommit === null || !survey.isOnTrunk(mergeCommit)) return null;
  const later = await store.commits(history.between([mergeCommit], trunk.sharedTip).slice(-MOST_SEARCHED));
  const revertOf = (oid: string, subject: string): (typeof later)[number] | undefined =>
    later.find(
      (commit) =>
        commit.message.toString().includes(`This reverts commit ${oid}`) ||
        subjectOf(commit).startsWith(`Revert "${subject}"`),
    );
  const revert = revertOf(mergeCommit, pullRequest.title);
  if (!revert || revertOf(revert.oid, subjectOf(revert))) return null;
  const again = `st create ${shellWord(`${branch}-again`)}`;
  const mainline = revert.parents.length > 1 ? '-m 1 ' : '';
  return (
    `${prLabel(pullRequest)} for ${branch} landed, and was then reverted by ${shortId(revert.oid)} ${subjectOf(revert)}. ` +
    `To bring the work back, run \`${again}\` on ${trunk.name}, then \`git revert ${mainline}${shortId(revert.oid)}\`.`
  );
}
