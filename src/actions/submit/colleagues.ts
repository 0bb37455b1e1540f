// A colleague may have stacked a PR on ours. If the lists left it out, each one's submit would undo the other's.
import type { Stacks } from '../../engine/graph/stacks.js';
import { pushRemoteOf } from '../../engine/project.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readReflogs } from '../../git/refs.js';
import { trackingRef } from '../../git/remote.js';
import { listedAbove, type Outline } from '../../workflows/publishing/stack-links.js';

/** The open PRs that the lists name and this clone has no branch for. The forge is asked only if they name any. */
export async function findColleagues(
  stacks: Stacks,
  forge: Forge,
  open: PullRequest[],
): Promise<Map<string, PullRequest>> {
  const known = new Set(
    [...open, ...stacks.all().map((name) => stacks.meta(name).pr)].map((pr) => pr?.number),
  );
  const numbers = [...new Set(open.flatMap(listedAbove))].filter((number) => !known.has(number));
  if (numbers.length === 0) return new Map();
  const isHere = (name: string): boolean => stacks.exists(name) || stacks.isTrunk(name);
  const found = (await forge.pullRequests({ numbers })).filter(
    ({ state, fromFork, head }) => state === 'open' && !fromFork && !isHere(stacks.localNameOf(head)),
  );
  if (found.length === 0) return new Map();

  // One that was pushed from here has been deleted or folded here since.
  const refOf = ({ head }: PullRequest): string => trackingRef(pushRemoteOf(stacks.project), head);
  const reflogs = await readReflogs(stacks.project.repo.git, found.map(refOf));
  const pushed = new Set(reflogs.filter(({ message }) => message === 'update by push').map(({ ref }) => ref));
  return new Map(
    found.filter((each) => !pushed.has(refOf(each))).map((each) => [stacks.localNameOf(each.head), each]),
  );
}

/** The stacks, with each of `colleagues` on its PR's base. */
export function outlineWith(stacks: Stacks, colleagues: Map<string, PullRequest>): Outline {
  if (colleagues.size === 0) return stacks;
  const parents = new Map([...colleagues].map(([name, { base }]) => [name, stacks.localNameOf(base)]));
  const descendantsOf = (name: string): string[] =>
    [...stacks.childrenOf(name), ...[...parents.keys()].filter((child) => parents.get(child) === name)]
      .sort()
      .flatMap((child) => [child, ...descendantsOf(child)]);
  return {
    isTracked: (name) => parents.has(name) || stacks.isTracked(name),
    parentOf: (name) => parents.get(name) ?? stacks.parentOf(name),
    ancestorsOf: (name) => stacks.ancestorsOf(name),
    descendantsOf,
    trunkOf: (name) => stacks.trunkOf(name),
  };
}
