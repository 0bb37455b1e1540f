import {
  hasConflicts,
  shownStatus,
  shownVersion,
  squashes,
  targetTip,
  threadsBlock,
} from '../../rules/readiness.js';
import { isDraft, referenceOf, type MergeRequest, type Version } from '../../state/model.js';
import { issuableShape, userShape, usersShape } from './basics.js';
import { pipelineShape } from './pipelines.js';

/** An entry of a list, which has no pipeline and no `diff_refs`. */
export function listedShape(mr: MergeRequest, { recheck = false } = {}) {
  const { lab } = mr.project;
  const status = shownStatus(mr, { recheck });
  const undecided = { preparing: 'checking', checking: 'checking', unchecked: 'unchecked' }[status];
  const conflicts = !undecided && mr.state === 'opened' && hasConflicts(mr);
  return {
    ...issuableShape(mr),
    merged_by: userShape(lab, mr.merged?.by),
    merge_user: userShape(lab, mr.merged?.by ?? mr.autoMerge?.user),
    merged_at: mr.merged?.at ?? null,
    target_branch: mr.target,
    source_branch: mr.source,
    reviewers: usersShape(lab, mr.reviewers.keys()),
    source_project_id: lab.projects.includes(mr.sourceProject) ? mr.sourceProject.id : null,
    target_project_id: mr.project.id,
    draft: isDraft(mr),
    work_in_progress: isDraft(mr),
    merge_when_pipeline_succeeds: mr.autoMerge !== null,
    merge_status: undecided ?? (conflicts ? 'cannot_be_merged' : 'can_be_merged'),
    detailed_merge_status: status,
    merge_after: null,
    sha: shownVersion(mr).head,
    merge_commit_sha: mr.merged?.commit ?? null,
    squash_commit_sha: mr.merged?.squash ?? null,
    should_remove_source_branch: mr.shouldRemoveSource,
    force_remove_source_branch: mr.removeSource,
    prepared_at: status === 'preparing' ? null : mr.createdAt,
    ...(mr.sourceProject !== mr.project && { allow_collaboration: mr.allowCollaboration }),
    reference: referenceOf(mr),
    squash: mr.squash,
    squash_on_merge: squashes(mr),
    has_conflicts: conflicts,
    blocking_discussions_resolved: !threadsBlock(mr),
  };
}

export function mergeRequestShape(mr: MergeRequest) {
  const listed = listedShape(mr, { recheck: true });
  const { base, head, start } = shownVersion(mr);
  const prepared = listed.prepared_at !== null;
  return {
    ...listed,
    subscribed: true,
    changes_count: prepared ? String(filesOf(mr, shownVersion(mr)).length) : null,
    head_pipeline: prepared && mr.headPipeline ? pipelineShape(mr.headPipeline) : null,
    diff_refs: prepared ? { base_sha: base, head_sha: head, start_sha: start } : null,
    merge_error: mr.mergeError,
    user: { can_merge: mr.project.allows('merge', mr.target) },
  };
}

function filesOf({ project }: MergeRequest, { base, head }: Version) {
  return project.commits.related(base, head) ? project.diffs.sinceMergeBase(base, head) : [];
}

export function commitsBehind(mr: MergeRequest): number {
  const tip = targetTip(mr);
  return tip ? mr.project.commits.between(shownVersion(mr).head, tip).length : 0;
}

export function versionShape(mr: MergeRequest, version: Version) {
  return {
    id: version.id,
    head_commit_sha: version.head,
    base_commit_sha: version.base,
    start_commit_sha: version.start,
    created_at: version.createdAt,
    merge_request_id: mr.id,
    state: version.base === version.head ? 'empty' : 'collected',
    real_size: String(filesOf(mr, version).length),
  };
}
