// A merge request's pipeline, as the checks of its head.
import { nullIfMissing } from '../api/failure.js';
import type { Check } from '../forge.js';
import { nullIfUnavailable, projectRoute } from './client.js';
import type { MergeRequests } from './merge-requests.js';
import type { RestJob, RestMergeRequest, RestPipeline } from './shapes.js';

/** Stands for the whole, where no job does. */
export const WHOLE_PIPELINE = 'pipeline';

export interface PipelineChecks {
  checks: Check[];
  /** It is not over, though none of its jobs shows that. */
  isUnsettled: boolean;
}

/** Null when no pipeline has run on the head. With `mustPass`, GitLab merges nothing until all of it has passed. */
export async function readPipeline(
  api: MergeRequests,
  request: RestMergeRequest,
  mustPass: boolean,
): Promise<PipelineChecks | null> {
  const pipeline = await findPipeline(api, request);
  if (!pipeline) return null;
  const checks = (await readJobs(api, pipeline)).flatMap((job) => toCheck(job, mustPass) ?? []);
  const state = stateOf(pipeline.status);
  if (pipeline.status === 'skipped' || checks.some((check) => check.state === state))
    return { checks, isUnsettled: false };
  if (state === 'pending') return { checks, isUnsettled: true };
  // Its file is invalid, or the token may not see its jobs.
  const whole = { name: WHOLE_PIPELINE, state, url: pipeline.web_url, id: null, workflow: null };
  return { checks: [...checks, { ...whole, required: mustPass, isPlaceholder: true }], isUnsettled: false };
}

/** The one that ran on its head. */
export async function findPipeline(
  api: MergeRequests,
  request: RestMergeRequest,
): Promise<RestPipeline | null> {
  if ((await api.project()).builds_access_level === 'disabled' && !request.head_pipeline) return null;
  // GitLab forgets the head pipeline when it retargets a merge request itself.
  const latest =
    request.head_pipeline ??
    (await api.client
      .read<RestPipeline[]>(`read the pipelines of !${request.iid}`, `${api.route(request.iid)}/pipelines`)
      .then((all) => all.find(({ sha }) => sha === request.sha) ?? all[0]));
  return latest && (await ranOnHead(api, latest, request)) ? latest : null;
}

/** After a push, the pipeline of the commit before stays in place until a new one is made. */
async function ranOnHead(
  api: MergeRequests,
  { sha, ref }: RestPipeline,
  request: RestMergeRequest,
): Promise<boolean> {
  if (sha === request.sha) return true;
  if (!/^refs\/merge-requests\/\d+\/(merge|train)$/.test(ref)) return false;
  // It ran on a merge of some head with the target.
  const merge = await api.client
    .readOnce<{ parent_ids: string[] }>(
      'read the commit of a pipeline',
      `${api.root}/repository/commits/${sha}`,
    )
    .catch(nullIfMissing);
  return merge?.parent_ids.some((parent) => parent === request.sha) ?? false;
}

/** The latest of each name. Triggers and outside statuses cost two more reads, which a green pipeline is spared. */
async function readJobs({ client }: MergeRequests, pipeline: RestPipeline): Promise<RestJob[]> {
  const { id, sha, status, source } = pipeline;
  const read = async (route: string, query = {}): Promise<RestJob[]> =>
    (await client
      .list<RestJob>(
        `read the jobs of pipeline ${id}`,
        `${projectRoute(pipeline.project_id)}/${route}`,
        query,
      )
      .catch(nullIfUnavailable)) ?? [];
  const isPlain = status === 'success' && source !== 'external';
  const lists = await Promise.all([
    read(`pipelines/${id}/jobs`),
    isPlain ? [] : read(`pipelines/${id}/bridges`),
    isPlain ? [] : read(`repository/commits/${sha}/statuses`, { pipeline_id: id }),
  ]);
  const latest = new Map<string, RestJob>();
  for (const job of lists.flat()) if (job.id > (latest.get(job.name)?.id ?? -1)) latest.set(job.name, job);
  return [...latest.values()].sort((one, other) => one.id - other.id);
}

/** A job that may fail never counts as failed, and one that never ran and need not is left out. */
function toCheck(job: RestJob, required: boolean): Check | null {
  if (job.status === 'skipped' || (job.status === 'manual' && job.allow_failure)) return null;
  const state = stateOf(job.status);
  return {
    name: job.name,
    state: state === 'failed' && job.allow_failure ? 'passed' : state,
    url: job.web_url ?? job.target_url ?? null,
    id: job.id,
    workflow: null,
    required,
  };
}

function stateOf(status: string): Check['state'] {
  if (status === 'success' || status === 'skipped') return 'passed';
  return ['failed', 'canceled', 'canceling'].includes(status) ? 'failed' : 'pending';
}
