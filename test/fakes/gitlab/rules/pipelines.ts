import { refuse } from '../state/errors.js';
import { headOf, type Job, type JobStatus, type MergeRequest, type Pipeline } from '../state/model.js';
import type { Project } from '../state/project.js';

export type JobDetails = Partial<Pick<Job, 'kind' | 'stage' | 'allowFailure' | 'url' | 'description'>>;

export const isActive = (status: string) => ['created', 'pending', 'running'].includes(status);
export const latestJobs = (pipeline: Pipeline) => pipeline.jobs.filter((job) => !job.retried);

/** A job that may fail counts as passed when it fails, and is passed over while it waits to be started by hand. */
export function statusOf(pipeline: Pipeline): JobStatus {
  const statuses = latestJobs(pipeline).map(({ status, allowFailure }) => {
    if (allowFailure && status === 'manual') return 'skipped';
    return allowFailure && (status === 'failed' || status === 'canceled') ? 'success' : status;
  });
  const only = (...allowed: string[]) => statuses.every((status) => allowed.includes(status));
  if (only('created')) return 'created';
  if (only('skipped')) return 'skipped';
  if (only('success', 'skipped')) return 'success';
  if (only('canceled', 'success', 'skipped')) return 'canceled';
  if (only('pending', 'created', 'skipped')) return 'pending';
  if (statuses.includes('running') || statuses.includes('pending')) return 'running';
  if (statuses.includes('manual')) return 'manual';
  return statuses.includes('created') ? 'running' : 'failed';
}

/** `head_pipeline` outlives a push, but counts only for the head that it ran for. */
export function currentPipeline(mr: MergeRequest): Pipeline | null {
  return mr.headPipeline?.sourceSha === headOf(mr) ? mr.headPipeline : null;
}

export function pipelinesOf(mr: MergeRequest): Pipeline[] {
  const heads = mr.versions.map((version) => version.head);
  const all = [...new Set([mr.sourceProject, mr.project])].flatMap((project) => project.pipelines);
  return all.filter((each) => each.mr === mr || (each.ref === mr.source && heads.includes(each.sha)));
}

/** A merge request pipeline wins over a branch's. */
export function updateHeadPipeline(mr: MergeRequest) {
  const current = pipelinesOf(mr).filter((each) => each.sourceSha === headOf(mr));
  mr.headPipeline = current.findLast((each) => each.mr) ?? current.at(-1) ?? mr.headPipeline;
}

export function branchPipeline(project: Project, sha: string, ref: string, source = 'push'): Pipeline {
  const pipeline = addPipeline(project, { sha, sourceSha: sha, ref, source, mr: null });
  for (const mr of project.lab.openMergeRequests()) {
    if (mr.sourceProject === project && mr.source === ref) updateHeadPipeline(mr);
  }
  return pipeline;
}

export function mergeRequestPipeline(mr: MergeRequest, { train = false } = {}): Pipeline {
  const { project } = mr;
  const head = headOf(mr);
  const tip = project.refs.branch(mr.target);
  const merges = train || (project.lab.paid && project.lab.settings.mergedResultsPipelines);
  const tree = merges && tip && project.merges.tree(tip, head);
  const sha = tree ? project.commits.create(tree, [tip, head], `Merge ${head} into ${tip}`).sha : head;
  const ref = `refs/merge-requests/${mr.iid}/${train ? 'train' : tree ? 'merge' : 'head'}`;
  project.refs.stage(ref, sha);
  return (mr.headPipeline = addPipeline(project, {
    sha,
    sourceSha: head,
    ref,
    source: 'merge_request_event',
    mr,
  }));
}

function addPipeline(
  project: Project,
  fields: Pick<Pipeline, 'sha' | 'sourceSha' | 'ref' | 'source' | 'mr'>,
) {
  const pipeline = { project, id: project.lab.nextId(), jobs: [], createdAt: project.lab.now(), ...fields };
  project.pipelines.push(pipeline);
  return pipeline;
}

/** A job that has ended is not changed: it is retried, under a new id. */
export function setJob(pipeline: Pipeline, name: string, status: JobStatus, details: JobDetails = {}): Job {
  const { lab } = pipeline.project;
  const last = latestJobs(pipeline).find((job) => job.name === name);
  if (last && (isActive(last.status) || last.status === 'manual'))
    return Object.assign(last, details, { status });
  const job: Job = {
    kind: 'build',
    stage: 'test',
    allowFailure: false,
    url: null,
    description: null,
    ...last,
    ...details,
    id: lab.nextId(),
    name,
    status,
    retried: false,
    createdAt: lab.now(),
  };
  if (last) last.retried = true;
  pipeline.jobs.push(job);
  return job;
}

/** A status joins the commit's latest pipeline, or else gets one of its own. */
export function postStatus(
  project: Project,
  sha: string,
  {
    name,
    status,
    ref,
    pipelineId,
    ...details
  }: JobDetails & { name: string; status: JobStatus; ref?: string; pipelineId?: number },
) {
  const known = project.pipelines.findLast(
    (each) => each.sha === sha && each.ref === (ref ?? each.ref) && each.id === (pipelineId ?? each.id),
  );
  const pipeline = known ?? branchPipeline(project, sha, ref ?? branchWith(project, sha), 'external');
  const before = latestJobs(pipeline).find((job) => job.name === name)?.status;
  if ((before === 'running' && isActive(status)) || (before === 'pending' && status === 'pending')) {
    const event = status === 'running' ? 'run' : 'enqueue';
    throw refuse(
      400,
      `Cannot transition status via :${event} from :${before} (Reason(s): Status cannot transition via "${event}")`,
    );
  }
  return { pipeline, job: setJob(pipeline, name, status, { kind: 'status', stage: 'external', ...details }) };
}

/** GitLab takes the first branch that contains the commit, which in a stack need not be the one that ends at it. */
function branchWith({ refs, commits }: Project, sha: string): string {
  const branch = refs.branchNames().find((name) => commits.contains(refs.branch(name)!, sha));
  if (!branch) throw refuse(404, '404 References for commit Not Found');
  return branch;
}
