import type { RefUpdate } from '../../common/git/push-log.js';
import { HEADS } from '../../common/git/refs.js';
import type { Lab } from '../state/lab.js';
import { headOf, isDraft, titled, type MergeRequest } from '../state/model.js';
import type { Project } from '../state/project.js';
import { snapshot } from '../state/snapshots.js';
import { patchId, resetApprovals, resetsApprovals } from './approvals.js';
import { issuesClosedBy, setIssueState } from './issues.js';
import { announce, close, markMerged, reloadDiff, stopAutoMerge } from './lifecycle.js';
import { systemNote } from './notes.js';
import { updateHeadPipeline } from './pipelines.js';
import { commitsOf, markUnchecked, verdict } from './readiness.js';

const DRAFT_COMMIT = /^\s*(fixup!|squash!|draft:|\[draft\]|\(draft\))/i;

/** Clients push straight to the bare repositories, so the server looks before it does anything else. */
export function noticePushes(lab: Lab): Promise<unknown> {
  for (const project of lab.projects) {
    for (const updates of project.refs.changes()) react(project, updates);
  }
  return lab.publish();
}

/** Moves or deletes a branch on the server, with all that a push would set off. */
export function moveBranch(project: Project, branch: string, sha: string | null): boolean {
  const update = project.refs.move(HEADS + branch, sha);
  if (update) react(project, [update]);
  return update !== null;
}

/** GitLab handles the branches of one push in no fixed order. Targets come first here, which is the order that hurts. */
export function react(project: Project, updates: RefUpdate[]) {
  const { lab } = project;
  const pushes = updates
    .filter(({ ref }) => ref.startsWith(HEADS))
    .map((update) => ({ ...update, branch: update.ref.slice(HEADS.length) }));
  for (const { branch, before, after } of pushes) {
    for (const mr of lab.openMergeRequests()) {
      if (mr.project === project && mr.target === branch) followTarget(mr, before, after);
    }
  }
  for (const { branch, before, after } of pushes) {
    const own = lab.openMergeRequests().filter((mr) => mr.sourceProject === project && mr.source === branch);
    own.forEach(after ? followSource : close);
    if (!after) continue;
    if (before && project.issues.length > 0 && branch === project.refs.defaultBranch()) {
      const messages = project.commits.between(before, after).map((commit) => commit.message);
      for (const issue of issuesClosedBy(project, messages.join('\n'))) setIssueState(issue, 'closed');
    }
    lab.pushes.emit({ repo: project.path, branch, before, sha: after, mr: own[0] ? snapshot(own[0]) : null });
  }
}

function followTarget(mr: MergeRequest, before: string | null, after: string | null) {
  const { commits } = mr.project;
  const head = headOf(mr);
  markUnchecked(mr);
  if (!after) return;
  if (commits.contains(after, head) && commitsOf(mr).length > 0) {
    let bringer = commits.get(after);
    while (bringer.parents[0] && commits.contains(bringer.parents[0], head))
      bringer = commits.get(bringer.parents[0]);
    return markMerged(mr, bringer.sha);
  }
  const sourceStayed = mr.sourceProject.refs.branch(mr.source) === head;
  const rewritten = !before || !commits.contains(after, before);
  if (sourceStayed && (rewritten || commits.mergeBase(after, head) !== mr.versions[0].base)) reloadDiff(mr);
}

function followSource(mr: MergeRequest) {
  const { lab, commits } = mr.project;
  const [former] = mr.versions;
  if (mr.sourceProject.refs.branch(mr.source) === former.head) return;
  mr.stale = lab.settings.headLagReads > 0 ? { version: former, status: verdict(mr) } : null;
  mr.delays.head.start(lab.settings.headLagReads);
  mr.delays.approvals.start(lab.settings.approvalsSyncingReads);
  reloadDiff(mr);
  updateHeadPipeline(mr);
  stopAutoMerge(mr, 'the source branch was updated');
  mr.mergeError = null;

  const added = commitsOf(mr).filter(({ sha }) => !commits.contains(former.head, sha));
  if (added.length > 0) systemNote(mr, `added ${added.length} commit${added.length === 1 ? '' : 's'}`);
  const draft = added.find(({ message }) => DRAFT_COMMIT.test(message));
  if (draft && !isDraft(mr)) {
    mr.title = titled(mr.title, true);
    systemNote(mr, `marked this merge request as **draft** from ${draft.sha}`);
  }
  if (resetsApprovals(mr) && patchId(mr, former) !== patchId(mr, mr.versions[0])) {
    const approvers = [...mr.approvals.keys()].map((user) => `@${user}`).join(' and ');
    resetApprovals(mr);
    systemNote(mr, `reset approvals from ${approvers} by pushing to the branch`);
  }
  announce(mr, 'pushed', true);
}
