import type { CommitCheck, PullRequest } from '../forge.js';
import { projectRoute } from './client.js';
import type { MergeRequests } from './merge-requests.js';
import { findPipeline } from './pipeline.js';
import type { RestJob } from './shapes.js';

/** A status is a job. It holds a merge request back only as part of that one's own pipeline, so it joins that if it can. */
export async function setCommitStatus(
  api: MergeRequests,
  { number, head }: PullRequest,
  { commit, name, state, description }: CommitCheck,
): Promise<void> {
  const { client } = api;
  const [project, request] = await Promise.all([api.project(), api.one(number)]);
  const pipeline = request.sha === commit ? await findPipeline(api, request) : null;
  const root = projectRoute(pipeline?.project_id ?? request.source_project_id ?? project.id);
  const sha = pipeline?.sha ?? commit;
  const place = pipeline ? { pipeline_id: pipeline.id } : { ref: head };
  const status = state === 'passed' ? 'success' : 'pending';
  const readJobs = (): Promise<RestJob[]> =>
    client.list(`read the statuses of !${number}`, `${root}/repository/commits/${sha}/statuses`, place);
  const isSet = (jobs: RestJob[]): boolean =>
    jobs
      .filter((job) => job.name === name)
      .sort((one, other) => one.id - other.id)
      .at(-1)?.status === status;

  const jobs = await readJobs();
  if (isSet(jobs)) return;
  // By itself it would be a pipeline that succeeded, and let an untested commit merge.
  const isAlone = jobs.every((job) => job.name === name || job.status === 'skipped');
  if (state === 'passed' && isAlone && project.only_allow_merge_if_pipeline_succeeds) return;
  await client.change<unknown>(
    `set ${name} on !${number}`,
    { method: 'POST', path: `${root}/statuses/${sha}`, body: { ...place, name, state: status, description } },
    async () => (isSet(await readJobs()) ? true : null),
    // Someone else set it first.
    (refusal) => refusal.status === 400 || refusal.status === 409,
  );
}
