import { messageOf, StitchError } from '../../core/errors.js';
import { furtherTrunks, noteWhetherTrunk } from '../../engine/graph/further-trunks.js';
import { branchesIn, type Scope } from '../../engine/graph/scope.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { isForgeError } from '../../forge/errors.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { refspecFor } from '../../git/remote.js';
import { findForge, hasRemote } from '../remote/connection.js';
import { fetchStacks } from '../remote/fetch-stacks.js';
import { findFork, suggestForkSettings, type Fork } from '../remote/fork.js';
import { fetchPullRequestHeads, missingPullRequestRefs, pullRequestsOf } from '../remote/pull-requests.js';
import { learnFromLandings } from '../remote/unlisted-trunks.js';
import { ForgeShape } from '../shape/forge-shape.js';
import { rememberStatuses } from '../views/pull-request-status.js';

/** What the remote and the forge say. */
export interface RemoteState {
  remoteHeads: Map<string, string>;
  candidates: PullRequest[];
  fork: Fork | null;
  forge: Forge | null;
  isConnected: boolean;
  shape: ForgeShape;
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
  if (!isConnected) {
    const shape = new ForgeShape(stacks, new Map());
    return { remoteHeads: new Map(), candidates: [], fork, forge: null, isConnected, shape };
  }

  // PRs are read first, so that the fetched trunk is at least as new as any merge they report.
  const { forge, candidates, hasStatuses } = await readPullRequests(stacks, !operation.dryRun);
  const own = [...pullRequestsOf(stacks, branches, candidates, fork).values()];
  const merged = own.filter(({ state }) => state === 'merged');
  const extraRefs = await missingPullRequestRefs(operation.objects.store, merged);
  const hasLearnt = forge !== null && (await learnFromLandings(operation, stacks, forge, merged));
  const { names, globs } = furtherTrunks(project);
  const known = (hasLearnt ? await operation.read() : stacks).trunks.map(({ name }) => name);
  const trunks = [...new Set([...known, ...names])];
  extraRefs.push(...globs.map((glob) => refspecFor(project.settings.remote, glob)));
  if (hasStatuses)
    rememberStatuses(
      project.repo,
      own.filter(({ state }) => state === 'open'),
    );
  const shape = await readShape(stacks, forge, ownPullRequests(stacks, { candidates, fork }));
  const bases = [...new Set([...trunks, ...shape.untrackedBases()])];
  const { heads } = await fetchStacks(stacks, { bases, branches, extraRefs });
  for (const trunk of trunks)
    if (!heads.delete(trunk)) noteWhetherTrunk(project.repo, trunk, false, operation.dryRun);

  const isGone = ([branch, { state, fromFork }]: [string, PullRequest]): boolean =>
    state === 'closed' && !fromFork && !heads.has(branch);
  const gone = new Map([...ownPullRequests(stacks, { candidates, fork })].filter(isGone));
  if (forge && gone.size > 0) {
    const { followRenames } = await import('./renamed.js');
    if (await followRenames(operation, forge, shape, gone)) return fetchRemoteState(operation, scope);
  }

  // For those that could not come along.
  await fetchPullRequestHeads(project, operation.objects.store, merged).catch((error: unknown) =>
    project.host.reporter.debug(messageOf(error)),
  );
  return { remoteHeads: heads, candidates, fork, forge, isConnected, shape };
}

/** The PR of each branch that has one. A colleague may have an open PR from a branch of the same name. */
export function ownPullRequests(
  stacks: Stacks,
  { candidates, fork }: Pick<RemoteState, 'candidates' | 'fork'>,
): Map<string, PullRequest> {
  const found = [...pullRequestsOf(stacks, stacks.all(), candidates, fork)];
  return new Map(
    found.filter(([branch, { headSha }]) => {
      const { pr, pushed, remoteName } = stacks.meta(branch);
      return pr !== null || pushed !== null || remoteName !== undefined || headSha === stacks.head(branch);
    }),
  );
}

function readShape(stacks: Stacks, forge: Forge | null, own: Map<string, PullRequest>): Promise<ForgeShape> {
  return ForgeShape.read(stacks, forge, own).catch((error: unknown) => {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    stacks.project.host.reporter.warn(`${error.message} Every branch keeps the parent that it has here.`);
    return new ForgeShape(stacks, new Map());
  });
}

type Reading = Pick<RemoteState, 'forge' | 'candidates'> & { hasStatuses: boolean };

/** Checks and reviews come along, for `ls`. */
async function readPullRequests(stacks: Stacks, status: boolean): Promise<Reading> {
  const { reporter } = stacks.project.host;
  try {
    const forge = stacks.all().length > 0 ? await findForge(stacks.project) : null;
    const candidates = forge ? await readOwn(forge, stacks, status) : [];
    return { forge, candidates, hasStatuses: status && forge !== null };
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'forge') throw error;
    // A token that reads PRs may be unable to read checks.
    if (status && !isForgeError(error, 'no_token', 'unclear', 'rate_limited')) {
      const reading = await readPullRequests(stacks, false);
      if (reading.forge) reporter.warn(`Checks and reviews were not refreshed. ${error.message}`);
      return reading;
    }
    reporter.warn(`${error.message} Judging what has landed by content alone.`);
    return { forge: null, candidates: [], hasStatuses: false };
  }
}

/** A recorded PR that is still open settles the matter, so only the other branches are looked up by name. */
async function readOwn(forge: Forge, stacks: Stacks, status: boolean): Promise<PullRequest[]> {
  stacks.project.host.reporter.progress(`Reading ${forge.kind.noun}s`);
  const recorded = stacks
    .all()
    .map((branch) => ({ head: stacks.remoteNameOf(branch), pr: stacks.meta(branch).pr }));
  const found = await forge.pullRequests({
    numbers: recorded.flatMap(({ pr }) => pr?.number ?? []),
    heads: recorded.filter(({ pr }) => pr?.state !== 'open').map(({ head }) => head),
    status,
  });
  const open = new Map(
    found.filter(({ state }) => state === 'open').map(({ number, head }) => [number, head]),
  );
  const heads = recorded
    .filter(({ head, pr }) => pr?.state === 'open' && open.get(pr.number) !== head)
    .map(({ head }) => head);
  const more = heads.length > 0 ? await forge.pullRequests({ heads }) : [];
  return [...found, ...more.filter(({ number }) => !found.some((other) => other.number === number))];
}
