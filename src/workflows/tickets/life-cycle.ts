// The moves that follow the stack: review with a PR, done once the last branch is on trunk.
import { StitchError } from '../../core/errors.js';
import { listOf } from '../../core/text.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { readFinishedReceipts } from '../../engine/transaction/receipt-store.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { readMarker, type Marker } from '../../forge/marker.js';
import { TicketGraph } from '../../tickets/dependencies.js';
import { isTicketId } from '../../tickets/link.js';
import { updateTickets, type MovedTicket } from './deliver.js';
import { rememberTickets } from './known.js';
import type { Update } from './outbox.js';
import { findOwn, isOnNetwork, mayBeTracked, unlessUnreadable } from './trackers.js';

/** How many open PRs are searched for others of a ticket that is about to close. */
const MOST_OPEN_SEARCHED = 1000;

/** A branch or PR that has reached trunk, or is about to. */
export interface TicketedWork {
  branch: string;
  ticket: string | null;
  pullRequest: PullRequest | null;
}

export function ticketsOnSubmit(
  operation: Operation,
  submitted: { ticket: string | null; pullRequest: PullRequest }[],
): Promise<MovedTicket[]> {
  const links = submitted.flatMap(({ ticket, pullRequest: { number, url, title } }): Update[] =>
    ticket === null ? [] : [{ ticket, kind: 'link', pullRequest: { number, url, title } }],
  );
  const inReview = new Set(
    submitted.flatMap(({ ticket, pullRequest }) => (ticket !== null && !pullRequest.draft ? [ticket] : [])),
  );
  return updateTickets(operation, [
    ...links,
    ...[...inReview].map((ticket): Update => ({ ticket, kind: 'move', to: 'review' })),
  ]);
}

/** Closes each ticket of `landed` (bottom first) that has no branch left, here or on the forge. */
export async function ticketsOnLanding(
  operation: Operation,
  landed: TicketedWork[],
  forge: Forge | null,
): Promise<MovedTicket[]> {
  const { project } = operation;
  const tickets = ticketsOf(project, landed);
  if (tickets.length === 0) return updateTickets(operation, []);
  const stacks = await operation.read();
  const justLanded = new Set(landed.map(({ branch }) => branch));
  const unlanded = stacks.all().filter((name) => !stacks.hasLanded(name) && !justLanded.has(name));
  const inProgress = new Set(unlanded.map((name) => stacks.meta(name).ticket));
  const lastOf = new Map(landed.map(({ ticket, pullRequest }) => [ticket, pullRequest]));
  const complete = tickets.filter(
    (ticket) => !inProgress.has(ticket) && !hasUnsubmittedBranches(project, lastOf.get(ticket) ?? null),
  );
  const open = complete.length > 0 && forge ? await forge.openPullRequests(MOST_OPEN_SEARCHED) : [];
  const landedNumbers = new Set(landed.map(({ pullRequest }) => pullRequest?.number));
  const stillOpen = open.filter(({ number }) => !landedNumbers.has(number));
  const inReview = new Set(stillOpen.map((pullRequest) => markedTicket(project, pullRequest)));
  const done = complete.filter((ticket) => !inReview.has(ticket));
  return updateTickets(
    operation,
    done.map((ticket) => ({ ticket, kind: 'move', to: 'done' })),
  );
}

/** Each once, without those that are certainly plain links. */
function ticketsOf(project: Project, work: TicketedWork[]): string[] {
  return [...new Set(work.flatMap(({ ticket }) => ticket ?? []))].filter((id) => mayBeTracked(project, id));
}

/** The PR's marker says so, unless this is the clone that opened it, whose own branches are newer news. */
function hasUnsubmittedBranches({ repo }: Project, pullRequest: PullRequest | null): boolean {
  if (!pullRequest || !markerOf(pullRequest)?.more) return false;
  const opened = readFinishedReceipts(repo).flatMap(({ remote }) =>
    remote.filter((effect) => effect.kind === 'pr-created'),
  );
  return !opened.some(({ number }) => number === pullRequest.number);
}

/** The ticket of a PR: this clone's link if it has the branch, and otherwise the PR's marker. */
export function workOf(stacks: Stacks, pullRequest: PullRequest): TicketedWork {
  const { head: branch, number } = pullRequest;
  const isHere = stacks.isTracked(branch) && stacks.meta(branch).pr?.number === number;
  return {
    branch,
    pullRequest,
    ticket: isHere ? stacks.meta(branch).ticket : markedTicket(stacks.project, pullRequest),
  };
}

/** Anyone can write a marker, so it never reaches a stranger's choice of ticket, another repository or another project. */
function markedTicket({ settings }: Project, pullRequest: PullRequest): string | null {
  const ticket = pullRequest.fromFork ? null : markerOf(pullRequest)?.ticket;
  if (!isTicketId(ticket) || ticket.includes('/')) return null;
  const { provider, keys } = settings.tickets;
  const isKeyed = (provider === 'jira' || provider === 'linear') && keys.length > 0;
  return !isKeyed || keys.some((key) => ticket.startsWith(`${key}-`)) ? ticket : null;
}

function markerOf({ body }: PullRequest): Marker | null {
  try {
    return readMarker(body);
  } catch {
    // Someone else's PR, written by a newer Stitch, is no reason to stop.
    return null;
  }
}

/** Refuses to land work whose ticket waits for something that is not in the same stack. */
export async function requireUnblocked(
  project: Project,
  toLand: TicketedWork[],
  stack: TicketedWork[],
): Promise<void> {
  const ids = ticketsOf(project, toLand);
  if (ids.length === 0) return;
  const inStack = new Set([...toLand, ...stack].map(({ ticket }) => ticket));
  const blocked = await unlessUnreadable(project, [], async (tracker) => {
    const tickets = [...(await findOwn(tracker, ids)).values()];
    const outside = tickets.flatMap(({ dependsOn }) => dependsOn).filter((id) => !inStack.has(id));
    const graph = new TicketGraph([...(await tracker.find(outside)).values()]);
    return tickets
      .map((ticket) => ({
        ticket: ticket.id,
        isMarked: ticket.status === 'blocked',
        blockedBy: graph.blockersOf(ticket).filter((id) => !inStack.has(id)),
        waitsInStack: ticket.dependsOn.some((id) => inStack.has(id)),
      }))
      .filter(({ isMarked, blockedBy, waitsInStack }) => blockedBy.length > 0 || (isMarked && !waitsInStack))
      .map(({ ticket, blockedBy }) => ({ ticket, blockedBy }));
  });
  if (blocked.length === 0) return;
  const lines = blocked.map(
    ({ ticket, blockedBy }) =>
      `${ticket} is ${blockedBy.length > 0 ? `blocked by ${listOf(blockedBy)}, outside this stack` : 'marked as blocked'}.`,
  );
  throw new StitchError('refused', lines.join('\n'), {
    outcome: 'Nothing was merged.',
    hints: ['finish what blocks it, or land it all the same with `--ignore-blockers`'],
    details: { blocked },
  });
}

/** For `ls`: reads the titles and states of the tickets that branches are linked to. */
export async function refreshLinkedTickets(project: Project, linked: string[]): Promise<void> {
  const ids = [...new Set(linked)];
  if (ids.length === 0 || !(isOnNetwork(project) || project.settings.tickets.provider === 'files')) return;
  await unlessUnreadable(project, undefined, async (tracker) =>
    rememberTickets(project, await findOwn(tracker, ids)),
  );
}
