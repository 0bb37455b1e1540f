import type { StitchError } from '../../core/errors.js';
import type { PullRequest } from '../../forge/forge.js';
import type { MergeStrategy } from '../../workflows/landing/input.js';
import { stillOpen } from '../../workflows/pull-stack/pull-stack.js';
import { recordLinks } from '../../workflows/pull-stack/record-links.js';
import type { Landing } from './land-one.js';
import type { RemoteStack } from '../../workflows/pull-stack/remote-branches.js';
import { restackOnRemote } from '../../workflows/pull-stack/remote-restack.js';
import type { MergeRun } from './run.js';
import { SpentBranches } from '../../workflows/pull-stack/spent-branches.js';
import { closeCarried, findCarried } from './strategies/carried.js';
import { fastForward } from './strategies/fast-forward.js';
import { oneByOne } from './strategies/one-by-one.js';
import type { StackInProgress, Strategy } from './strategies/strategy.js';
import { releaseAll, together } from './strategies/together.js';

const STRATEGIES: Record<MergeStrategy, Strategy> = {
  cascade: oneByOne,
  together,
  'fast-forward': fastForward,
};

/** Lands a stack's PRs from the bottom. All its state is on the forge, so any rerun resumes. */
export async function landStack(run: MergeRun, stack: RemoteStack): Promise<Landing> {
  const progress = { run, stack, spent: new SpentBranches(run, stack) };
  await recordLinks(run, stack);
  run.order.stack = stack;
  try {
    const end = await landPath(progress);
    if (end.is === 'changed') return end;
    const trouble = await restackRemainder(progress, end);
    await progress.spent.delete();
    return withTrouble(run, end, trouble);
  } finally {
    // A PR may be left in the queue, which would drop it for a pending check.
    if (!run.rules.hasQueue) run.order.close();
    if (!run.operation.repo.host.signal?.aborted) await run.order.keep();
  }
}

async function landPath(progress: StackInProgress): Promise<Landing> {
  const { run, stack } = progress;
  let landing = await finishEarlierRun(progress);
  while (landing.is === 'landed') {
    const [next, ...rest] = stack.path.filter(({ state }) => state === 'open');
    if (!next) break;
    landing = await STRATEGIES[run.result.strategy](progress, [next, ...rest]);
  }
  return landing;
}

async function finishEarlierRun(progress: StackInProgress): Promise<Landing> {
  const landed = progress.stack.merged.toReversed();
  for (const carrier of progress.stack.merged) {
    const carried = await findCarried(progress, carrier);
    await closeCarried(progress, carrier, carried);
    landed.push(...carried);
  }
  return releaseAll(progress, landed);
}

/** Leaves what did not land as a proper stack, in one push. */
async function restackRemainder({ run, stack }: StackInProgress, end: Landing): Promise<StitchError[]> {
  const { merged, pushed } = run.result;
  if (!stack.isResumed && merged.length + pushed.length === 0) return [];
  // A batch that was cut short leaves a PR on trunk that holds its open parent's commits, and must keep them.
  const holdsOpenParent = (pullRequest: PullRequest): boolean => {
    const parent = stack.parents.get(pullRequest.number);
    return parent?.state === 'open' && (pullRequest.base !== parent.head || holdsOpenParent(parent));
  };
  const hasHadItsTurn = (pullRequest: PullRequest): boolean =>
    'pullRequest' in end &&
    end.pullRequest === pullRequest &&
    (end.is === 'stuck' || run.result.strategy === 'cascade');
  const remainder = stillOpen(stack).filter(
    (pullRequest) => !hasHadItsTurn(pullRequest) && !holdsOpenParent(pullRequest),
  );
  // The sync that follows puts local branches on the latest trunk. PRs that are yet to land here keep their checks.
  const ontoLatestTrunk = end.is === 'landed' && merged.length > 0;
  return restackOnRemote(run, stack.branches, remainder, { ontoLatestTrunk });
}

/** A conflict above what landed still fails the command. Any other trouble there is a warning. */
function withTrouble(run: MergeRun, end: Landing, trouble: StitchError[]): Landing {
  const conflict = end.is === 'landed' ? trouble.find(({ code }) => code === 'conflict') : undefined;
  for (const error of trouble) if (error !== conflict) run.operation.repo.host.reporter.warn(error.message);
  return conflict ? { is: 'stuck', pullRequest: null, error: conflict } : end;
}
