import { board, canWait, hasTrains, pipelineRuns, startAutoMerge } from '../../rules/auto-merge.js';
import { carOf, stopAutoMerge } from '../../rules/lifecycle.js';
import { checkSha, demandMergeRight, mergeNow, startRebase } from '../../rules/merging.js';
import { verdict } from '../../rules/readiness.js';
import { forbidden, found, refuse } from '../../state/errors.js';
import { urlOf, type Car } from '../../state/model.js';
import type { Declared } from '../parameters.js';
import { created, is, mergeRequestAt, ok, paged, PAGED, route, type Call } from '../route.js';
import { userShape } from '../shapes/basics.js';
import { mergeRequestShape } from '../shapes/merge-requests.js';
import { pipelineSummary } from '../shapes/pipelines.js';

const SHARED: Declared = { sha: 'string', squash: 'boolean', auto_merge: 'boolean' };
const MERGE: Declared = {
  ...SHARED,
  merge_commit_message: 'string',
  squash_commit_message: 'string',
  should_remove_source_branch: 'boolean',
  merge_when_pipeline_succeeds: 'boolean',
};
const TRAINS = { enterprise: true, role: 'developer' } as const;

function merge(call: Call) {
  const { lab, params } = call;
  const { sha, squash } = params;
  const mr = mergeRequestAt(call);
  const options = {
    message: params.merge_commit_message,
    squashMessage: params.squash_commit_message,
    removeSource: params.should_remove_source_branch,
  };
  demandMergeRight(mr);
  if (lab.settings.shaCheckedFirst) checkSha(mr, sha);
  const automatic = params.auto_merge || params.merge_when_pipeline_succeeds;
  if (automatic && (canWait(mr) || (hasTrains(lab) && verdict(mr) === 'mergeable'))) {
    checkSha(mr, sha);
    mr.squash ||= Boolean(squash);
    (canWait(mr) ? startAutoMerge : board)(mr, options);
  } else {
    mergeNow(mr, { ...options, sha, squash });
  }
  return ok(mergeRequestShape(mr));
}

function carShape({ id, mr, user, pipeline, merged, createdAt }: Car) {
  const { iid, title, description, state, project } = mr;
  return {
    id,
    merge_request: {
      id: mr.id,
      iid,
      project_id: project.id,
      title,
      description,
      state,
      created_at: mr.createdAt,
      updated_at: mr.updatedAt,
      web_url: urlOf(mr),
    },
    user: userShape(project.lab, user),
    pipeline: pipelineSummary(pipeline),
    created_at: createdAt,
    updated_at: createdAt,
    target_branch: mr.target,
    status: merged ? 'merged' : 'fresh',
    merged_at: mr.merged?.at ?? null,
    duration: merged ? 1 : null,
  };
}

function carsAt({ lab, project }: Call): Car[] {
  if (!lab.paid) throw forbidden();
  return project.cars;
}

function listCars(call: Call) {
  const { params, path } = call;
  const cars = carsAt(call).filter(
    (car) => is(path.branch, car.mr.target) && is(params.scope, car.merged ? 'complete' : 'active'),
  );
  return paged(call, params.sort === 'asc' ? cars : cars.reverse(), carShape);
}

function addToTrain(call: Call) {
  const { lab, params } = call;
  const cars = carsAt(call);
  const mr = mergeRequestAt(call);
  demandMergeRight(mr);
  checkSha(mr, params.sha);
  if (params.squash) mr.squash = true;
  const ready = ['mergeable', 'need_rebase'].includes(verdict(mr)) && !pipelineRuns(mr);
  const waits = !ready && (params.auto_merge || params.when_pipeline_succeeds) && canWait(mr);
  if (!hasTrains(lab) || carOf(mr) || !(ready || waits)) throw refuse(400, 'Failed to merge');
  (waits ? startAutoMerge : board)(mr, {});
  return {
    status: waits ? 202 : 201,
    body: cars.filter((car) => !car.merged && car.mr.target === mr.target).map(carShape),
  };
}

const CARS: Declared = { ...PAGED, scope: ['active', 'complete'], sort: ['asc', 'desc'] };

export const mergingRoutes = [
  route('PUT ~/merge_requests/:iid/merge', MERGE, merge),
  route('POST ~/merge_requests/:iid/cancel_merge_when_pipeline_succeeds', {}, (call) => {
    const mr = mergeRequestAt(call);
    demandMergeRight(mr);
    // The answer is the service's own result, with 201 even when it failed.
    if (!mr.autoMerge)
      return created({ status: 'error', message: "Can't cancel the automatic merge", http_status: 406 });
    stopAutoMerge(mr);
    return created({ status: 'success' });
  }),
  route('PUT ~/merge_requests/:iid/rebase', { skip_ci: 'boolean' }, (call) => {
    startRebase(mergeRequestAt(call));
    return { status: 202, body: { rebase_in_progress: true } };
  }),
  route('GET ~/merge_trains', CARS, listCars, TRAINS),
  route('GET ~/merge_trains/:branch', CARS, listCars, TRAINS),
  route(
    'GET ~/merge_trains/merge_requests/:iid',
    {},
    (call) =>
      ok(
        carShape(
          found(
            carsAt(call).find((car) => car.mr === mergeRequestAt(call)),
            'Merge Train Merge Request',
          ),
        ),
      ),
    TRAINS,
  ),
  route(
    'POST ~/merge_trains/merge_requests/:iid',
    { ...SHARED, when_pipeline_succeeds: 'boolean' },
    addToTrain,
    TRAINS,
  ),
];
