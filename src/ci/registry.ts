import type { Env } from '../core/host.js';
import type { CiEnvironment } from './environment.js';
import { giteaActions } from './gitea-actions/actions.js';
import { githubActions } from './github-actions/actions.js';
import { gitlabCi } from './gitlab-ci/pipelines.js';

/** The first that is running wins, so one that imitates another's variables goes before it. */
export const CI_ENVIRONMENTS: CiEnvironment[] = [giteaActions, gitlabCi, githubActions];

export function detectCi(env: Env): CiEnvironment | null {
  return CI_ENVIRONMENTS.find((ci) => ci.isRunning(env)) ?? null;
}
