import { StitchError } from '../../core/errors.js';
import { listOf, shellWord, shortId } from '../../core/text.js';
import { footingOf, moveWork, releaseInherited } from '../../engine/replay/own-work.js';
import type { Replay } from '../../engine/replay/replay.js';
import type { PullRequest } from '../../forge/forge.js';
import type { MergeRun } from './run.js';
import { unknownBoundaryError } from '../../workflows/pull-stack/boundaries.js';
import type { Move, RemoteBranches } from '../../workflows/pull-stack/remote-branches.js';
import { readStatuses } from './status.js';

interface Options {
  /** Otherwise a PR that stands anywhere on trunk stays there. */
  ontoLatestTrunk?: boolean;
  /** One that holds merges is rewritten even if it stands there already. */
  straighten?: boolean;
}

/**
 * Restacks PRs, parents first, each on the tip of its base, and pushes those that changed in one go.
 * It uses no local branch or file. Returns why any could not be restacked; the rest go on.
 */
export async function restackOnRemote(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequests: PullRequest[],
  options: Options = {},
): Promise<StitchError[]> {
  const candidates = pullRequests.filter(
    (pullRequest) => options.ontoLatestTrunk || !branches.standsOnTrunk(pullRequest),
  );
  // A PR that was closed cannot be reopened once its branch has been rewritten.
  const current = await readStatuses(run, candidates);
  const open = new Map(
    current.filter(({ state, queued }) => state === 'open' && !queued).map((now) => [now.number, now]),
  );
  const { moves, trouble } = await planMoves(
    run,
    branches,
    candidates.filter(({ number }) => open.has(number)),
    options,
  );

  await run.publisher.publish(
    moves.map(({ pullRequest, head }) => ({
      branch: pullRequest.head,
      before: branches.headOf(pullRequest),
      after: head,
    })),
  );
  for (const { pullRequest, head } of moves) {
    const formerChecks = open.get(pullRequest.number)?.status?.checks ?? [];
    run.tips.set(pullRequest.number, { head, pushedAt: Date.now(), formerChecks });
    run.result.pushed.push(pullRequest.head);
  }
  await branches.adopt(moves);
  return trouble;
}

async function planMoves(
  run: MergeRun,
  branches: RemoteBranches,
  pullRequests: PullRequest[],
  { straighten }: Options,
): Promise<{ moves: Move[]; trouble: StitchError[] }> {
  const moves: Move[] = [];
  const trouble: StitchError[] = [];
  for (const pullRequest of pullRequests) {
    const { base } = pullRequest;
    const onto = moves.find((move) => move.pullRequest.head === base)?.head ?? branches.tipOf(base);
    if (onto === undefined || (onto === branches.boundaryOf(pullRequest) && !straighten)) continue;
    const head = await replayOnto(run, branches, pullRequest, onto);
    if (head instanceof StitchError) trouble.push(head);
    else moves.push({ pullRequest, head, boundary: onto });
  }
  return { moves, trouble };
}

/** The PR's new head, or why it cannot have one. */
export async function replayOnto(
  { operation }: MergeRun,
  branches: RemoteBranches,
  pullRequest: PullRequest,
  onto: string,
): Promise<string | StitchError> {
  if (pullRequest.fromFork) return forkError(pullRequest);
  if (branches.boundaryOf(pullRequest) === null) return unknownBoundaryError(pullRequest);
  operation.repo.host.reporter.progress(`Restacking ${pullRequest.head}`);
  const work = branches.workOf(pullRequest);
  const { tip, conflict } = await moveWork(operation.objects, work, onto);
  releaseInherited(operation.objects, footingOf(work), {
    branch: pullRequest.head,
    parent: pullRequest.base,
  });
  if (conflict) return conflictError(pullRequest, conflict);
  return tip === onto ? nothingLeftError(pullRequest) : tip;
}

function forkError({ number }: PullRequest): StitchError {
  return new StitchError('not_ready', `#${number} comes from a fork, so only its author can rebase it.`, {
    details: { number },
  });
}

function conflictError(
  { number, head, base }: PullRequest,
  { files, remaining }: NonNullable<Replay['conflict']>,
): StitchError {
  const at = remaining[0] ? `, at ${shortId(remaining[0].oid)} ${remaining[0].subject}` : '';
  return new StitchError(
    'conflict',
    `#${number} (${head}) conflicts with ${base} in ${listOf(files)}${at}.`,
    {
      hints: [
        `run \`st get ${number}\` and \`st sync\`, resolve it with \`st restack --branch ${shellWord(head)}\`, then \`st submit\``,
      ],
      details: { number, branch: head, files, paused: false },
    },
  );
}

/** Pushing it would close the PR. */
function nothingLeftError({ number, head, base }: PullRequest): StitchError {
  return new StitchError('not_ready', `#${number} (${head}) has no change that ${base} lacks.`, {
    hints: ['close it, then run `st sync` and `st submit`'],
    details: { number, branch: head },
  });
}
