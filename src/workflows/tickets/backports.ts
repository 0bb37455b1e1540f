// A backport keeps its ticket's link, but never moves the ticket or holds it open.
import type { Stacks } from '../../engine/graph/stacks.js';
import type { PullRequest } from '../../forge/forge.js';
import type { ForgeKind } from '../../forge/kind.js';
import { readMarkerIfKnown } from '../../forge/marker.js';

/** What the branch is a copy of. A branch that was added on top of a backport, for the same ticket, is part of it. */
export function backportOf(
  stacks: Stacks,
  branch: string,
  pullRequest?: PullRequest | null,
): string | undefined {
  const { ticket, backportOf: own } = stacks.meta(branch);
  const known = own ?? (pullRequest ? readMarkerIfKnown(pullRequest.body)?.backportOf : undefined);
  if (known !== undefined || ticket === null || stacks.trunks.length === 1) return known;
  const beneath = stacks.ancestorsOf(branch).map((name) => stacks.meta(name));
  return beneath.findLast((meta) => meta.ticket === ticket && meta.backportOf)?.backportOf;
}

/** The ticket whose state follows this branch. */
export function ticketMovedBy(
  stacks: Stacks,
  branch: string,
  pullRequest?: PullRequest | null,
): string | null {
  return backportOf(stacks, branch, pullRequest) === undefined ? stacks.meta(branch).ticket : null;
}

/** Copied commits bring their closing keywords along. With a word joiner in it, an issue's number is only text. */
export function withoutClosing(kind: ForgeKind, text: string): string {
  const inert = (rest: string, id: string): string => rest.replaceAll(id, id.replace(/\d+$/, '\u2060$&'));
  return [...new Set(kind.issuesClosedBy(text))].reduce(inert, text);
}
