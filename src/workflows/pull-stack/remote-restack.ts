import { StitchError } from '../../core/errors.js';
import { listOf, shellWord } from '../../core/text.js';
import { clashOf, findOtherSide } from '../../engine/replay/other-side.js';
import { describeSides } from '../../engine/restack/report.js';
import { isLocked } from '../../forge/marker.js';
import type { CommitSummary } from '../../git/commit.js';
import type { Replay } from '../../engine/replay/replay.js';
import { planSteps, type StackView } from '../../engine/restack/planner.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import type { ObjectStore } from '../../git/object-store.js';
import { unknownBoundaryError } from './boundaries.js';
import type { RestackedPull, RemoteBranches } from './remote-branches.js';
import type { RemoteRun } from './remote-run.js';
import { unsignedError } from './signatures.js';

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
  run: RemoteRun,
  branches: RemoteBranches,
  pullRequests: PullRequest[],
  options: Options = {},
): Promise<StitchError[]> {
  const candidates = pullRequests.filter(
    (pullRequest) => options.ontoLatestTrunk || !branches.standsOnTrunk(pullRequest),
  );
  // A PR that was closed cannot be reopened once its branch has been rewritten.
  const current = await run.reread(candidates);
  const open = new Map(
    current.filter(({ state, queued }) => state === 'open' && !queued).map((now) => [now.number, now]),
  );
  // It may have been locked while this run waited.
  for (const pullRequest of candidates)
    pullRequest.body = open.get(pullRequest.number)?.body ?? pullRequest.body;
  const { moves, trouble } = await planMoves(
    run,
    branches,
    candidates.filter(({ number }) => open.has(number)),
    {
      placeOf: ({ base }) => ({ parent: base, tip: branches.tipOf(base) }),
      always: options.straighten,
    },
  );

  const changed = moves.filter(({ pullRequest, head }) => head !== branches.headOf(pullRequest));
  const unsigned = changed.length > 0 && (await unsignedError(run));
  if (unsigned) return [unsigned, ...trouble];
  await run.publisher.publish(
    changed.map(({ pullRequest, head }) => ({
      branch: pullRequest.head,
      before: branches.headOf(pullRequest),
      after: head,
    })),
  );
  for (const { pullRequest, head } of changed) {
    run.onPush?.(open.get(pullRequest.number) as PullRequest, head);
    run.result.pushed.push(pullRequest.head);
  }
  await branches.adopt(moves);
  return trouble;
}

/** Rebuilds the PRs as one line on `start`, whatever their bases. */
export async function lineUp(
  run: RemoteRun,
  branches: RemoteBranches,
  pullRequests: PullRequest[],
  start: string,
): Promise<RestackedPull[] | StitchError> {
  const placeOf = (pullRequest: PullRequest): { parent: string; tip: string } => {
    const beneath = pullRequests[pullRequests.indexOf(pullRequest) - 1];
    return beneath
      ? { parent: beneath.head, tip: branches.headOf(beneath) }
      : { parent: run.result.trunk, tip: start };
  };
  const { moves, trouble } = await planMoves(run, branches, pullRequests, { placeOf, always: true });
  return trouble[0] ?? moves;
}

/** `always` also moves a PR that is in its place already, which takes its merges out. */
async function planMoves(
  { operation }: RemoteRun,
  branches: RemoteBranches,
  pullRequests: PullRequest[],
  {
    placeOf,
    always = false,
  }: { placeOf(pullRequest: PullRequest): { parent: string; tip?: string }; always?: boolean },
): Promise<{ moves: RestackedPull[]; trouble: StitchError[] }> {
  const byBranch = new Map(pullRequests.map((pullRequest) => [pullRequest.head, pullRequest]));
  const of = (branch: string): PullRequest => byBranch.get(branch) as PullRequest;
  const moves: RestackedPull[] = [];
  const trouble: StitchError[] = [];
  const view: StackView = {
    branches: [...byBranch.keys()],
    headOf: (branch) =>
      moves.find((move) => move.pullRequest.head === branch)?.head ?? branches.headOf(of(branch)),
    parentOf: (branch) => placeOf(of(branch)).parent,
    positionOf: (branch) => {
      const { tip } = placeOf(of(branch));
      const needsRestack = always || tip !== branches.boundaryOf(of(branch));
      return tip === undefined ? null : { ...branches.workOf(of(branch)), parentTip: tip, needsRestack };
    },
    mayMove: (branch) => {
      if (of(branch).fromFork) trouble.push(forkError(of(branch)));
      else if (isLocked(of(branch).body)) trouble.push(lockedError(of(branch)));
      else if (branches.boundaryOf(of(branch)) === null) trouble.push(unknownBoundaryError(of(branch)));
      else return true;
      return false;
    },
  };
  const { objects, project } = operation;
  objects.writer.asksAboutMerges = false;
  for await (const { branch, onto, replay } of planSteps(objects, view, project.settings.restack)) {
    if (replay?.conflict) {
      const against = await findOtherSide(objects.store, clashOf(replay.tip, onto, replay.conflict));
      trouble.push(conflictError(of(branch), replay.conflict, against));
    } else if (replay && (await isEmptied(objects.store, replay.tip, onto)))
      trouble.push(nothingLeftError(of(branch)));
    else if (replay) moves.push({ pullRequest: of(branch), head: replay.tip, boundary: onto });
  }
  objects.writer.asksAboutMerges = true;
  return { moves, trouble };
}

/** A rebase drops the commits that `onto` has the changes of, and a merge ends with just its files. */
async function isEmptied(store: ObjectStore, tip: string, onto: string): Promise<boolean> {
  if (tip === onto) return true;
  const [moved, parent] = await store.commits([tip, onto]);
  return moved?.parents[1] === onto && moved.tree === parent?.tree;
}

function forkError({ number, url }: PullRequest): StitchError {
  return new StitchError(
    'not_ready',
    `${prLabel({ number, url })} comes from a fork, so only its author can rebase it.`,
    {
      details: { number },
    },
  );
}

function lockedError({ number, url, head }: PullRequest): StitchError {
  return new StitchError(
    'not_ready',
    `${prLabel({ number, url })} (${head}) is locked, so it was not restacked.`,
    {
      hints: [`lift the lock with \`st get ${number}\` and \`st unlock\`, then run this again`],
      details: { number, branch: head },
    },
  );
}

function conflictError(
  { number, url, head, base }: PullRequest,
  { files, remaining }: NonNullable<Replay['conflict']>,
  against: CommitSummary | null,
): StitchError {
  const at = remaining[0] ? describeSides(remaining[0], against) : '';
  return new StitchError(
    'conflict',
    `${prLabel({ number, url })} (${head}) conflicts with ${base} in ${listOf(files)}${at}.`,
    {
      hints: [
        `run \`st get ${number}\` and \`st sync\`, resolve it with \`st restack --branch ${shellWord(head)}\`, then \`st submit\``,
      ],
      details: { number, branch: head, files, paused: false },
    },
  );
}

/** Pushing it would close the PR. */
function nothingLeftError({ number, url, head, base }: PullRequest): StitchError {
  return new StitchError(
    'not_ready',
    `${prLabel({ number, url })} (${head}) has no change that ${base} lacks.`,
    {
      hints: ['close it, then run `st sync` and `st submit`'],
      details: { number, branch: head },
    },
  );
}
