import { refuse } from '../state/errors.js';
import { headOf, type MergeRequest } from '../state/model.js';
import { snapshot, type MergeRequestEvent } from '../state/snapshots.js';
import { resetApprovals, resetsApprovals } from './approvals.js';
import { closingIssues, setIssueState } from './issues.js';
import { systemNote } from './notes.js';
import { markUnchecked, targetTip } from './readiness.js';

export const carOf = (mr: MergeRequest) => mr.project.cars.find((car) => car.mr === mr && !car.merged);

export function announce(mr: MergeRequest, action: MergeRequestEvent['action'], startsPipeline = false) {
  mr.updatedAt = mr.project.lab.now();
  mr.project.lab.events.emit({ action, mr: snapshot(mr), startsPipeline });
}

/** Takes a new version of the diff from where the two branches are. */
export function reloadDiff(mr: MergeRequest) {
  const { project, sourceProject } = mr;
  const head = sourceProject.refs.branch(mr.source) ?? headOf(mr);
  project.fetch(sourceProject, head);
  const start = targetTip(mr) ?? head;
  const base = project.commits.mergeBase(start, head) ?? start;
  mr.versions.unshift({ id: project.lab.nextId(), head, start, base, createdAt: project.lab.now() });
  project.refs.stage(`refs/merge-requests/${mr.iid}/head`, head);
  markUnchecked(mr);
}

export function refuseDuplicate(mr: MergeRequest, target = mr.target) {
  const twin = mr.project.mergeRequests.find(
    (other) =>
      other !== mr &&
      other.state === 'opened' &&
      other.sourceProject === mr.sourceProject &&
      other.source === mr.source &&
      other.target === target,
  );
  if (twin)
    throw refuse(409, [`Another open merge request already exists for this source branch: !${twin.iid}`]);
}

/** Without a reason, it is the user's own doing. */
export function stopAutoMerge(mr: MergeRequest, reason?: string) {
  if (!mr.autoMerge) return;
  const car = carOf(mr);
  mr.autoMerge = null;
  if (car) mr.project.cars.splice(mr.project.cars.indexOf(car), 1);
  const what = car
    ? 'removed this merge request from the merge train'
    : `${reason ? 'aborted' : 'canceled'} the automatic merge`;
  systemNote(mr, reason ? `${what} because ${reason}` : what);
}

/** `automatic` is GitLab's own, after it has merged the target and deleted it. */
export function retarget(mr: MergeRequest, target: string, { automatic = false } = {}) {
  const former = mr.target;
  if (target === former) return;
  mr.target = target;
  systemNote(
    mr,
    automatic
      ? `deleted the \`${former}\` branch. This merge request now targets the \`${target}\` branch`
      : `changed target branch from \`${former}\` to \`${target}\``,
  );
  if (mr.state !== 'opened') return;
  reloadDiff(mr);
  stopAutoMerge(mr, 'the target branch was changed');
  if (resetsApprovals(mr)) resetApprovals(mr);
  if (automatic) mr.headPipeline = null;
  announce(mr, 'retargeted', !automatic);
}

export function close(mr: MergeRequest) {
  const { lab } = mr.project;
  if (mr.state !== 'opened') return;
  stopAutoMerge(mr, 'the merge request was closed');
  mr.state = 'closed';
  mr.closed = { by: lab.user, at: lab.now() };
  announce(mr, 'closed');
}

export function reopen(mr: MergeRequest) {
  if (mr.state !== 'closed') return;
  refuseDuplicate(mr);
  mr.state = 'opened';
  mr.closed = null;
  reloadDiff(mr);
  announce(mr, 'reopened');
}

export function markMerged(mr: MergeRequest, commit: string | null, squash: string | null = null) {
  const { lab } = mr.project;
  const car = carOf(mr);
  if (car) car.merged = true;
  mr.state = 'merged';
  mr.merged = { by: lab.user, at: lab.now(), commit, squash };
  mr.autoMerge = mr.mergeError = mr.stale = null;
  for (const issue of closingIssues(mr)) setIssueState(issue, 'closed');
  announce(mr, 'merged');
}
