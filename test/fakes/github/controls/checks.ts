import { advanceRun, latestRuns, postStatus, startRun, suiteFor } from '../rules/checks.js';
import {
  UNFINISHED_STATUSES,
  type CheckSuite,
  type Conclusion,
  type StatusState,
  type UnfinishedStatus,
} from '../state/checks.js';
import type { Repository } from '../state/repository.js';
import { backstage, type CommitName } from './backstage.js';

export interface CheckOptions {
  /** The Actions workflow, `CI` by default. Null makes it another app's check. */
  workflow?: string | null;
  /** A new id puts the check in a new suite, beside the earlier one. */
  runId?: number;
  /** What started the workflow: `pull_request` by default. Another event is another suite. */
  event?: string;
  url?: string;
}

export function checkControls(repo: Repository) {
  const { hub, control, findCommit } = backstage(repo);
  return {
    /** Moves an unfinished run of that name on. After a finished one, it starts a rerun. */
    check: control(
      (
        commit: CommitName,
        name: string,
        state: Conclusion | UnfinishedStatus,
        options: CheckOptions = {},
      ) => {
        const { workflow = 'CI', runId, event, url } = options;
        const suite = suiteFor(repo, findCommit(commit), workflow, runId, event);
        const running = latestRuns(repo, suite.sha).find(
          (run) => run.suite === suite && run.name === name && run.status !== 'completed',
        );
        const status = UNFINISHED_STATUSES.find((each) => each === state);
        const progress = status ? { status } : { conclusion: state as Conclusion };
        advanceRun(repo, running ?? startRun(repo, suite, name), { ...progress, url });
      },
    ),

    /** Sets the state of a whole suite, which may have no job yet. Null lets its jobs decide again. */
    suite: control((commit: CommitName, state: CheckSuite['state'], options: CheckOptions = {}) => {
      const { workflow = 'CI', runId, event } = options;
      Object.assign(suiteFor(repo, findCommit(commit), workflow, runId, event), {
        state,
        updatedAt: hub.now(),
      });
    }),

    status: control((commit: CommitName, context: string, state: StatusState, options?: { url?: string }) => {
      postStatus(repo, {
        sha: findCommit(commit),
        context,
        state,
        description: null,
        url: options?.url ?? null,
      });
    }),

    /** A job that a PR's event started is a running check on its head. `env` is what the runner tells the job. */
    startJob: control(
      (
        commit: CommitName,
        { name = 'merge', workflow = 'Merge' }: { name?: string; workflow?: string } = {},
      ) => {
        const runId = hub.nextId();
        const run = startRun(repo, suiteFor(repo, findCommit(commit), workflow, runId), name);
        advanceRun(repo, run, { status: 'in_progress' });
        const env = {
          CI: 'true',
          GITHUB_ACTIONS: 'true',
          GITHUB_REPOSITORY: repo.fullName,
          GITHUB_SERVER_URL: hub.url,
          GITHUB_API_URL: hub.url,
          GITHUB_GRAPHQL_URL: `${hub.url}/graphql`,
          GITHUB_WORKFLOW: workflow,
          GITHUB_JOB: name,
          GITHUB_RUN_ID: String(runId),
        };
        const finish = control((conclusion: Conclusion) => advanceRun(repo, run, { conclusion }));
        return { runId, checkRunId: run.id, env, finish };
      },
    ),
  };
}
