import { headOf, isDraft, type MergeRequest } from '../state/model.js';
import { approvalsLeft, approvalsRequired } from './approvals.js';
import { hasOpenThreads } from './notes.js';
import { currentPipeline, isActive, statusOf } from './pipelines.js';

export const targetTip = (mr: MergeRequest) => mr.project.refs.branch(mr.target);

export function commitsOf(mr: MergeRequest, { start, head } = mr.versions[0]) {
  return mr.project.commits.between(start, head);
}

const isBroken = (mr: MergeRequest) =>
  !targetTip(mr) || !mr.sourceProject.refs.branch(mr.source) || commitsOf(mr).length === 0;

/** GitLab says the same of an MR that has no commits or lacks a branch. */
export const hasConflicts = (mr: MergeRequest) =>
  isBroken(mr) || mr.project.merges.tree(targetTip(mr)!, headOf(mr)) === null;

export const threadsBlock = (mr: MergeRequest) =>
  mr.project.lab.settings.discussionsMustBeResolved && hasOpenThreads(mr);

export function squashes(mr: MergeRequest): boolean {
  const { squashOption } = mr.project.lab.settings;
  return squashOption === 'always' || (squashOption !== 'never' && mr.squash);
}

/** The first reason that stands in the way, or `mergeable`. The pipeline comes last. */
export function verdict(mr: MergeRequest): string {
  const { lab, commits } = mr.project;
  if (mr.state !== 'opened') return 'not_open';
  if (lab.paid && mr.changesRequestedBy.size > 0) return 'requested_changes';
  if (approvalsLeft(mr) > 0) return 'not_approved';
  if (mr.blockedBy) return mr.blockedBy;
  if (isDraft(mr)) return 'draft_status';
  if (isBroken(mr)) return 'commits_status';
  if (threadsBlock(mr)) return 'discussions_not_resolved';
  if (lab.settings.mergeMethod !== 'merge' && !commits.contains(headOf(mr), targetTip(mr)!))
    return 'need_rebase';
  if (hasConflicts(mr)) return 'conflict';
  return pipelineVerdict(mr);
}

/** Auto-merge waits for a pipeline even where the project does not ask for one. */
function pipelineVerdict(mr: MergeRequest): string {
  const { pipelineMustSucceed, skippedPipelineSucceeds } = mr.project.lab.settings;
  const pipeline = currentPipeline(mr);
  if (!pipelineMustSucceed && !(mr.autoMerge && pipeline)) return 'mergeable';
  const status = pipeline ? statusOf(pipeline) : 'missing';
  if (status === 'success' || (status === 'skipped' && skippedPipelineSucceeds)) return 'mergeable';
  return isActive(status) ? 'ci_still_running' : 'ci_must_pass';
}

export const isLagging = (mr: MergeRequest) =>
  mr.stale !== null && mr.delays.head.holdsUp(mr.project.lab.currentRequest);

export const shownVersion = (mr: MergeRequest) => (isLagging(mr) ? mr.stale!.version : mr.versions[0]);

/** `detailed_merge_status` as this request sees it. Only a `recheck` gets an unchecked MR checked. */
export function shownStatus(mr: MergeRequest, { recheck = true } = {}): string {
  const waits = (delay: keyof MergeRequest['delays']) =>
    mr.delays[delay].holdsUp(mr.project.lab.currentRequest);
  if (mr.state !== 'opened') return 'not_open';
  if (isLagging(mr)) return mr.stale!.status;
  if (waits('preparing')) return 'preparing';
  if (mr.unchecked && !recheck) return 'unchecked';
  mr.unchecked = false;
  if (waits('checking')) return 'checking';
  return approvalsRequired(mr) > 0 && waits('approvals') ? 'approvals_syncing' : verdict(mr);
}

export function markUnchecked(mr: MergeRequest) {
  mr.unchecked = true;
  mr.delays.checking.start(mr.project.lab.settings.checkingReads);
}
