import { StitchError } from '../../core/errors.js';
import type { PullRequest } from '../../forge/forge.js';
import { readMarker, readMarkerIfKnown } from '../../forge/marker.js';
import { kindAt, prLabel } from '../../forge/registry.js';
import type { PullRequestPool } from './pool.js';

/** A stack as the forge knows it: PRs linked by their bases and, once retargeted, by their markers. */
export interface PullStack {
  /** The open PRs to merge, bottom first. */
  path: PullRequest[];
  /** Merged PRs that the stack stood on, bottom first. A run that was cut short leaves work on these. */
  merged: PullRequest[];
  /** The other open PRs that stand on any of those, parents first. */
  others: PullRequest[];
  /** By number: the PR that each was stacked on. */
  parents: Map<number, PullRequest>;
}

/** Parents first. */
export function stillOpen({ path, others }: PullStack): PullRequest[] {
  return [...path, ...others].filter(({ state }) => state === 'open');
}

export function isAboveOpen(stack: PullStack, { number }: PullRequest): boolean {
  const parent = stack.parents.get(number);
  return parent !== undefined && (parent.state === 'open' || isAboveOpen(stack, parent));
}

/** Rebuilds the stack around `target`. Links that rest on a marker are as yet unchecked. */
export async function readPullStack(
  pool: PullRequestPool,
  trunk: string,
  target: PullRequest,
): Promise<PullStack> {
  const line = await readLine(pool, trunk, target);
  requireNotMergedIntoOpen(line);
  const stack: PullStack = {
    path: line.filter(({ state }) => state === 'open'),
    merged: line.filter(({ state }) => state === 'merged'),
    others: [],
    parents: new Map(line.slice(1).map(({ number }, index) => [number, line[index] as PullRequest])),
  };
  const retargeted = await findRetargeted(pool, trunk, stack.merged);
  const adopted = retargeted.filter(([child, parent]) => adopt(stack, child, parent)).map(([child]) => child);
  // A PR that only a marker names has no say over the PRs that target its branch.
  const linkedByBase = line.filter(({ state }, index) => state === 'open' || line[index + 1]?.base !== trunk);
  await adoptDescendants(pool, trunk, stack, [...linkedByBase, ...adopted]);
  return stack;
}

/** `top` and every PR beneath it, bottom first. */
export async function readLine(
  pool: PullRequestPool,
  trunk: string,
  top: PullRequest,
): Promise<PullRequest[]> {
  const line = [top];
  for (let child = top; ;) {
    const parent = await (child.base === trunk
      ? formerParentOf(pool, child)
      : parentByBase(pool, trunk, child));
    if (!parent || (line.includes(parent) && child.base === trunk)) return line;
    if (line.includes(parent))
      throw new StitchError(
        'invalid',
        `The bases of ${prLabel(child)} and the ${kindAt(child.url).noun}s around it form a cycle.`,
      );
    line.unshift((child = parent));
  }
}

/** The link is gone once a PR has been retargeted; its marker remembers. */
async function formerParentOf(pool: PullRequestPool, child: PullRequest): Promise<PullRequest | null> {
  const number = readMarkerIfKnown(child.body)?.parent ?? null;
  const [former] = await pool.load({ numbers: number === null ? [] : [number] });
  if (!former || former.fromFork || !readMarker(former.body)) return null;
  // What a merged PR carried has landed with it. An open one holds an open parent while they land as a batch.
  if (child.state === 'merged')
    return former.state === 'merged' && !readMarker(child.body)?.carries ? former : null;
  return former.state === 'closed' ? null : former;
}

async function parentByBase(pool: PullRequestPool, trunk: string, child: PullRequest): Promise<PullRequest> {
  const parent = await pool.beneath(child.base);
  if (parent) return parent;
  const named = await pool.from(child.base);
  const closed = named.map((other) => ` ${prLabel(other)} is closed.`).at(-1) ?? '';
  throw new StitchError(
    'not_ready',
    `${prLabel(child)} targets ${child.base}, which is not ${trunk} and has no open ${kindAt(child.url).noun}.${closed}`,
    {
      hints: ['submit the whole stack with `st submit`'],
      details: { number: child.number, base: child.base },
    },
  );
}

function requireNotMergedIntoOpen(line: PullRequest[]): void {
  const target = line.at(-1);
  const open = line.findLast(({ state }) => state === 'open');
  if (target?.state !== 'merged' || !open) return;
  throw new StitchError(
    'invalid',
    `${prLabel(target)} was merged into ${target.base}, which has not landed.`,
    {
      hints: [`land that with \`st merge ${open.number}\``],
    },
  );
}

/** The open PRs on trunk whose markers name one of `merged`, each with that one. */
async function findRetargeted(
  pool: PullRequestPool,
  trunk: string,
  merged: PullRequest[],
): Promise<[child: PullRequest, parent: PullRequest][]> {
  if (merged.length === 0) return [];
  return (await pool.load({ bases: [trunk] })).flatMap((child) => {
    const parent = merged.find(({ number }) => number === readMarkerIfKnown(child.body)?.parent);
    return parent && !child.fromFork ? [[child, parent]] : [];
  });
}

async function adoptDescendants(
  pool: PullRequestPool,
  trunk: string,
  stack: PullStack,
  roots: PullRequest[],
): Promise<void> {
  for (let level = roots; level.length > 0;) {
    const parents = new Map(
      level
        .filter(({ fromFork, head }) => !fromFork && head !== trunk)
        .map((parent) => [parent.head, parent]),
    );
    const children = await pool.load({ bases: [...parents.keys()] });
    level = children.filter((child) => adopt(stack, child, parents.get(child.base) as PullRequest));
  }
}

/** False if the PR is in the stack already. */
function adopt(stack: PullStack, child: PullRequest, parent: PullRequest): boolean {
  if (stack.path.includes(child) || stack.others.includes(child)) return false;
  stack.parents.set(child.number, parent);
  stack.others.push(child);
  return true;
}
