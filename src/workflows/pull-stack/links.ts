// Checks the links to merged PRs against the commits, before a branch is pushed or deleted on their word.
import { StitchError } from '../../core/errors.js';
import { addTrunkHint } from '../../engine/graph/further-trunks.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { kindAt, prLabel } from '../../forge/registry.js';
import type { PullStack } from './pull-stack.js';
import type { RemoteBranches } from './remote-branches.js';

/** Anyone can edit a marker. Leaves out the PRs that one alone ties to the stack, unless the commits, this clone or the PR's timeline agree. */
export async function withoutUnprovenLinks(
  stack: PullStack,
  target: PullRequest,
  branches: RemoteBranches,
  local: Stacks,
  forge: Forge,
): Promise<PullStack> {
  const isProven = async (child: PullRequest, parent: PullRequest): Promise<boolean> =>
    child.base === parent.head ||
    isStackedHere(local, child, parent) ||
    (await branches.beginsAfter(child, parent)) ||
    (parent.state === 'merged' && (await forge.pastOf(child.number)).formerBases.includes(parent.head));

  const line = new Set([target]);
  for (const child of line) {
    const parent = stack.parents.get(child.number);
    if (parent && (await isProven(child, parent))) line.add(parent);
  }
  const others: PullRequest[] = [];
  for (const child of stack.others) {
    const parent = stack.parents.get(child.number) as PullRequest;
    const isParentKept = parent.state === 'merged' || line.has(parent) || others.includes(parent);
    if (isParentKept && (await isProven(child, parent))) others.push(child);
  }
  return {
    ...stack,
    path: stack.path.filter((open) => line.has(open)),
    merged: stack.merged.filter((merged) => line.has(merged)),
    others,
  };
}

function isStackedHere(local: Stacks, child: PullRequest, parent: PullRequest): boolean {
  const [upper, lower] = [local.localNameOf(child.head), local.localNameOf(parent.head)];
  const has = (branch: string, { number }: PullRequest): boolean =>
    local.isTracked(branch) && local.meta(branch).pr?.number === number;
  return has(upper, child) && has(lower, parent) && local.ancestorsOf(upper).includes(lower);
}

/** A branch that went on after its PR merged, such as `develop`, is a destination of its own and no stack's parent. */
export function requireSpentBases(
  { path, merged }: PullStack,
  branches: RemoteBranches,
  trunk: string,
): void {
  for (const { number, url, base } of path) {
    const parent = merged.find(({ head }) => head === base);
    if (!parent || [undefined, parent.headSha].includes(branches.tipOf(base))) continue;
    throw new StitchError(
      'refused',
      `${prLabel({ number, url })} targets ${base}, which has moved on since ${prLabel(parent)} merged it.`,
      {
        hints: [
          `open a ${kindAt(url).noun} for ${base}, or retarget ${prLabel({ number, url })} to ${trunk}`,
          `or, if it is long-lived, ${addTrunkHint(base)}`,
        ],
        details: { number, base },
      },
    );
  }
}

/** Restacking drops a merged parent's commits, so trunk must have them. */
export function requireMergesOnTrunk({ merged }: PullStack, branches: RemoteBranches, trunk: string): void {
  const lost = merged.find(
    ({ base, mergeCommit, headSha }) => base === trunk && !branches.isOnTrunk(mergeCommit ?? headSha),
  );
  if (!lost) return;
  throw new StitchError(
    'refused',
    `${kindAt(lost.url).name} says that ${prLabel(lost)} is merged, but its commit is not on ${trunk}.`,
    {
      hints: [`look at ${lost.url}; if ${trunk} was rewound, submit ${lost.head} again`],
      details: { number: lost.number },
    },
  );
}
