import { StitchError } from '../../core/errors.js';
import { requireTracked } from '../../engine/graph/checks.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { parsePullNumber } from '../../forge/kind.js';
import { findCarrier } from './carrier.js';
import { findFork } from '../remote/fork.js';
import { pullRequestOf } from '../remote/pull-requests.js';
import type { PullRequestPool } from './pool.js';

/** The PR that the user named, by number or by branch. It is open or merged. */
export async function findTarget(
  forge: Forge,
  pool: PullRequestPool,
  local: Stacks,
  { target, all = false }: { target?: string; all?: boolean },
): Promise<PullRequest> {
  const name = target ?? local.current;
  if (name === null)
    throw new StitchError('invalid', 'HEAD is not on a branch.', {
      hints: ['name what to land: `st merge <pr>`'],
    });
  if (local.isTrunk(name)) requireTracked(local, name, 'merge');
  const number = local.exists(name) ? null : parsePullNumber(forge.kind, name);
  const pullRequest = await (number === null
    ? ofBranch(forge, pool, local, name, all)
    : ofNumber(forge, pool, number));
  if (pullRequest.state !== 'closed') return pullRequest;
  const carrier = await findCarrier(forge, pool, pullRequest);
  if (carrier) return carrier;
  throw new StitchError('not_ready', `${forge.kind.label(pullRequest.number)} is closed.`, {
    hints: ['reopen it, or open a new one with `st submit`'],
  });
}

async function ofNumber({ kind }: Forge, pool: PullRequestPool, number: number): Promise<PullRequest> {
  const [pullRequest] = await pool.load({ numbers: [number] });
  if (pullRequest) return pullRequest;
  throw new StitchError('invalid', `There is no ${kind.noun} ${kind.label(number)}.`);
}

async function ofBranch(
  { kind }: Forge,
  pool: PullRequestPool,
  local: Stacks,
  branch: string,
  all: boolean,
): Promise<PullRequest> {
  const pullRequest = await (local.isTracked(branch)
    ? ofTrackedBranch(pool, local, branch, all)
    : ofOtherBranch(pool, local, branch));
  if (pullRequest) return pullRequest;
  throw new StitchError('not_ready', `${branch} has no ${kind.noun}.`, {
    hints: ['open one with `st submit`, or land it without one with `st merge --local`'],
  });
}

async function ofTrackedBranch(
  pool: PullRequestPool,
  local: Stacks,
  branch: string,
  all: boolean,
): Promise<PullRequest | null> {
  const related = [local.bottomOf(branch), ...local.descendantsOf(local.bottomOf(branch))];
  const numbers = related.flatMap((name) => local.meta(name).pr?.number ?? []);
  const names = related.map((name) => local.remoteNameOf(name));
  const pullRequest = pullRequestOf(
    local,
    branch,
    await pool.load({ numbers, heads: names, bases: names }),
    await findFork(local.project),
  );
  const [child, ...siblings] = local.childrenOf(branch);
  // The forge forgets what stood on a merged PR, but this clone knows.
  if (all && pullRequest?.state === 'merged' && child !== undefined && siblings.length === 0)
    return (await ofTrackedBranch(pool, local, child, all)) ?? pullRequest;
  return pullRequest;
}

/** Names are reused, so a finished PR stands for a local branch only at the same commit. */
async function ofOtherBranch(
  pool: PullRequestPool,
  local: Stacks,
  branch: string,
): Promise<PullRequest | undefined> {
  const named = await pool.from(local.remoteNameOf(branch));
  return (
    named.find(({ state }) => state === 'open') ??
    named.findLast(({ headSha }) => !local.exists(branch) || headSha === local.head(branch))
  );
}
