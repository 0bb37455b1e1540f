import { API } from '../rest/dispatch.js';
import {
  branchPipeline,
  currentPipeline,
  mergeRequestPipeline,
  postStatus,
  setJob,
  type JobDetails,
} from '../rules/pipelines.js';
import { headOf, type JobStatus, type Pipeline } from '../state/model.js';
import type { Project } from '../state/project.js';
import { backstage } from './backstage.js';

/** An MR's iid for its merge request pipeline. A branch or a commit id for a branch pipeline. */
type Subject = number | string;

export function pipelineControls(project: Project) {
  const { lab, control, find } = backstage(project);

  function locate(subject: Subject): { sha: string; ref?: string } {
    if (typeof subject === 'number') return { sha: headOf(find(subject)), ref: find(subject).source };
    const sha = project.resolve(subject);
    if (!sha) throw new Error(`The local GitLab has no branch or commit ${subject}`);
    return {
      sha,
      ref: [subject, ...project.refs.branchNames()].find((name) => project.refs.branch(name) === sha),
    };
  }

  function pipelineFor(subject: Subject, fresh = false): Pipeline {
    if (typeof subject === 'number') {
      const current = currentPipeline(find(subject));
      return current?.mr && !fresh ? current : mergeRequestPipeline(find(subject));
    }
    const { sha, ref } = locate(subject);
    const known = project.pipelines.findLast((each) => each.sha === sha && each.ref === (ref ?? each.ref));
    return known && !fresh ? known : branchPipeline(project, sha, ref ?? project.refs.defaultBranch());
  }

  function variables({ id, sha, sourceSha, ref, source, mr }: Pipeline): Record<string, string> {
    return {
      CI: 'true',
      GITLAB_CI: 'true',
      CI_SERVER_URL: lab.origin,
      CI_SERVER_HOST: new URL(lab.origin).hostname,
      CI_API_V4_URL: lab.origin + API,
      CI_PROJECT_ID: String(project.id),
      CI_PROJECT_PATH: project.path,
      CI_PROJECT_URL: project.webUrl,
      CI_DEFAULT_BRANCH: project.refs.defaultBranch(),
      CI_PIPELINE_ID: String(id),
      CI_PIPELINE_SOURCE: source,
      CI_COMMIT_SHA: sha,
      CI_COMMIT_REF_NAME: mr?.source ?? ref,
      ...(mr
        ? {
            CI_MERGE_REQUEST_IID: String(mr.iid),
            CI_MERGE_REQUEST_SOURCE_BRANCH_NAME: mr.source,
            CI_MERGE_REQUEST_TARGET_BRANCH_NAME: mr.target,
            CI_MERGE_REQUEST_SOURCE_BRANCH_SHA: sha === sourceSha ? '' : sourceSha,
          }
        : { CI_COMMIT_BRANCH: ref }),
    };
  }

  return {
    /** Sets a job of the subject's latest pipeline. It starts one if there is none, or with `newPipeline`. */
    job: control(
      (
        subject: Subject,
        name: string,
        status: JobStatus,
        { newPipeline, ...details }: JobDetails & { newPipeline?: boolean } = {},
      ) => {
        const pipeline = pipelineFor(subject, newPipeline);
        return {
          pipelineId: pipeline.id,
          jobId: setJob(pipeline, name, status, details).id,
          sha: pipeline.sha,
        };
      },
    ),

    /** A commit status from a service outside GitLab. */
    status: control((subject: Subject, name: string, status: JobStatus, details: JobDetails = {}) => {
      const { sha, ref } = locate(subject);
      postStatus(project, sha, { name, status, ref, ...details });
    }),

    /** A running job, with the variables that its runner would set. */
    startJob: control(
      (subject: Subject, { name = 'merge', ...details }: JobDetails & { name?: string } = {}) => {
        const pipeline = pipelineFor(subject);
        const { id, stage } = setJob(pipeline, name, 'running', details);
        const token = `job-token-${id}`;
        lab.tokens.set(token, { user: lab.user, scopes: [], job: true });
        return {
          pipelineId: pipeline.id,
          jobId: id,
          env: {
            ...variables(pipeline),
            CI_JOB_ID: String(id),
            CI_JOB_NAME: name,
            CI_JOB_STAGE: stage,
            CI_JOB_TOKEN: token,
          },
          finish: control((status: JobStatus = 'success') => void setJob(pipeline, name, status)),
        };
      },
    ),
  };
}
