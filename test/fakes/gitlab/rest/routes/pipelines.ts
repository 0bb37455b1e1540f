import {
  latestJobs,
  mergeRequestPipeline,
  pipelinesOf,
  postStatus,
  setJob,
  statusOf,
} from '../../rules/pipelines.js';
import { badParameter, forbidden, found } from '../../state/errors.js';
import type { Job, Pipeline } from '../../state/model.js';
import type { Declared } from '../parameters.js';
import { created, is, mergeRequestAt, ok, paged, PAGED, route, type Call } from '../route.js';
import { jobShape, pipelineShape, pipelineSummary, statusShape } from '../shapes/pipelines.js';

const pipelineAt = ({ project, path }: Call) =>
  found(project.pipelines.find(({ id }) => String(id) === path.id));
const withJobs = (pipelines: Pipeline[]) =>
  pipelines.flatMap((pipeline) => pipeline.jobs.map((job) => ({ pipeline, job })));
const jobAt = ({ project, path }: Call) =>
  found(withJobs(project.pipelines).find(({ job }) => String(job.id) === path.id));
const DEVELOPER = { role: 'developer' } as const;

/** Neither list has the statuses that came from outside. */
const jobsOf = (kind: Job['kind']) => (call: Call) => {
  const { include_retried, scope } = call.params;
  const pipeline = pipelineAt(call);
  const jobs = (include_retried ? pipeline.jobs : latestJobs(pipeline)).filter(
    (job) => job.kind === kind && (!scope || scope.includes(job.status)),
  );
  return paged(call, jobs.reverse(), (job) => jobShape(pipeline, job));
};

const STATUS: Declared = {
  state: ['pending', 'running', 'success', 'failed', 'canceled', 'skipped'],
  ref: 'string',
  name: 'string',
  context: 'string',
  target_url: 'string',
  description: 'string',
  pipeline_id: 'integer',
};

export const pipelineRoutes = [
  route(
    'POST ~/statuses/:sha',
    STATUS,
    ({ project, path, params }) => {
      if (!params.state) throw badParameter('state is missing, state does not have a valid value');
      const { pipeline, job } = postStatus(project, found(project.resolve(path.sha), 'Commit'), {
        name: params.name ?? params.context ?? 'default',
        status: params.state,
        ref: params.ref,
        pipelineId: params.pipeline_id,
        url: params.target_url ?? null,
        description: params.description ?? null,
      });
      return created(statusShape(pipeline, job));
    },
    DEVELOPER,
  ),
  route(
    'GET ~/repository/commits/:sha/statuses',
    { ...PAGED, ref: 'string', name: 'string', all: 'boolean', pipeline_id: 'integer' },
    (call) => {
      const { project, path, params } = call;
      const sha = found(project.resolve(path.sha), 'Commit');
      const pipelines = project.pipelines.filter(
        (each) => each.sha === sha && is(params.ref, each.ref) && is(params.pipeline_id, each.id),
      );
      const entries = withJobs(pipelines).filter(
        ({ job }) => (params.all || !job.retried) && is(params.name, job.name),
      );
      return paged(call, entries, ({ pipeline, job }) => statusShape(pipeline, job));
    },
  ),
  route(
    'GET ~/pipelines',
    {
      ...PAGED,
      sha: 'string',
      ref: 'string',
      status: 'string',
      source: 'string',
      order_by: ['id'],
      sort: ['asc', 'desc'],
    },
    (call) => {
      const { sha, ref, status, source, sort } = call.params;
      const pipelines = call.project.pipelines.filter(
        (each) =>
          is(sha, each.sha) && is(ref, each.ref) && is(status, statusOf(each)) && is(source, each.source),
      );
      return paged(call, sort === 'asc' ? pipelines : pipelines.reverse(), pipelineSummary);
    },
  ),
  route('GET ~/pipelines/:id', {}, (call) => ok(pipelineShape(pipelineAt(call)))),
  route(
    'GET ~/pipelines/:id/jobs',
    { ...PAGED, scope: 'strings', include_retried: 'boolean' },
    jobsOf('build'),
  ),
  route('GET ~/pipelines/:id/bridges', { ...PAGED, scope: 'strings' }, jobsOf('bridge')),
  route('GET ~/jobs/:id', {}, (call) => ok(jobShape(jobAt(call).pipeline, jobAt(call).job))),
  route(
    'POST ~/jobs/:id/retry',
    {},
    (call) => {
      const { pipeline, job } = jobAt(call);
      if (job.retried || !['success', 'failed', 'canceled'].includes(job.status))
        throw forbidden('Job is not retryable');
      return created(jobShape(pipeline, setJob(pipeline, job.name, 'pending')));
    },
    DEVELOPER,
  ),
  route('GET ~/merge_requests/:iid/pipelines', PAGED, (call) =>
    paged(call, pipelinesOf(mergeRequestAt(call)).reverse(), pipelineSummary),
  ),
  route(
    'POST ~/merge_requests/:iid/pipelines',
    {},
    (call) => ok(pipelineShape(mergeRequestPipeline(mergeRequestAt(call)))),
    DEVELOPER,
  ),
];
