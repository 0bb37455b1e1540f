import { messageOf, StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Receipt, RemoteEffect } from '../../engine/transaction/receipt.js';
import type { Direction } from '../../engine/transaction/reversal.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { fetchBranches } from '../../git/remote.js';
import { fetchedHeads, requireForge } from '../../workflows/remote/connection.js';
import { findFork } from '../../workflows/remote/fork.js';
import { Publisher, type Push, type Retarget } from '../../workflows/remote/publish.js';

export interface RemoteReversal {
  /** What can be reversed or repeated, each with its wording. */
  steps: { effect: RemoteEffect; description: string }[];
  irreversible: string[];
}

/** Sorts an operation's remote effects, without the network. Trunk is never rewound. */
export function planRemoteReversal(receipt: Receipt, direction: Direction, trunk: string): RemoteReversal {
  const reversal: RemoteReversal = { steps: [], irreversible: [] };
  for (const effect of receipt.remote) {
    if (effect.kind === 'pr-merged')
      reversal.irreversible.push(`#${effect.number} (${effect.branch}) stays merged`);
    else if (effect.kind === 'push' && effect.branch === trunk)
      reversal.irreversible.push(`${trunk} stays as pushed to ${effect.remote}`);
    else reversal.steps.push({ effect, description: describe(effect, direction) });
  }
  return direction === 'undo' ? reversal : { ...reversal, irreversible: [] };
}

function ends<T>(effect: { before: T; after: T }, direction: Direction): { from: T; to: T } {
  return direction === 'undo'
    ? { from: effect.after, to: effect.before }
    : { from: effect.before, to: effect.after };
}

function describe(effect: Exclude<RemoteEffect, { kind: 'pr-merged' }>, direction: Direction): string {
  if (effect.kind === 'pr-created') return `${direction === 'undo' ? 'close' : 'reopen'} #${effect.number}`;
  if (effect.kind === 'pr-base') return `retarget #${effect.number} to ${ends(effect, direction).to}`;
  const { to } = ends(effect, direction);
  return to === null
    ? `delete ${effect.branch} from ${effect.remote}`
    : `push ${effect.branch} to ${effect.remote}`;
}

/** What the remote holds now. */
interface Remote {
  heads: Map<string, string>;
  /** The operation's own PRs, and the open ones that target a branch which is to be deleted. */
  pullRequests: PullRequest[];
}

interface Work {
  close: PullRequest[];
  pushes: Push[];
  retargets: Retarget[];
  reopen: PullRequest[];
}

function noWork(): Work {
  return { close: [], pushes: [], retargets: [], reopen: [] };
}

interface ApplyOptions {
  direction: Direction;
  trunk: string;
  skipChanged?: boolean;
}

/**
 * Changes only what still is as the operation left it, so a rerun after a failure finishes the job.
 * Steps that it has to leave are taken out of `reversal`, each with a warning.
 */
export async function applyRemoteReversal(
  operation: Operation,
  reversal: RemoteReversal,
  options: ApplyOptions,
): Promise<void> {
  const { project } = operation;
  const { direction, trunk } = options;
  const effects = reversal.steps.map(({ effect }) => effect);
  const pushed = effects.filter((effect) => effect.kind === 'push');
  const numbers = effects.flatMap((effect) => ('number' in effect ? [effect.number] : []));
  const forge = numbers.length > 0 ? await requireForge(project, `st ${direction} --no-push`) : null;
  const remote = pushed[0]?.remote ?? project.settings.remote;
  const branches = pushed.map(({ branch }) => branch);
  const deleted = pushed.filter((effect) => ends(effect, direction).to === null).map(({ branch }) => branch);
  // No PR targets a branch of a fork, whatever its name.
  const isForked = remote !== project.settings.remote && (await findFork(project)) !== null;
  const bases = isForked ? [] : deleted;
  const pullRequests = (await forge?.pullRequests({ numbers, bases })) ?? [];
  await fetchBranches(project.repo, remote, branches);
  const now = { heads: await fetchedHeads(project, remote, branches), pullRequests };

  const held = findHeldBranches(effects, now, options);
  if (held.size > 0 && !options.skipChanged) {
    const reasons = [...held].map(([branch, reason]) => `${branch} ${reason}`);
    throw new StitchError('refused', `Cannot ${direction} the push to ${remote}: ${listOf(reasons)}.`, {
      hints: [
        `leave the remote alone with \`st ${direction} --no-push\`, or only those branches with \`--skip-changed\``,
      ],
      details: { branches: [...held.keys()] },
    });
  }
  const work = noWork();
  reversal.steps = reversal.steps.filter(({ effect, description }) => {
    const obstacle = addWork(work, effect, { ...now, held }, options);
    if (obstacle !== null) project.host.reporter.warn(`Did not ${description}: ${obstacle}.`);
    return obstacle === null;
  });
  await perform(operation, work, { remote, trunk, forge });
}

/** Branches that must stay as they are on the remote, and why. */
function findHeldBranches(effects: RemoteEffect[], now: Remote, options: ApplyOptions): Map<string, string> {
  const held = new Map<string, string>();
  for (const effect of effects) {
    if (effect.kind !== 'push') continue;
    const tip = now.heads.get(effect.branch) ?? null;
    if (tip !== effect.before && tip !== effect.after) held.set(effect.branch, 'has changed there since');
    const queued = now.pullRequests.find(({ head, queued }) => queued && head === effect.branch);
    if (queued) held.set(effect.branch, `is in the merge queue as #${queued.number}`);
  }
  // Deleting a branch closes the PRs that target it. Keeping it keeps its own PR, and so that one's base.
  for (;;) {
    const work = noWork();
    for (const effect of effects) addWork(work, effect, { ...now, held }, options);
    const leaving = [...work.close, ...work.retargets.map(({ pullRequest }) => pullRequest)];
    const stranded = now.pullRequests.find(
      (pullRequest) =>
        pullRequest.state === 'open' &&
        !leaving.includes(pullRequest) &&
        work.pushes.some(({ branch, after }) => branch === pullRequest.base && after === null),
    );
    if (!stranded) return held;
    held.set(stranded.base, `is the base of #${stranded.number}`);
  }
}

/** Adds what one effect still needs. Returns what stands in its way, if anything does. */
function addWork(
  work: Work,
  effect: RemoteEffect,
  { heads, pullRequests, held }: Remote & { held: Map<string, string> },
  { direction, trunk }: ApplyOptions,
): string | null {
  if (effect.kind === 'push') {
    const { branch } = effect;
    const { from, to } = ends(effect, direction);
    if (held.has(branch)) return `it ${held.get(branch)}`;
    if ((heads.get(branch) ?? null) === from) work.pushes.push({ branch, before: from, after: to });
    return null;
  }
  const pullRequest = pullRequests.find(({ number }) => number === effect.number);
  if (!pullRequest) return 'it no longer exists';
  const { state, head, base } = pullRequest;
  if (state === 'merged') return 'it has been merged';
  if (held.has(head)) return `${head} ${held.get(head)}`;
  if (effect.kind === 'pr-base') {
    const { from, to } = ends(effect, direction);
    if (base === to) return null;
    if (state === 'closed') return 'it has been closed';
    // An attempt that was cut short may have parked it on trunk.
    if (base !== from && base !== trunk) return `it has been retargeted to ${base}`;
    work.retargets.push({ pullRequest, base: to });
  } else if (direction === 'undo' && state === 'open') work.close.push(pullRequest);
  else if (direction === 'redo' && state === 'closed') work.reopen.push(pullRequest);
  return null;
}

/** PRs are closed before the push, which could otherwise mark them merged, and reopened if it fails. */
async function perform(
  operation: Operation,
  { close, pushes, retargets, reopen }: Work,
  target: { remote: string; trunk: string; forge: Forge | null },
): Promise<void> {
  const { forge } = target;
  const publisher = new Publisher(operation, target);
  for (const { number } of close) await forge?.editPullRequest(number, { state: 'closed' });
  try {
    await publisher.publish(pushes, retargets);
  } catch (error) {
    for (const { number } of publisher.hasPushed ? [] : close) {
      await forge
        ?.editPullRequest(number, { state: 'open' })
        .catch((failure: unknown) =>
          operation.repo.host.reporter.warn(`#${number} is still closed: ${messageOf(failure)}`),
        );
    }
    throw error;
  }
  for (const { number } of reopen) await forge?.editPullRequest(number, { state: 'open' });
}
