import { isActive, latestJobs, statusOf } from '../../rules/pipelines.js';
import type { Job, Pipeline } from '../../state/model.js';

function times({ createdAt }: Job | Pipeline, status: string) {
  const waits = ['created', 'pending', 'manual', 'skipped'].includes(status);
  return {
    created_at: createdAt,
    started_at: waits ? null : createdAt,
    finished_at: waits || isActive(status) ? null : createdAt,
  };
}

export function pipelineSummary(pipeline: Pipeline) {
  const { id, project, sha, ref, source, createdAt } = pipeline;
  return {
    id,
    iid: project.pipelines.indexOf(pipeline) + 1,
    project_id: project.id,
    sha,
    ref,
    status: statusOf(pipeline),
    source,
    created_at: createdAt,
    updated_at: pipeline.jobs.at(-1)?.createdAt ?? createdAt,
    web_url: `${project.webUrl}/-/pipelines/${id}`,
  };
}

export function pipelineShape(pipeline: Pipeline) {
  const summary = pipelineSummary(pipeline);
  const warns = summary.status === 'success' && latestJobs(pipeline).some((job) => job.status === 'failed');
  const group = warns ? 'success-with-warnings' : summary.status;
  return {
    ...summary,
    ...times(pipeline, summary.status),
    tag: false,
    yaml_errors: null,
    detailed_status: { group },
  };
}

function common({ ref }: Pipeline, job: Job) {
  return {
    id: job.id,
    name: job.name,
    status: job.status,
    ref,
    allow_failure: job.allowFailure,
    ...times(job, job.status),
  };
}

export function jobShape(pipeline: Pipeline, job: Job) {
  return {
    ...common(pipeline, job),
    stage: job.stage,
    tag: false,
    commit: { id: pipeline.sha },
    pipeline: pipelineSummary(pipeline),
    web_url: `${pipeline.project.webUrl}/-/jobs/${job.id}`,
    ...(job.status === 'failed' && { failure_reason: 'script_failure' }),
    ...(job.kind === 'bridge' && { downstream_pipeline: null }),
  };
}

export function statusShape(pipeline: Pipeline, job: Job) {
  return {
    ...common(pipeline, job),
    sha: pipeline.sha,
    target_url: job.url,
    description: job.description,
    coverage: null,
    pipeline_id: pipeline.id,
  };
}
