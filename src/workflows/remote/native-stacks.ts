import type { Forge, NativeStack, PullRequest } from '../../forge/forge.js';

export type Registration =
  | { action: 'created' | 'extended' | 'unchanged'; stack: NativeStack }
  /** The forge has no stacks of its own. */
  | { action: 'unsupported' }
  /** Some of the PRs share this stack with others, which are not ours to regroup. */
  | { action: 'taken'; stack: NativeStack };

/** Makes one native stack of `numbers`, which are two or more PRs that chain, bottom first. */
export async function registerNativeStack({ nativeStacks }: Forge, numbers: number[]): Promise<Registration> {
  if (!nativeStacks) return { action: 'unsupported' };
  const existing: NativeStack[] = [];
  for (const number of numbers) {
    if (existing.some(({ pullRequests }) => pullRequests.includes(number))) continue;
    const stack = await nativeStacks.containing(number);
    if (stack) existing.push(stack);
  }
  const [first] = existing;
  if (first && startsWith(first.pullRequests, numbers)) return { action: 'unchanged', stack: first };
  const shared = existing.find(({ pullRequests }) => pullRequests.some((other) => !numbers.includes(other)));
  if (shared) return { action: 'taken', stack: shared };

  const kept = first && startsWith(numbers, first.pullRequests) ? first : null;
  for (const stack of existing) if (stack !== kept) await nativeStacks.dissolve(stack);
  if (kept) {
    await nativeStacks.extend(kept, numbers.slice(kept.pullRequests.length));
    return { action: 'extended', stack: { ...kept, pullRequests: numbers } };
  }
  const stack = await nativeStacks.create(numbers);
  return stack ? { action: 'created', stack } : { action: 'unsupported' };
}

function startsWith(list: number[], start: number[]): boolean {
  return start.every((number, index) => list[index] === number);
}

/** Stacks the former members of a dissolved stack again, as far as their bases still chain. */
export async function restoreNativeStack(forge: Forge, members: number[]): Promise<void> {
  const open = (await forge.pullRequests({ numbers: members })).filter(({ state }) => state === 'open');
  for (const chain of chainsOf(open)) if (chain.length > 1) await registerNativeStack(forge, chain);
}

/** Each bottom first. A chain ends where two PRs stand on one. */
function chainsOf(pullRequests: PullRequest[]): number[][] {
  const next = ({ head }: PullRequest): PullRequest | undefined => {
    const children = pullRequests.filter(({ base }) => base === head);
    return children.length === 1 ? children[0] : undefined;
  };
  const bottoms = pullRequests.filter(
    (candidate) => !pullRequests.some((other) => next(other) === candidate),
  );
  return bottoms.map((bottom) => {
    const chain: number[] = [];
    for (let link: PullRequest | undefined = bottom; link && !chain.includes(link.number); link = next(link))
      chain.push(link.number);
    return chain;
  });
}
