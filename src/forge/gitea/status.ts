import { nullIfMissing } from '../api/failure.js';
import type { Check, CommitCheck, PullRequestStatus } from '../forge.js';
import { expandPatterns } from './check-patterns.js';
import type { RepoApi } from './client.js';
import { isDraft } from './convert.js';
import type { GiteaRules } from './protection.js';
import { readReviews, standingVerdicts } from './reviews.js';
import type { CommitStatus, Pull } from './shapes.js';

const STATES: Partial<Record<string, Check['state']>> = {
  success: 'passed',
  warning: 'passed',
  skipped: 'passed',
  failure: 'failed',
  error: 'failed',
};

export async function readStatus(
  api: RepoApi,
  pull: Pull,
  headSha: string,
  rulesOfBase: Promise<GiteaRules>,
): Promise<PullRequestStatus> {
  const [rules, reviews, statuses] = await Promise.all([
    rulesOfBase,
    readReviews(api, pull.number),
    // A fork's commit is unknown here for a moment after its push.
    api
      .all<CommitStatus>(`read the checks of #${pull.number}`, `/commits/${headSha}/status`)
      .catch(nullIfMissing),
  ]);
  const requiredChecks = expandPatterns(rules.requiredChecks, statuses?.map(({ context }) => context) ?? []);
  const verdicts = standingVerdicts(reviews).filter(({ official }) => official);
  const approvals = verdicts.filter(
    ({ state, stale }) => state === 'APPROVED' && !(stale && rules.ignoresStaleApprovals),
  ).length;
  let review: PullRequestStatus['review'] = approvals > 0 ? 'approved' : null;
  if (approvals < rules.requiredApprovals) review = 'required';
  if (verdicts.some(({ state }) => state === 'REQUEST_CHANGES')) review = 'changes_requested';

  const mergeState = statuses && rules.mustBeUpToDate && (await isBehind(api, pull)) ? 'behind' : 'clean';
  return {
    checks: (statuses ?? []).map(({ context, status, target_url: url }) => ({
      name: context,
      state: STATES[status] ?? 'pending',
      required: requiredChecks.includes(context),
      // The address of an Actions job has no host.
      url: url && URL.canParse(url, pull.html_url) ? new URL(url, pull.html_url).href : null,
      id: null,
      workflow: null,
    })),
    requiredChecks,
    review,
    approvals,
    // A conflict looks just like a check that is under way. Of a draft, Gitea says nothing either way.
    mergeable: pull.mergeable || isDraft(pull) ? 'yes' : 'unknown',
    mergeState: statuses ? mergeState : 'unknown',
  };
}

export async function setCommitStatus(
  api: RepoApi,
  number: number,
  { commit, name, state, description }: CommitCheck,
): Promise<void> {
  const wanted = state === 'passed' ? 'success' : 'pending';
  const statuses = await api.all<CommitStatus>(`read the checks of #${number}`, `/commits/${commit}/status`);
  if (statuses.some(({ context, status }) => context === name && status === wanted)) return;
  const body = { context: name, state: wanted, description };
  await api.set(`set ${name} on #${number}`, { method: 'POST', path: `/statuses/${commit}`, body });
}

/** `merge_base` lags a push, so where it differs the commits decide. */
export async function isBehind(
  api: RepoApi,
  { number, state, base, head, merge_base }: Pull,
): Promise<boolean> {
  if (state !== 'open' || merge_base === base.sha) return false;
  const query = { sha: base.sha, not: head.sha, limit: 1, ...BARE_COMMITS };
  return (await api.read<unknown[]>(`compare #${number} with its base`, '/commits', query)).length > 0;
}

/** Spares the server a diff of each commit. */
export const BARE_COMMITS = { stat: false, verification: false, files: false };
