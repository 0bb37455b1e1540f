import { AmbiguousError, StitchError } from '../../core/errors.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import type { PullRequestPool } from './pool.js';
import { readLine, type PullStack } from './pull-stack.js';

const NAME_THE_TOP = 'name the top of the line to land: `st merge <branch>`';

/** Extends the path from `target` to the stack's one tip. Anyone can open a PR from a fork, so those are not taken along. */
export function extendedToTop(stack: PullStack, target: PullRequest): PullStack {
  const above: PullRequest[] = [];
  for (let top = onlyChildOf(stack, target); top; top = onlyChildOf(stack, top)) above.push(top);
  return {
    ...stack,
    path: [...stack.path, ...above],
    others: stack.others.filter((other) => !above.includes(other)),
  };
}

function onlyChildOf({ others, parents }: PullStack, parent: PullRequest): PullRequest | undefined {
  const children = others.filter(({ number, fromFork }) => parents.get(number) === parent && !fromFork);
  if (children.length <= 1) return children[0];
  const choices = children.map(({ head }) => head);
  throw new AmbiguousError(`The stack forks above ${parent.head}: ${choices.join(', ')}.`, choices, {
    hints: [NAME_THE_TOP],
  });
}

/** A marker is too little to land a PR on, and too much to say that the whole stack has landed. */
export async function requireNoneClaimToBeAbove(
  pool: PullRequestPool,
  trunk: string,
  merged: PullRequest,
): Promise<void> {
  const candidates = (await pool.load({ bases: [trunk] })).filter(({ fromFork }) => !fromFork);
  // Another stack's faults are not this one's.
  const lines = await Promise.all(
    candidates.map((top) => readLine(pool, trunk, top).catch(emptyUnlessForgeFailed)),
  );
  const choices = candidates.filter((_, index) => lines[index]?.includes(merged)).map(({ head }) => head);
  if (choices.length === 0) return;
  throw new AmbiguousError(
    `${prLabel(merged)} is merged, and Stitch cannot confirm what stood on it: ${choices.join(', ')}.`,
    choices,
    {
      hints: [NAME_THE_TOP],
    },
  );
}

function emptyUnlessForgeFailed(error: unknown): PullRequest[] {
  if (error instanceof StitchError && !['forge', 'interrupted'].includes(error.code)) return [];
  throw error;
}
