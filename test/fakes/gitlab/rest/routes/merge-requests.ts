import { editMergeRequest, openMergeRequest } from '../../rules/editing.js';
import { closingIssues } from '../../rules/issues.js';
import { commitsOf, isLagging, shownVersion } from '../../rules/readiness.js';
import { forbidden, found, refuse } from '../../state/errors.js';
import { isDraft, type MergeRequest } from '../../state/model.js';
import { ROLES } from '../../state/settings.js';
import { changesOf, CREATABLE, EDITABLE, filtered, FILTERS } from '../issuables.js';
import { atLeastOne, type Declared } from '../parameters.js';
import { created, is, mergeRequestAt, ok, paged, PAGED, route, type Call } from '../route.js';
import { commitShape, issueShape } from '../shapes/basics.js';
import { commitsBehind, listedShape, mergeRequestShape, versionShape } from '../shapes/merge-requests.js';

const OWN: Declared = {
  reviewer_ids: 'integers',
  squash: 'boolean',
  remove_source_branch: 'boolean',
  allow_collaboration: 'boolean',
};
const UPDATE: Declared = { ...EDITABLE, ...OWN, target_branch: 'string' };
const LIST: Declared = {
  ...FILTERS,
  state: ['opened', 'closed', 'locked', 'merged', 'all'],
  source_branch: 'string',
  source_project_id: 'integer',
  target_branch: 'string',
  reviewer_username: 'string',
  wip: ['yes', 'no'],
  with_merge_status_recheck: 'boolean',
};

function changes(call: Call) {
  const { lab, params } = call;
  return {
    ...changesOf(call),
    target: params.target_branch,
    reviewers: params.reviewer_ids && lab.usersWith(params.reviewer_ids),
    squash: params.squash,
    removeSource: params.remove_source_branch,
    allowCollaboration: params.allow_collaboration,
  };
}

function list(call: Call) {
  const { project, params } = call;
  const wanted = (mr: MergeRequest) =>
    is(params.source_branch, mr.source) &&
    is(params.target_branch, mr.target) &&
    is(params.source_project_id, mr.sourceProject.id) &&
    is(params.wip, isDraft(mr) ? 'yes' : 'no') &&
    (!params.reviewer_username || mr.reviewers.has(params.reviewer_username));
  const recheck = params.with_merge_status_recheck;
  return paged(call, filtered(call, project.mergeRequests.filter(wanted)), (mr) =>
    listedShape(mr, { recheck }),
  );
}

/** It is posted to the project that has the source branch. */
function create(call: Call) {
  const { lab, project, params } = call;
  if (!project.parent && lab.level < ROLES.developer) throw forbidden();
  const target = found(
    lab.projects.find(({ id }) => id === (params.target_project_id ?? project.id)),
    'Project',
  );
  if (target !== project && target !== project.parent)
    throw refuse(422, ['Source project is not a fork of the target project']);
  const mr = openMergeRequest(project, target, { ...changes(call), source: params.source_branch });
  mr.delays.preparing.start(1 + lab.settings.preparingReads);
  return created(mergeRequestShape(mr));
}

export const mergeRequestRoutes = [
  route('GET ~/merge_requests', LIST, list, { job: true }),
  route(
    'POST ~/merge_requests',
    {
      ...CREATABLE,
      ...OWN,
      source_branch: 'string!',
      target_branch: 'string!',
      target_project_id: 'integer',
    },
    create,
  ),
  route(
    'GET ~/merge_requests/:iid',
    {
      include_diverged_commits_count: 'boolean',
      include_rebase_in_progress: 'boolean',
      render_html: 'boolean',
    },
    (call) => {
      const mr = mergeRequestAt(call);
      return ok({
        ...mergeRequestShape(mr),
        ...(call.params.include_diverged_commits_count && { diverged_commits_count: commitsBehind(mr) }),
        ...(call.params.include_rebase_in_progress && { rebase_in_progress: mr.rebasing }),
      });
    },
    { job: true },
  ),
  route('PUT ~/merge_requests/:iid', UPDATE, (call) => {
    atLeastOne(call.params, UPDATE);
    editMergeRequest(mergeRequestAt(call), changes(call));
    return ok(mergeRequestShape(mergeRequestAt(call)));
  }),
  route('GET ~/merge_requests/:iid/commits', PAGED, (call) => {
    const mr = mergeRequestAt(call);
    return paged(call, commitsOf(mr, shownVersion(mr)).reverse(), (commit) =>
      commitShape(mr.project, commit),
    );
  }),
  route('GET ~/merge_requests/:iid/versions', PAGED, (call) => {
    const mr = mergeRequestAt(call);
    return paged(call, mr.versions.slice(isLagging(mr) ? 1 : 0), (version) => versionShape(mr, version));
  }),
  route('GET ~/merge_requests/:iid/closes_issues', PAGED, (call) =>
    paged(call, closingIssues(mergeRequestAt(call)), issueShape),
  ),
  route(
    'GET ~/repository/commits/:sha/merge_requests',
    PAGED,
    (call) => {
      const { sha } = call.path;
      const holds = (mr: MergeRequest) =>
        [mr.merged?.commit, mr.merged?.squash, ...commitsOf(mr).map((commit) => commit.sha)].includes(sha);
      return paged(call, call.project.mergeRequests.filter(holds), listedShape);
    },
    { job: true },
  ),
];
