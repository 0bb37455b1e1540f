import type { Draft } from '../../engine/graph/draft.js';
import type { PullRequest } from '../../forge/forge.js';
import { summarize, type CommitSummary } from '../../git/commit.js';
import type { Folded } from './folded.js';
import { judgeByAncestry } from './landings/by-ancestry.js';
import { judgeByContent } from './landings/by-content.js';
import { judgeByPullRequest } from './landings/by-pull-request.js';
import { Survey, type Fate } from './landings/survey.js';
import { warnOfUnlanded } from './unlanded.js';

export interface Landings {
  /** Branches whose every commit is on trunk. */
  landed: string[];
  /** Branches that landed and were then added to, with the commits that have not landed. */
  kept: { branch: string; commits: CommitSummary[] }[];
  /** Branches whose PR was merged into a branch beneath them, and that hold nothing else. */
  folded: Folded[];
}

/**
 * Finds what has reached the trunk of its own stack, and corrects bases so that a restack never replays it.
 * `formerlyPushed` has each branch's `pushed` from before this sync took in the remote's news.
 */
export async function findLandings(
  draft: Draft,
  pullRequests: Map<string, PullRequest>,
  formerlyPushed: Map<string, string | null>,
): Promise<Landings> {
  const result: Landings = { landed: [], kept: [], folded: [] };
  for (const trunk of new Set(draft.all().map((branch) => draft.trunkOf(branch))))
    await addLandings(await Survey.load(draft, trunk, pullRequests, formerlyPushed), result);
  return result;
}

async function addLandings(survey: Survey, result: Landings): Promise<void> {
  const { draft, pullRequests } = survey;
  for (const branch of survey.branches)
    if (draft.hasLanded(branch)) survey.fates.set(branch, { outcome: 'landed' });
  await judgeByAncestry(survey);
  await judgeByPullRequest(survey);
  await judgeByContent(survey);

  for (const branch of survey.branches) await warnOfUnlanded(survey, branch);
  for (const [branch, base] of await correctedBases(survey)) draft.updateMeta(branch, { base });
  for (const branch of survey.branches) {
    const fate = survey.fates.get(branch);
    if (fate?.outcome === 'landed') result.landed.push(branch);
    if (fate?.outcome === 'folded' && fate.extra.length === 0)
      result.folded.push({ branch, into: fate.into });
    if (fate?.outcome === 'reused') draft.updateMeta(branch, { pr: null });
    if (fate?.outcome !== 'kept') continue;
    result.kept.push({ branch, commits: fate.extra.map(summarize) });
    // After an amend, only the version that landed can show the next sync what is missing from trunk.
    if (!pullRequests.has(branch) && !survey.history.isAncestor(fate.sent, draft.head(branch)))
      draft.updateMeta(branch, { pushed: fate.sent });
  }
}

/** New bases for branches that were merged in part, and for the children of any that were merged. */
async function correctedBases(survey: Survey): Promise<Map<string, string>> {
  const { draft, fates } = survey;
  const bases = new Map<string, string>();
  for (const branch of survey.branches) {
    const fate = fates.get(branch);
    if (fate?.outcome === 'landed') continue;
    if (fates.has(draft.parentOf(branch))) {
      await survey.findParentIn(branch);
      bases.set(branch, survey.positionOf(branch).base);
    }
    const lastMerged = fate && lastMergedCommit(survey, branch, fate);
    if (lastMerged) bases.set(branch, lastMerged);
  }
  return bases;
}

function lastMergedCommit(
  survey: Survey,
  branch: string,
  { extra }: Exclude<Fate, { outcome: 'landed' }>,
): string | undefined {
  const { range } = survey.positionOf(branch);
  return range.find((oid) => !extra.some((commit) => survey.history.isAncestor(commit.oid, oid)));
}
