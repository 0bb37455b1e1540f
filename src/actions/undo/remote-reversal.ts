// The order in which undo and redo must change the remote and its PRs, and what they must leave.
import { messageOf, StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Direction } from '../../engine/transaction/reversal.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import type { EffectContext, Planned, ReversibleKind, Surroundings } from '../../workflows/effects/effect.js';
import { prBase } from '../../workflows/effects/kinds/pr-base.js';
import { prState } from '../../workflows/effects/kinds/pr-state.js';
import { push } from '../../workflows/effects/kinds/push.js';
import { perform } from '../../workflows/effects/perform.js';
import { fetchTips, requireForge } from '../../workflows/remote/connection.js';
import { findFork } from '../../workflows/remote/fork.js';
import { Publisher } from '../../workflows/remote/publish.js';

interface Options {
  direction: Direction;
  around: Surroundings;
  skipChanged: boolean;
  /** Is told of each step that has to be left. */
  leave(step: Planned, reason: string): void;
}

/** The PRs are the steps' own, and the open ones that target a branch which is to be deleted. */
type Remote = EffectContext & { name: string; pullRequests: PullRequest[] };

/** Branches that must stay as they are on the remote, and why. */
type Held = Map<string, string>;

/** Changes only what still is as the operation left it, so a rerun after a failure finishes the job. */
export async function applyRemoteReversal(
  operation: Operation,
  steps: Planned[],
  options: Options,
): Promise<void> {
  const { direction, around } = options;
  const remote = await readRemote(operation, steps, direction);
  const held: Held = new Map();
  for (const change of changesOf(push, steps)) {
    const due = await push.observe(remote, change, around);
    if (typeof due === 'string') held.set(change.branch, due);
    const queued = remote.pullRequests.find(({ head, queued }) => queued && head === change.branch);
    if (queued) held.set(change.branch, `is in the merge queue as ${prLabel(queued)}`);
  }
  // Deleting a branch closes the PRs that target it. Keeping it keeps its own PR, and so that one's base.
  let work = await findWork(remote, steps, held, around);
  for (let stranded; (stranded = findStranded(remote, work.due));) {
    held.set(stranded.base, `is the base of ${prLabel(stranded)}`);
    work = await findWork(remote, steps, held, around);
  }
  if (held.size > 0 && !options.skipChanged) {
    const reasons = [...held].map(([branch, reason]) => `${branch} ${reason}`);
    throw new StitchError('refused', `Cannot ${direction} the push to ${remote.name}: ${listOf(reasons)}.`, {
      hints: [
        `leave the remote alone with \`st ${direction} --no-push\`, or only those branches with \`--skip-changed\``,
      ],
      details: { branches: [...held.keys()] },
    });
  }
  for (const [step, reason] of work.left) options.leave(step, reason);
  await send(remote, work.due, around);
}

function changesOf<Change extends object>(kind: ReversibleKind<Change>, steps: Planned[]): Change[] {
  return steps.flatMap((step) => (step.kind === kind ? [step.change as Change] : []));
}

function numberIn({ change }: Planned): number | null {
  return 'number' in change && typeof change.number === 'number' ? change.number : null;
}

async function readRemote(operation: Operation, steps: Planned[], direction: Direction): Promise<Remote> {
  const { project } = operation;
  const pushes = changesOf(push, steps);
  const numbers = [...new Set(steps.flatMap((step) => numberIn(step) ?? []))];
  const forge = numbers.length > 0 ? await requireForge(project, `st ${direction} --no-push`) : null;
  const name = pushes[0]?.remote ?? project.settings.remote;
  // No PR targets a branch of a fork, whatever its name.
  const isForked = name !== project.settings.remote && (await findFork(project)) !== null;
  const bases = isForked ? [] : pushes.filter(({ after }) => after === null).map(({ branch }) => branch);
  const pullRequests = (await forge?.pullRequests({ numbers, bases })) ?? [];
  const heads = await fetchTips(
    project,
    name,
    pushes.map(({ branch }) => branch),
  );
  return { operation, forge, name, pullRequests, heads };
}

/** What each step still needs, or what stands in its way. */
async function findWork(
  remote: Remote,
  steps: Planned[],
  held: Held,
  around: Surroundings,
): Promise<{ due: Planned[]; left: Map<Planned, string> }> {
  const work = { due: [] as Planned[], left: new Map<Planned, string>() };
  for (const step of steps) {
    const pushed = changesOf(push, [step])[0]?.branch ?? '';
    const head = remote.pullRequests.find(({ number }) => number === numberIn(step))?.head ?? '';
    const due = held.has(pushed)
      ? `it ${held.get(pushed)}`
      : await step.kind.observe(remote, step.change, around);
    if (typeof due === 'string') work.left.set(step, due);
    else if (held.has(head)) work.left.set(step, `${head} ${held.get(head)}`);
    else if (due) work.due.push({ kind: step.kind, change: due });
  }
  return work;
}

/** An open PR whose base would be deleted beneath it. */
function findStranded({ pullRequests }: Remote, due: Planned[]): PullRequest | undefined {
  const leaving = [...changesOf(prState, due), ...changesOf(prBase, due)].map(({ number }) => number);
  const deleted = changesOf(push, due).flatMap(({ branch, after }) => (after === null ? [branch] : []));
  return pullRequests.find(
    ({ number, state, base }) => state === 'open' && !leaving.includes(number) && deleted.includes(base),
  );
}

/** What had to come before the push is taken back if that fails. */
async function send(remote: Remote, due: Planned[], around: Surroundings): Promise<void> {
  const { operation, forge = null, name, pullRequests } = remote;
  const { stacks } = around;
  const trunkOf = ({ head }: PullRequest, base: string): string =>
    stacks.isTrunk(base) ? base : stacks.trunkOf(stacks.localNameOf(head)).name;
  const publisher = new Publisher(operation, { remote: name, trunk: stacks.defaultTrunk.name, forge });
  const retargets = changesOf(prBase, due).flatMap(({ number, after: base }) =>
    pullRequests
      .filter((each) => each.number === number)
      .map((pullRequest) => ({ pullRequest, base, trunk: trunkOf(pullRequest, base) })),
  );
  const others = due.filter(({ kind }) => kind !== push && kind !== prBase);
  const early = others.filter(({ kind, change }) => kind.stage?.(change) === 'before-push');
  for (const { kind, change } of early) await perform(remote, kind, change);
  try {
    await publisher.publish(changesOf(push, due), retargets);
  } catch (error) {
    for (const { kind, change } of publisher.hasPushed ? [] : early) {
      const back = kind.invert(change, around);
      if (typeof back === 'string') continue;
      await perform(remote, back.kind, back.change).catch((failure: unknown) =>
        operation.repo.host.reporter.warn(
          `Could not ${back.kind.describe(back.change, around)}: ${messageOf(failure)}`,
        ),
      );
    }
    throw error;
  }
  for (const step of others) if (!early.includes(step)) await perform(remote, step.kind, step.change);
}
