import {
  UNFINISHED_STATUSES,
  type CheckRun,
  type CheckSuite,
  type CommitStatus,
  type Conclusion,
} from '../state/checks.js';
import type { Repository } from '../state/repository.js';

export type Verdict = 'passed' | 'pending' | 'failed';

export interface Progress {
  status?: CheckRun['status'];
  conclusion?: Conclusion;
  url?: string;
  startedAt?: string;
  completedAt?: string;
}

/** The newest suite of that workflow, run and event for the commit, or else a new one. */
export function suiteFor(
  repo: Repository,
  sha: string,
  workflow: string | null,
  runId?: number,
  event?: string,
): CheckSuite {
  const known = allSuites(repo, sha).findLast(
    (each) =>
      each.workflow === workflow &&
      each.runId === (runId ?? each.runId) &&
      each.event === (event ?? each.event),
  );
  if (known) return known;
  const { hub } = repo;
  const createdAt = hub.now();
  const suite = {
    ...{ id: hub.nextId(), sha, workflow, runId: runId ?? hub.nextId(), event: event ?? 'pull_request' },
    ...{ state: null, createdAt, updatedAt: createdAt },
  };
  repo.checkSuites.push(suite);
  return suite;
}

export function suiteProgress(repo: Repository, suite: CheckSuite): Pick<CheckRun, 'status' | 'conclusion'> {
  const status = UNFINISHED_STATUSES.find((each) => each === suite.state);
  if (status) return { status, conclusion: null };
  if (suite.state) return { status: 'completed', conclusion: suite.state as Conclusion };
  const runs = latestRuns(repo, suite.sha).filter((run) => run.suite === suite);
  if (runs.some((run) => run.status !== 'completed')) return { status: 'in_progress', conclusion: null };
  if (runs.some((run) => run.conclusion === 'cancelled'))
    return { status: 'completed', conclusion: 'cancelled' };
  return { status: 'completed', conclusion: runs.map(runVerdict).includes('failed') ? 'failure' : 'success' };
}

export function startRun(repo: Repository, suite: CheckSuite, name: string): CheckRun {
  const id = repo.hub.nextId();
  const run: CheckRun = {
    id,
    suite,
    name,
    status: 'queued',
    conclusion: null,
    url: suite.workflow === null ? null : `${repo.webUrl}/actions/runs/${suite.runId}/job/${id}`,
    startedAt: repo.hub.now(),
    completedAt: null,
  };
  repo.checkRuns.push(run);
  return run;
}

export function advanceRun(repo: Repository, run: CheckRun, progress: Progress) {
  run.suite.updatedAt = repo.hub.now();
  run.url = progress.url ?? run.url;
  run.startedAt = progress.startedAt ?? run.startedAt;
  if (progress.conclusion) {
    run.status = 'completed';
    run.conclusion = progress.conclusion;
    run.completedAt = progress.completedAt ?? repo.hub.now();
  } else if (progress.status) {
    run.status = progress.status;
    run.conclusion = run.completedAt = null;
  }
}

export function postStatus(repo: Repository, fields: Omit<CommitStatus, 'id' | 'createdAt'>): CommitStatus {
  const status = { ...fields, id: repo.hub.nextId(), createdAt: repo.hub.now() };
  repo.statuses.push(status);
  return status;
}

export const allSuites = (repo: Repository, sha: string) =>
  repo.checkSuites.filter((suite) => suite.sha === sha);
export const allRuns = (repo: Repository, sha: string) =>
  repo.checkRuns.filter((run) => run.suite.sha === sha);
export const allStatuses = (repo: Repository, sha: string) =>
  repo.statuses.filter((each) => each.sha === sha);

/** A rerun hides the earlier run in its own suite only, so a name can still appear twice. */
export const latestRuns = (repo: Repository, sha: string) =>
  lastOfEach(allRuns(repo, sha), (run) => `${run.suite.id} ${run.name}`);

export const latestStatuses = (repo: Repository, sha: string) =>
  lastOfEach(allStatuses(repo, sha), (status) => status.context.toLowerCase());

/** The newest result of each name in each app, or workflow and event. A check run and a status of one name both count. */
export function results(repo: Repository, sha: string): { name: string; verdict: Verdict }[] {
  const runs = lastOfEach(allRuns(repo, sha), (run) =>
    JSON.stringify([run.suite.workflow, run.suite.event, run.name]),
  );
  return [
    ...runs.map((run) => ({ name: run.name, verdict: runVerdict(run) })),
    ...latestStatuses(repo, sha).map((status) => ({ name: status.context, verdict: statusVerdict(status) })),
  ];
}

export function runVerdict({ conclusion }: CheckRun): Verdict {
  if (conclusion === null) return 'pending';
  return ['success', 'skipped', 'neutral'].includes(conclusion) ? 'passed' : 'failed';
}

export function statusVerdict({ state }: CommitStatus): Verdict {
  if (state === 'success') return 'passed';
  return state === 'pending' || state === 'expected' ? 'pending' : 'failed';
}

/** With nothing reported, GitHub says pending. */
export function combinedState(verdicts: Verdict[]): 'success' | 'pending' | 'failure' {
  if (verdicts.includes('failed')) return 'failure';
  return verdicts.length === 0 || verdicts.includes('pending') ? 'pending' : 'success';
}

export function lastOfEach<T>(items: T[], key: (item: T) => string): T[] {
  const last = new Set(new Map(items.map((item) => [key(item), item])).values());
  return items.filter((item) => last.has(item));
}
