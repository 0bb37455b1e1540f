import type { PullRequest } from '../../forge/forge.js';
import type { Outline } from '../publishing/stack-links.js';
import { openParentOf, type WholeStack } from './whole-stack.js';

/** A stack's open PRs, each going by the name that this gives it. A fork's branch may share a name with another. */
export function nameOf({ head, fromFork, number }: PullRequest): string {
  return fromFork ? `${head} ${number}` : head;
}

/** The open PRs in the order in which a clone lists their branches. */
export function outlineOf(stack: WholeStack): Outline {
  const parents = new Map(
    stack.others.map((each) => [nameOf(each), openParentOf(stack, each)?.head ?? stack.trunk]),
  );
  const names = [...parents.keys()].sort();
  const isTracked = (name: string): boolean => name !== stack.trunk && parents.has(name);
  const parentOf = (name: string): string => parents.get(name) ?? stack.trunk;
  const ancestorsOf = (name: string): string[] =>
    isTracked(parentOf(name)) ? [...ancestorsOf(parentOf(name)), parentOf(name)] : [];
  const descendantsOf = (name: string): string[] =>
    names.filter((other) => parentOf(other) === name).flatMap((child) => [child, ...descendantsOf(child)]);
  return { isTracked, parentOf, ancestorsOf, descendantsOf, trunkOf: () => ({ name: stack.trunk }) };
}
