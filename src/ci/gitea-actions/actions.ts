import type { Env } from '../../core/host.js';
import type { CiEnvironment, JobCheck } from '../environment.js';
import { checkoutToken, githubActions } from '../github-actions/actions.js';

const TOKEN_REMEDY = "use an access token, both as ST_FORGE_TOKEN and as actions/checkout's `token`";

/** Gitea's and Forgejo's Actions, which have the variables, events and outputs of GitHub's. */
export const giteaActions: CiEnvironment = {
  forge: 'gitea',
  isRunning: (env) => env.GITEA_ACTIONS === 'true' || env.FORGEJO_ACTIONS === 'true',
  pullRequestOfEvent: githubActions.pullRequestOfEvent,
  ownCheckName(env, checks, known = `${env.GITHUB_WORKFLOW} / ${env.GITHUB_JOB}`) {
    // A job can have a name of its own. Other jobs of the same run, such as tests, still count.
    const running = checks.filter((check) => check.state === 'pending' && isOfThisRun(env, check)).map(jobOf);
    return running.length === 1 && !checks.map(jobOf).includes(known) ? running[0] : known;
  },
  isOwnCheck: (_env, check, ownName) => jobOf(check) === ownName,
  report: githubActions.report,
  defaultToken: {
    async isUsed(env, git, viewer) {
      if (/^(gitea|forgejo)-actions$/.test(viewer)) return true;
      const gitsToken = await checkoutToken(env, git);
      return gitsToken !== undefined && gitsToken !== env.ST_FORGE_TOKEN && gitsToken === env.GITHUB_TOKEN;
    },
    warning: `Pushes made with the job's own token start no workflow, so restacked PRs get no checks. To fix that, ${TOKEN_REMEDY}.`,
  },
  stallCauses: [
    `a push made with the job's own token starts no workflow: ${TOKEN_REMEDY}`,
    'a workflow that is filtered by branch or path starts no run when a base changes: push the branch again, or widen the filter',
    'a runner that takes one job at a time is busy with this one: raise its `capacity`, or add a runner',
  ],
};

/** A job's status is named `workflow / job (event)`, and its runs for any event are the same job. */
function jobOf({ name }: JobCheck): string {
  return name.replace(/ \([a-z_]+\)$/, '');
}

/** Its address holds the run's number or, on later servers, its id. One run's number can be another's id. */
function isOfThisRun(env: Env, { name, url }: JobCheck): boolean {
  const run = /\/actions\/runs\/(\d+)/.exec(url ?? '')?.[1];
  const isThisRun = run !== undefined && [env.GITHUB_RUN_NUMBER, env.GITHUB_RUN_ID].includes(run);
  return isThisRun && name.startsWith(`${env.GITHUB_WORKFLOW} / `);
}
