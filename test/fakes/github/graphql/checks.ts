import {
  allSuites,
  suiteProgress,
  combinedState,
  latestRuns,
  latestStatuses,
  runVerdict,
  statusVerdict,
} from '../rules/checks.js';
import { policyFor } from '../rules/policy.js';
import { appOf, type CheckRun, type CheckSuite, type CommitStatus } from '../state/checks.js';
import { nodeId } from '../state/hub.js';
import type { Repository } from '../state/repository.js';
import { connection, TypedError, type Args, type Node } from './node.js';

const hidden = () => new TypedError('FORBIDDEN', 'Resource not accessible by personal access token');

export const suiteConnection = (repo: Repository, sha: string, args: Args) =>
  connection(allSuites(repo, sha), args, (suite) =>
    repo.hub.settings.readsChecks ? suiteNode(repo, suite) : hidden(),
  );

/** Null until something reports. A required check that has not reported is not listed. */
export function rollupNode(repo: Repository, sha: string): Node | null {
  const runs = latestRuns(repo, sha);
  const statuses = latestStatuses(repo, sha);
  const contexts = [
    ...runs.map((run) => (repo.hub.settings.readsChecks ? runNode(repo, run) : hidden())),
    ...statuses.map((each) => statusNode(repo, each)),
  ];
  if (contexts.length === 0) return null;
  return {
    state: combinedState([...runs.map(runVerdict), ...statuses.map(statusVerdict)]).toUpperCase(),
    contexts: (args) => ({
      ...connection(contexts, args, (context) => context),
      checkRunCount: runs.length,
      statusContextCount: statuses.length,
    }),
  };
}

function runNode(repo: Repository, run: CheckRun): Node {
  const url = `${repo.webUrl}/runs/${run.id}`;
  return {
    __typename: 'CheckRun',
    id: nodeId('CheckRun', run.id),
    databaseId: run.id,
    name: run.name,
    status: run.status.toUpperCase(),
    conclusion: run.conclusion?.toUpperCase() ?? null,
    startedAt: run.startedAt,
    completedAt: run.completedAt,
    detailsUrl: run.url,
    url,
    permalink: url,
    checkSuite: () => suiteNode(repo, run.suite),
    isRequired: (args) => isRequired(repo, run.name, args),
  };
}

function suiteNode(repo: Repository, suite: CheckSuite): Node {
  const { id, createdAt, updatedAt } = suite;
  const { status, conclusion } = suiteProgress(repo, suite);
  const app = appOf(suite);
  return {
    id: nodeId('CheckSuite', id),
    databaseId: id,
    createdAt,
    updatedAt,
    status: status.toUpperCase(),
    conclusion: conclusion?.toUpperCase() ?? null,
    app: { id: nodeId('App', app.id), databaseId: app.id, slug: app.slug, name: app.name },
    workflowRun: () => workflowRunNode(repo, suite),
  };
}

function workflowRunNode(repo: Repository, suite: CheckSuite): Node | null {
  const { workflow, runId, event, createdAt } = suite;
  if (workflow === null) return null;
  if (!repo.hub.settings.readsActions)
    throw new TypedError('FORBIDDEN', 'Resource not accessible by integration');
  return {
    id: nodeId('WorkflowRun', runId),
    databaseId: runId,
    createdAt,
    event,
    runNumber: repo.checkSuites.filter((each) => each.workflow === workflow).indexOf(suite) + 1,
    url: `${repo.webUrl}/actions/runs/${runId}`,
    workflow: {
      id: nodeId('Workflow', workflow),
      databaseId: repo.hub.idOf('workflow', workflow),
      name: workflow,
    },
  };
}

function statusNode(repo: Repository, status: CommitStatus): Node {
  return {
    __typename: 'StatusContext',
    id: nodeId('StatusContext', status.id),
    context: status.context,
    state: status.state.toUpperCase(),
    description: status.description,
    targetUrl: status.url,
    createdAt: status.createdAt,
    isRequired: (args) => isRequired(repo, status.context, args),
  };
}

function isRequired(repo: Repository, name: string, { pullRequestId, pullRequestNumber }: Args): boolean {
  if (!pullRequestId && !pullRequestNumber)
    throw new Error('A pull request ID or pull request number is required.');
  const pull = repo.pulls.find(
    ({ id, number }) => number === pullRequestNumber || nodeId('PullRequest', id) === pullRequestId,
  );
  if (!pull) throw new TypedError('NOT_FOUND', 'Could not resolve to a PullRequest.');
  return policyFor(pull).requiredChecks.includes(name);
}
