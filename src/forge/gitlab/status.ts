import type { PullRequestStatus } from '../forge.js';
import { ORDER_CHECK } from '../order-check.js';
import type { MergeRequests } from './merge-requests.js';
import { readPipeline, WHOLE_PIPELINE } from './pipeline.js';
import type { RestMergeRequest } from './shapes.js';

interface Approvals {
  approved_by: unknown[] | null;
  /** Only where approvals can be required. */
  approvals_left?: number;
}

const UNDECIDED = ['preparing', 'unchecked', 'checking', 'approvals_syncing'];
/** Other fields tell a conflict and a draft. */
const NO_OBJECTION = ['mergeable', 'conflict', 'draft_status', 'not_open'];

/** GitLab has yet to work out whether it can merge. */
export function isUndecided(request: RestMergeRequest): boolean {
  return request.state === 'locked' || UNDECIDED.includes(request.detailed_merge_status);
}

/** `request` must have been read by itself. It gives one reason at a time, so pipeline and reviews are read too. */
export async function readStatus(api: MergeRequests, request: RestMergeRequest): Promise<PullRequestStatus> {
  const mustPass = (await api.project()).only_allow_merge_if_pipeline_succeeds === true;
  const [pipeline, reviews] = await Promise.all([
    readPipeline(api, request, mustPass),
    readReviews(api, request),
  ]);
  const checks = pipeline?.checks ?? [];
  // A status that found no pipeline to join has made one, in which nothing was tested.
  const hasRun = pipeline !== null && !(checks.length === 1 && checks[0]?.name === ORDER_CHECK);
  const reason = request.detailed_merge_status;
  // The pipeline ended between two reads, or has only just been made.
  const isLagging =
    pipeline?.isUnsettled ||
    (reason === 'ci_still_running' && !checks.some(({ state }) => state === 'pending'));
  // It also says `has_conflicts` of one that has no commits.
  const conflicts = reason === 'conflict' || (request.has_conflicts && reason !== 'commits_status');
  return {
    checks,
    requiredChecks: mustPass && !hasRun ? [WHOLE_PIPELINE] : [],
    ...reviews,
    mergeable: isUndecided(request) ? 'unknown' : conflicts ? 'conflicting' : 'yes',
    mergeState: isUndecided(request) || isLagging ? 'unknown' : objectionIn(reason),
  };
}

/** The list of reasons grows, and one that is not known here blocks. */
function objectionIn(reason: string): PullRequestStatus['mergeState'] {
  if (reason === 'need_rebase') return 'behind';
  return NO_OBJECTION.includes(reason) ? 'clean' : 'blocked';
}

async function readReviews(
  api: MergeRequests,
  { iid, reviewers, detailed_merge_status: reason }: RestMergeRequest,
): Promise<Pick<PullRequestStatus, 'review' | 'approvals'>> {
  const doing = `read the reviews of !${iid}`;
  const [given, verdicts] = await Promise.all([
    api.client.read<Approvals>(doing, `${api.route(iid)}/approvals`),
    // On the free tier a request for changes blocks nothing, and shows only here.
    reviewers?.length ? api.client.list<{ state: string }>(doing, `${api.route(iid)}/reviewers`) : [],
  ]);
  const approvals = given.approved_by?.length ?? 0;
  if (reason === 'requested_changes' || verdicts.some(({ state }) => state === 'requested_changes'))
    return { review: 'changes_requested', approvals };
  if (reason === 'not_approved' || given.approvals_left) return { review: 'required', approvals };
  return { review: approvals > 0 ? 'approved' : null, approvals };
}
