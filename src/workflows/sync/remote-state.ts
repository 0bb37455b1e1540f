import { messageOf, StitchError } from '../../core/errors.js';
import { branchesIn, type Scope } from '../../engine/graph/scope.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { findForge, hasRemote } from '../remote/connection.js';
import { fetchStacks } from '../remote/fetch-stacks.js';
import { findFork, suggestForkSettings, type Fork } from '../remote/fork.js';
import {
  fetchPullRequestHeads,
  missingPullRequestRefs,
  pullRequestsOf,
  readCandidates,
} from '../remote/pull-requests.js';
import { rememberStatuses } from '../views/pull-request-status.js';

/** What the remote and the forge say. */
export interface RemoteState {
  remoteHeads: Map<string, string>;
  candidates: PullRequest[];
  fork: Fork | null;
  forge: Forge | null;
  isConnected: boolean;
}

export async function fetchRemoteState(operation: Operation, scope: Scope): Promise<RemoteState> {
  const { project } = operation;
  const stacks = await operation.read();
  // Refuses a bad scope before anything is fetched.
  branchesIn(stacks, scope);
  const branches = stacks.all();
  const [isConnected, fork] = await Promise.all([
    hasRemote(project, project.settings.remote),
    findFork(project),
    suggestForkSettings(project),
  ]);
  if (!isConnected) return { remoteHeads: new Map(), candidates: [], fork, forge: null, isConnected };

  // PRs are read first, so that the fetched trunk is at least as new as any merge they report.
  const { forge, candidates } = await readPullRequests(stacks);
  const own = [...pullRequestsOf(stacks, branches, candidates, fork).values()];
  const merged = own.filter(({ state }) => state === 'merged');
  const extraRefs = await missingPullRequestRefs(operation.objects.store, merged);
  const trunks = stacks.trunks.map(({ name }) => name);
  const [{ heads }] = await Promise.all([
    fetchStacks(stacks, { bases: trunks, branches, extraRefs }),
    forge && !operation.dryRun && refreshStatuses(project, forge, own),
  ]);
  for (const trunk of trunks) heads.delete(trunk);

  // For those that could not come along.
  await fetchPullRequestHeads(project, operation.objects.store, merged).catch((error: unknown) =>
    project.host.reporter.debug(messageOf(error)),
  );
  return { remoteHeads: heads, candidates, fork, forge, isConnected };
}

async function readPullRequests(stacks: Stacks): Promise<{ forge: Forge | null; candidates: PullRequest[] }> {
  const branches = stacks.all();
  try {
    const forge = branches.length > 0 ? await findForge(stacks.project) : null;
    return { forge, candidates: forge ? await readCandidates(forge, stacks, branches) : [] };
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    stacks.project.host.reporter.warn(`${error.message} Judging what has landed by content alone.`);
    return { forge: null, candidates: [] };
  }
}

/** For `ls`. It is a request of its own, as a token that reads PRs may be unable to read checks. */
async function refreshStatuses(
  { repo, host }: Project,
  forge: Forge,
  pullRequests: PullRequest[],
): Promise<void> {
  const numbers = pullRequests.filter(({ state }) => state === 'open').map(({ number }) => number);
  if (numbers.length === 0) return;
  try {
    rememberStatuses(repo, await forge.pullRequests({ numbers, status: true }));
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    host.reporter.warn(`Checks and reviews were not refreshed. ${error.message}`);
  }
}
