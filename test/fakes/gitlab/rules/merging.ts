import { HEADS } from '../../common/git/refs.js';
import { forbidden, notAllowed, refuse, unauthorized } from '../state/errors.js';
import { headOf, type MergeOptions, type MergeRequest } from '../state/model.js';
import { closingIssues } from './issues.js';
import { markMerged, retarget } from './lifecycle.js';
import { moveBranch, react } from './pushes.js';
import {
  commitsOf,
  isLagging,
  shownStatus,
  shownVersion,
  squashes,
  targetTip,
  verdict,
} from './readiness.js';

const MOST_RETARGETED = 4;

export function demandMergeRight(mr: MergeRequest) {
  if (!mr.project.allows('merge', mr.target)) throw unauthorized();
}

export function checkSha(mr: MergeRequest, sha: string | undefined) {
  const { head } = shownVersion(mr);
  if (sha && sha !== head) throw refuse(409, `SHA does not match HEAD of source branch: ${head}`);
}

/** The merge button, with its refusals in GitLab's order. */
export function mergeNow(
  mr: MergeRequest,
  { sha, squash, ...options }: MergeOptions & { sha?: string; squash?: boolean },
) {
  const { settings } = mr.project.lab;
  const status = shownStatus(mr);
  const undecided = ['preparing', 'checking'].includes(status);
  if ((undecided ? verdict(mr) : status) !== 'mergeable' && !(undecided && verdict(mr) === 'conflict'))
    throw notAllowed();
  checkSha(mr, sha);
  if (settings.mergeTrains && settings.mergeTrainEnforced) {
    throw refuse(
      405,
      'This project requires merge requests to go through the merge train. Set auto_merge to true to add this merge request to the train.',
    );
  }
  if (squash) mr.squash = true;
  if (settings.squashOption === 'always' && !mr.squash)
    mr.mergeError = 'This project requires squashing commits when merge requests are accepted.';
  else if (isLagging(mr))
    mr.mergeError = 'Branch has been updated since the merge was requested. Please review the changes.';
  else if (!undecided && land(mr, options)) return;
  throw refuse(422, 'Branch cannot be merged');
}

/** Merges by the project's method. False for a conflict. A train may rebase what it merges. */
export function land(mr: MergeRequest, options: MergeOptions = {}): boolean {
  const { project } = mr;
  const { commits, merges, lab } = project;
  const tip = targetTip(mr);
  const tree = tip && merges.tree(tip, headOf(mr));
  if (!tree) return false;

  const { mergeMethod } = lab.settings;
  const squash = squashes(mr)
    ? commits.create(tree, [tip], options.squashMessage || mr.title, commitsOf(mr)[0]?.author).sha
    : null;
  const behind = mergeMethod !== 'merge' && !commits.contains(headOf(mr), tip);
  const source = squash ?? (behind ? merges.rebase(tip, headOf(mr)) : headOf(mr));
  if (!source) return false;
  const commit =
    mergeMethod === 'ff'
      ? null
      : commits.create(tree, [tip, source], options.message || mergeMessage(mr)).sha;
  const update = project.refs.move(HEADS + mr.target, commit ?? source);
  if (!update) return false;

  markMerged(mr, commit ?? (behind && !squash ? source : null), squash);
  react(project, [update]);
  mr.shouldRemoveSource = options.removeSource ?? null;
  if (options.removeSource ?? mr.removeSource)
    lab.later(lab.settings.cleanUpAfterRequests, () => removeSource(mr));
  return true;
}

function mergeMessage(mr: MergeRequest): string {
  const issues = closingIssues(mr).map((issue) => `#${issue.iid}`);
  return [
    `Merge branch '${mr.source}' into '${mr.target}'`,
    mr.title,
    ...(issues.length > 0 ? [`Closes ${issues.join(', ')}`] : []),
    `See merge request ${mr.project.path}!${mr.iid}`,
  ].join('\n\n');
}

/** A branch stays if it is protected, or has moved on since the merge. */
function removeSource(mr: MergeRequest) {
  const { project, sourceProject, source } = mr;
  if (sourceProject.protectionsOf(source).length > 0 || sourceProject.refs.branch(source) !== headOf(mr))
    return;
  moveBranch(sourceProject, source, null);
  if (sourceProject !== project) return;
  const children = project.mergeRequests.filter((each) => each.state === 'opened' && each.target === source);
  for (const child of children.slice(0, MOST_RETARGETED)) retarget(child, mr.target, { automatic: true });
}

export function startRebase(mr: MergeRequest) {
  const { project, sourceProject, source } = mr;
  if (!sourceProject.refs.branch(source)) throw forbidden('Source branch does not exist');
  if (!sourceProject.allows('push', source)) throw forbidden('Cannot push to source branch');
  if (mr.rebasing || mr.state !== 'opened') {
    throw refuse(
      409,
      'Failed to enqueue the rebase operation, possibly due to a long-lived transaction. Try again later.',
    );
  }
  mr.rebasing = true;
  mr.mergeError = null;
  project.lab.later(project.lab.settings.rebaseAfterRequests, () => {
    mr.rebasing = false;
    const tip = targetTip(mr);
    if (tip && project.commits.contains(headOf(mr), tip)) return;
    const rebased = tip && project.merges.rebase(tip, headOf(mr));
    if (!rebased)
      return void (mr.mergeError =
        'Rebase failed: Rebase locally, resolve all conflicts, then push the branch.');
    sourceProject.fetch(project, rebased);
    moveBranch(sourceProject, source, rebased);
  });
}
