import type { Draft } from '../../engine/graph/draft.js';
import type { Trunk } from '../../engine/graph/trunk.js';
import type { PullRequest } from '../../forge/forge.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import { judgeByAncestry } from './landings/by-ancestry.js';
import { judgeByContent } from './landings/by-content.js';
import { judgeByPullRequest } from './landings/by-pull-request.js';
import { Survey, type Verdict } from './landings/survey.js';

export interface Landings {
  /** Branches whose every commit is on trunk. */
  landed: string[];
  /** Branches that landed and were then added to, with the commits that have not landed. */
  kept: { branch: string; commits: CommitSummary[] }[];
}

/**
 * Finds what has reached trunk, and corrects bases so that a restack never replays it.
 * `formerlyPushed` has each branch's `pushed` from before this sync took in the remote's news.
 */
export async function findLandings(
  draft: Draft,
  trunk: Trunk,
  pullRequests: Map<string, PullRequest>,
  formerlyPushed: Map<string, string | null>,
): Promise<Landings> {
  const result: Landings = { landed: [], kept: [] };
  if (draft.all().length === 0) return result;
  const survey = await Survey.load(draft, trunk, pullRequests, formerlyPushed);
  for (const branch of draft.all())
    if (draft.hasLanded(branch)) survey.verdicts.set(branch, { outcome: 'landed' });
  await judgeByAncestry(survey);
  await judgeByPullRequest(survey);
  await judgeByContent(survey);

  for (const [branch, base] of await correctedBases(survey)) draft.updateMeta(branch, { base });
  for (const branch of draft.all()) {
    const verdict = survey.verdicts.get(branch);
    if (verdict?.outcome === 'landed') result.landed.push(branch);
    if (verdict?.outcome === 'reused') draft.updateMeta(branch, { pr: null });
    if (verdict?.outcome !== 'kept') continue;
    result.kept.push({ branch, commits: verdict.extra.map(summarize) });
    // After an amend, only the version that landed can show the next sync what is missing from trunk.
    if (!pullRequests.has(branch) && !survey.history.isAncestor(verdict.sent, draft.head(branch)))
      draft.updateMeta(branch, { pushed: verdict.sent });
  }
  return result;
}

/** New bases for branches that were merged in part, and for the children of any that were merged. */
async function correctedBases(survey: Survey): Promise<Map<string, string>> {
  const { draft, verdicts } = survey;
  const bases = new Map<string, string>();
  for (const branch of draft.all()) {
    const verdict = verdicts.get(branch);
    if (verdict?.outcome === 'landed') continue;
    if (verdicts.has(draft.parentOf(branch))) {
      await survey.findParentIn(branch);
      bases.set(branch, survey.positionOf(branch).base);
    }
    const lastMerged = verdict && lastMergedCommit(survey, branch, verdict);
    if (lastMerged) bases.set(branch, lastMerged);
  }
  return bases;
}

function lastMergedCommit(
  survey: Survey,
  branch: string,
  { extra }: Exclude<Verdict, { outcome: 'landed' }>,
): string | undefined {
  const { range } = survey.positionOf(branch);
  return range.find((oid) => !extra.some((commit) => survey.history.isAncestor(commit.oid, oid)));
}
