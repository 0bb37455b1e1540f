import { lineageOf } from '../../../engine/replay/equivalence.js';
import { findLanded } from '../../../engine/replay/landed.js';
import { mergesLeftOut } from '../../../engine/replay/merge-copies.js';
import type { PullRequest } from '../../../forge/forge.js';
import type { Commit } from '../../../git/commit.js';
import { LANDED, landedOrKept, type Fate, type Survey } from './survey.js';

/** Judges branches whose PR has merged. That alone is not landing: it may have merged into another branch. */
export async function judgeByPullRequest(survey: Survey): Promise<void> {
  const { history, fates } = survey;
  // Trunk, and the heads of PRs that have reached it: whatever was merged into one of these has too.
  const landedTips = [survey.trunk.sharedTip];
  for (const branch of survey.branches) {
    const pullRequest = survey.mergedPullRequestOf(branch);
    if (!pullRequest) continue;
    const merge = mergeCommitOf(pullRequest);
    if (landedTips.some((tip) => history.isAncestor(merge, tip))) {
      landedTips.push(pullRequest.headSha);
      fates.set(branch, await judgeLanded(survey, branch, pullRequest));
      if (survey.isOnTrunk(merge)) await markCarriedAncestors(survey, branch, pullRequest);
      continue;
    }
    const into = await findTaker(survey, branch, pullRequest);
    if (into === null) continue;
    const { extra } = await compareWithMerged(survey, branch, pullRequest);
    extra.push(...(await leftOutOf(survey, branch, pullRequest)));
    fates.set(branch, { outcome: 'folded', into, extra });
  }
}

/** The branch beneath that holds a merged PR's work in this clone. */
async function findTaker(survey: Survey, branch: string, pullRequest: PullRequest): Promise<string | null> {
  const { draft, history } = survey;
  const merge = mergeCommitOf(pullRequest);
  const target = draft.localNameOf(pullRequest.base);
  const isBeneath = draft.ancestorsOf(branch).includes(target);
  const into = isBeneath ? target : draft.parentOf(branch);
  if (history.isAncestor(merge, draft.head(into))) return into;
  if (!isBeneath || survey.mergedPullRequestOf(into)) return null;
  // It may have been rewritten since it took the merge in.
  const { base, range } = survey.positionOf(branch);
  if (range.length === 0) return into;
  const head = history.isAncestor(base, pullRequest.headSha) ? pullRequest.headSha : draft.head(branch);
  return (await findLanded(survey.store, history, draft.head(into), [{ base, head }])).size > 0 ? into : null;
}

/** The branch's merge commits whose work the forge dropped. With none, all of the PR is accounted for. */
async function leftOutOf(survey: Survey, branch: string, pullRequest: PullRequest): Promise<Commit[]> {
  const { draft, history, store } = survey;
  const leftOut = await mergesLeftOut(store, history, pullRequest.headSha, mergeCommitOf(pullRequest));
  if (leftOut.length === 0) draft.objects.ledger.settle(pullRequest.headSha);
  return leftOut.filter(({ oid }) => survey.positionOf(branch).range.includes(oid));
}

/** Commits that change something on top of their own PR's merge are new work, as after a revert, however alike. */
async function madeAgain(survey: Survey, branch: string, merge: string): Promise<Commit[]> {
  const { draft, history, store } = survey;
  const { base, range } = survey.positionOf(branch);
  if (range.length === 0 || !range.every((oid) => history.isAncestor(merge, oid))) return [];
  const [before, after] = await store.commits([base, draft.head(branch)]);
  return before?.tree === after?.tree ? [] : store.commits(range);
}

function mergeCommitOf({ mergeCommit, headSha }: PullRequest): string {
  return mergeCommit ?? headSha;
}

async function judgeLanded(survey: Survey, branch: string, pullRequest: PullRequest): Promise<Fate> {
  const { draft, history } = survey;
  const { sent, extra } = await compareWithMerged(survey, branch, pullRequest);
  const head = draft.head(branch);
  extra.push(...(await leftOutOf(survey, branch, pullRequest)));
  const again = await madeAgain(survey, branch, mergeCommitOf(pullRequest));
  if (again.length > 0) return { outcome: 'reused', extra: again };
  const standsOnItsMerge = head !== sent && history.isAncestor(mergeCommitOf(pullRequest), head);
  const isSameBranch = survey.wasEverAt(branch, sent) || survey.wasEverAt(branch, draft.meta(branch).pushed);
  if (standsOnItsMerge && (extra.length > 0 || !isSameBranch)) return { outcome: 'reused', extra };
  return landedOrKept(sent, extra);
}

/** The branch's commits that the PR lacked, and the version of the branch that stood for the PR here. */
async function compareWithMerged(
  survey: Survey,
  branch: string,
  { headSha }: PullRequest,
): Promise<{ sent: string; extra: Commit[] }> {
  const { draft, history, store } = survey;
  const extra = await survey.commitsNotIn(branch, headSha);
  const [pushed] = survey.pushedVersionsOf(branch);
  const wasRewrittenElsewhere =
    pushed !== undefined && !survey.wasEverAt(branch, headSha) && !history.isAncestor(headSha, pushed);
  if (extra.length === 0 || !wasRewrittenElsewhere) return { sent: headSha, extra };

  // A pushed commit gives way to the version of it that merged. One that was left out does not.
  const unpushed = new Set((await survey.commitsNotIn(branch, pushed)).map(({ oid }) => oid));
  const merged = await store.commits(history.between([draft.head(branch)], headSha));
  const lineages = new Set(merged.map(lineageOf));
  return {
    sent: pushed,
    extra: extra.filter((commit) => unpushed.has(commit.oid) || !lineages.has(lineageOf(commit))),
  };
}

/** A PR that merges straight into trunk takes along the branches beneath it. */
async function markCarriedAncestors(survey: Survey, branch: string, { headSha }: PullRequest): Promise<void> {
  for (const ancestor of survey.draft.ancestorsOf(branch)) {
    if (survey.outcomeOf(ancestor) === 'landed' || survey.positionOf(ancestor).range.length === 0) continue;
    if ((await survey.commitsNotIn(ancestor, headSha)).length === 0) survey.fates.set(ancestor, LANDED);
  }
}
