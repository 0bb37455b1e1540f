// Which of all that has reported on a commit still counts, and what is yet to report.
import type { Check } from '../forge.js';
import type { CheckNode, RunNode, StatusContextNode, SuiteNode } from './graphql-fields.js';

const ACTIONS = 'github-actions';

/** A workflow run that ended so has no job to show for it. */
const STILLBORN: Record<string, Check['state']> = { ACTION_REQUIRED: 'pending', STARTUP_FAILURE: 'failed' };

/** `listed` are the commit's suites, among them those with no job yet. */
export function currentChecks(nodes: CheckNode[], listed: SuiteNode[]): Check[] {
  // Runs are ordered by id, since a rerun that is still queued has no time yet.
  const runs = nodes
    .filter((node) => node.__typename === 'CheckRun')
    .sort((a, b) => a.databaseId - b.databaseId);
  const statuses = nodes
    .filter((node) => node.__typename === 'StatusContext')
    .sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));
  const suites = [
    ...new Map([...runs.map((run) => run.checkSuite), ...listed].map((suite) => [suite.id, suite])).values(),
  ];

  const latest = new Map<string, Check>();
  const put = (source: string, check: Check): unknown =>
    latest.set(JSON.stringify([source, check.name]), check);
  const counted = runs.filter((run) => !wasReplaced(run, suites));
  for (const run of counted) put(sourceOf(run.checkSuite), checkFromRun(run));
  for (const status of statuses) put('status', checkFromStatus(status));

  const placeholders: Check[] = [];
  // GitHub makes a suite for every installed app, and most of those stay queued for good.
  for (const suite of suites.filter(({ app, workflowRun }) => workflowRun || app?.slug === ACTIONS)) {
    const jobs = runs.filter((run) => run.checkSuite.id === suite.id);
    const state = stateBeyondJobs(suite, jobs, suites);
    if (state) placeholders.push(placeholderFor(suite, state));
    for (const run of counted.filter((run) => isYetToRepeat(suite, jobs, run)))
      put(sourceOf(suite), { ...checkFromRun(run), state: 'pending', url: suite.workflowRun?.url ?? null });
  }
  return [...latest.values(), ...placeholders];
}

/** A run replaces only those of its own app, or workflow and event. Where that is hidden, none outside its suite. */
function sourceOf({ id, app, workflowRun }: SuiteNode): string {
  if (workflowRun) return `workflow ${workflowRun.workflow.id} ${workflowRun.event}`;
  return app && app.slug !== ACTIONS ? `app ${app.slug}` : `suite ${id}`;
}

function supersedes(later: SuiteNode, earlier: SuiteNode): boolean {
  return (
    sourceOf(later) === sourceOf(earlier) &&
    (later.workflowRun?.runNumber ?? 0) > (earlier.workflowRun?.runNumber ?? 0)
  );
}

/**
 * Pushing a PR's base and head together starts each workflow twice, and either copy may cancel the other.
 * Names do not tell what replaced a job: a matrix that was cancelled early keeps its `${{ }}`.
 */
function wasReplaced(run: RunNode, suites: SuiteNode[]): boolean {
  const own = run.checkSuite;
  if (stateOf(run) !== 'failed' || ![run.conclusion, own.conclusion].includes('CANCELLED')) return false;
  const outlived = (other: SuiteNode): boolean =>
    run.conclusion === 'CANCELLED' &&
    other.id !== own.id &&
    sourceOf(other) === sourceOf(own) &&
    (other.status !== 'COMPLETED' || (other.conclusion !== 'CANCELLED' && other.updatedAt > own.updatedAt));
  return own.workflowRun !== null && suites.some((other) => supersedes(other, own) || outlived(other));
}

/** A job with `needs` has no check until it starts, so all of a run's checks can be green halfway through it. */
function stateBeyondJobs(suite: SuiteNode, jobs: RunNode[], suites: SuiteNode[]): Check['state'] | undefined {
  // With no job and its workflow hidden, it could be a run that waits for the one that Stitch is in.
  if (jobs.length === 0 && !suite.workflowRun) return undefined;
  if (suite.status !== 'COMPLETED')
    return jobs.some((job) => stateOf(job) === 'pending') ? undefined : 'pending';
  if (jobs.length > 0 || suites.some((other) => supersedes(other, suite))) return undefined;
  return STILLBORN[suite.conclusion ?? ''];
}

/** Whether an unfinished run has yet to reach a job whose result in another run would decide too soon. */
function isYetToRepeat(suite: SuiteNode, jobs: RunNode[], run: RunNode): boolean {
  const other = run.checkSuite;
  if (suite.status === 'COMPLETED' || !suite.workflowRun || jobs.some(({ name }) => name === run.name))
    return false;
  if (supersedes(suite, other)) return run.isRequired || stateOf(run) === 'failed';
  const isOtherEvent =
    other.workflowRun?.workflow.id === suite.workflowRun.workflow.id && sourceOf(other) !== sourceOf(suite);
  return isOtherEvent && run.isRequired;
}

function placeholderFor({ workflowRun }: SuiteNode, state: Check['state']): Check {
  const workflow = workflowRun?.workflow.name ?? null;
  return {
    name: workflow ?? 'GitHub Actions',
    state,
    required: false,
    url: workflowRun?.url ?? null,
    id: null,
    workflow,
    isPlaceholder: true,
  };
}

function stateOf({ status, conclusion }: RunNode): Check['state'] {
  if (status !== 'COMPLETED') return 'pending';
  return ['SUCCESS', 'SKIPPED', 'NEUTRAL'].includes(conclusion ?? '') ? 'passed' : 'failed';
}

function checkFromRun(run: RunNode): Check {
  return {
    name: run.name,
    state: stateOf(run),
    required: run.isRequired,
    url: run.detailsUrl,
    id: run.databaseId,
    workflow: run.checkSuite.workflowRun?.workflow.name ?? null,
    ...(run.name.includes('${{') && { isPlaceholder: true }),
  };
}

function checkFromStatus({ context, state, isRequired, targetUrl }: StatusContextNode): Check {
  const isPending = state === 'PENDING' || state === 'EXPECTED';
  return {
    name: context,
    state: isPending ? 'pending' : state === 'SUCCESS' ? 'passed' : 'failed',
    required: isRequired,
    url: targetUrl,
    id: null,
    workflow: null,
  };
}
