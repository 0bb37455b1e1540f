import { StitchError } from '../../core/errors.js';
import type { Env } from '../../core/host.js';
import type { CiEnvironment } from '../environment.js';

export const gitlabCi: CiEnvironment = {
  forge: 'gitlab',
  isRunning: (env) => env.GITLAB_CI === 'true',
  pullRequestOfEvent,
  ownCheckName: (env) => env.CI_JOB_NAME,
  isOwnCheck: (_env, { name }, ownName) => name === ownName,
  ownCheckRemedy: 'as pipelines must succeed here, run it in a pipeline of the default branch',
  // A job has no summary and no outputs: its log says it all.
  report() {},
  stallCauses: [
    "a push made with CI_JOB_TOKEN starts no pipeline: put an access token in the remote's URL",
    'the `rules` or `workflow` of .gitlab-ci.yml may make no pipeline for this merge request',
  ],
};

/** A branch pipeline lists the branch's merge requests, as `group/project!12`. */
function pullRequestOfEvent(env: Env): number {
  const [, digits] =
    /^(?:[^,!]+!)?(\d{1,9})$/.exec(env.CI_MERGE_REQUEST_IID || (env.CI_OPEN_MERGE_REQUESTS ?? '')) ?? [];
  if (digits) return Number(digits);
  throw new StitchError('invalid', 'This pipeline does not belong to one merge request.', {
    hints: ['name it: `st merge <number>`'],
  });
}
