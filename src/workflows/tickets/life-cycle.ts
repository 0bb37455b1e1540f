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
import { trackerOf } from '../../tickets/registry.js';
import { effectsOf } from '../effects/effect.js';
import { prCreated } from '../effects/kinds/pr-created.js';
import { performUpkeep } from '../effects/perform.js';
import { findForge } from '../remote/connection.js';
import { ticketMovedBy } from './backports.js';
import { updateTickets, type MovedTicket } from './deliver.js';
import { rememberTickets } from './known.js';
import { Outbox, type Closing, type Update } from './outbox.js';
import { findOwn, mayBeTracked, unlessUnreadable } from './trackers.js';

/** How many open PRs are searched for others of a ticket that is about to close. */
const MOST_OPEN_SEARCHED = 1000;

/** A branch or PR that has reached trunk, or is about to. */
export interface TicketedWork {
  /** Null if the step that lands it is yet to come: should that fail, the branch keeps its ticket open. */
  branch: string | null;
  ticket: string | null;
  pullRequest: PullRequest | null;
}

export function ticketsOnSubmit(
  operation: Operation,
  submitted: { ticket: string | null; pullRequest: PullRequest; isBackport: boolean }[],
): Promise<MovedTicket[]> {
  const links = submitted.flatMap(({ ticket, pullRequest: { number, url, title } }): Update[] =>
    ticket === null ? [] : [{ ticket, kind: 'link', pullRequest: { number, url, title } }],
  );
  const inReview = new Set(
    submitted.flatMap(({ ticket, pullRequest, isBackport }) =>
      ticket !== null && !pullRequest.draft && !isBackport ? [ticket] : [],
    ),
  );
  return updateTickets(operation, [
    ...links,
    ...[...inReview].map((ticket): Update => ({ ticket, kind: 'move', to: 'review' })),
  ]);
}

/**
 * Notes in the outbox that `landed` (bottom first) is on trunk. Call it before the step that deletes those
 * branches, after which nothing else tells a rerun that their tickets may be done.
 */
export async function noteLanding(
  operation: Operation,
  landed: TicketedWork[],
  { asksForge }: { asksForge: boolean },
): Promise<Closing[]> {
  const { project } = operation;
  const lastOf = new Map(landed.map(({ ticket, pullRequest }) => [ticket, pullRequest]));
  const branches = landed.flatMap(({ branch }) => branch ?? []);
  const pullRequests = landed.flatMap(({ pullRequest }) => pullRequest?.number ?? []);
  const closings = ticketsOf(project, landed)
    .filter((ticket) => !hasUnsubmittedBranches(project, lastOf.get(ticket) ?? null))
    .map((ticket): Closing => ({ kind: 'close', ticket, branches, pullRequests, asksForge }));
  for (const closing of closings)
    await performUpkeep(operation, async () => new Outbox(project).add(operation.receipt.id, closing));
  return closings;
}

/**
 * Closes each ticket of `noted`, and of what earlier commands noted, that has no branch left here or on
 * the forge. With `forge` undefined, a note that needs it waits.
 */
export async function closeLandedTickets(
  operation: Operation,
  noted: Closing[],
  forge?: Forge | null,
): Promise<MovedTicket[]> {
  const { project } = operation;
  const outbox = new Outbox(project);
  const waiting = outbox.closings().filter(({ update }) => forge !== undefined || !update.asksForge);
  const closings = [...noted, ...waiting.map(({ update }) => update)];
  if (closings.length === 0) return updateTickets(operation, []);
  // Under the lock, so that another command's note is not judged before its step.
  const stacks = await operation.locked(() => operation.read());
  const unlanded = stacks.all().filter((name) => !stacks.hasLanded(name));
  const complete = closings.filter(({ ticket, branches }) =>
    unlanded.every((name) => ticketMovedBy(stacks, name) !== ticket || branches.includes(name)),
  );
  const asked = complete.some(({ asksForge }) => asksForge) ? (forge ?? (await findForge(project))) : null;
  const open = (await asked?.openPullRequests(MOST_OPEN_SEARCHED)) ?? [];
  const done = complete.filter(({ ticket, pullRequests }) =>
    open.every((other) => pullRequests.includes(other.number) || markedTicket(project, other) !== ticket),
  );
  const tickets = [...new Set(done.map(({ ticket }) => ticket))];
  const moved = await updateTickets(
    operation,
    tickets.map((ticket) => ({ ticket, kind: 'move', to: 'done' })),
  );
  await performUpkeep(operation, async () => waiting.forEach((note) => outbox.remove(note)));
  return moved;
}

/** Each once, without those that are certainly plain links. */
function ticketsOf(project: Project, work: TicketedWork[]): string[] {
  return [...new Set(work.flatMap(({ ticket }) => ticket ?? []))].filter((id) => mayBeTracked(project, id));
}

/** The PR's marker says so, unless this is the clone that opened it, whose own branches are newer news. */
function hasUnsubmittedBranches({ repo }: Project, pullRequest: PullRequest | null): boolean {
  if (!pullRequest || !markerOf(pullRequest)?.more) return false;
  const opened = readFinishedReceipts(repo).flatMap(({ effects }) => effectsOf(prCreated, effects));
  return !opened.some(({ number, branch }) =>
    number === null ? branch === pullRequest.head : number === pullRequest.number,
  );
}

/** The ticket that a PR moves: this clone's link if it has the branch, and otherwise the PR's marker. */
export function workOf(stacks: Stacks, pullRequest: PullRequest): TicketedWork {
  const { head, number } = pullRequest;
  const branch = stacks.localNameOf(head);
  const isHere = stacks.isTracked(branch) && stacks.meta(branch).pr?.number === number;
  return {
    branch,
    pullRequest,
    ticket: isHere ? ticketMovedBy(stacks, branch, pullRequest) : markedTicket(stacks.project, pullRequest),
  };
}

/** Anyone can write a marker, so it never reaches a stranger's choice of ticket, another repository or another project. */
function markedTicket({ settings }: Project, pullRequest: PullRequest): string | null {
  const marker = pullRequest.fromFork ? null : markerOf(pullRequest);
  const ticket = marker?.backportOf ? null : marker?.ticket;
  if (!isTicketId(ticket) || ticket.includes('/')) return null;
  const { keys } = settings.tickets;
  const isKeyed = trackerOf({ settings }).hasProjectKeys && keys.length > 0;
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
  if (ids.length === 0 || !['network', 'files'].includes(trackerOf(project).livesIn)) return;
  await unlessUnreadable(project, undefined, async (tracker) =>
    rememberTickets(project, await findOwn(tracker, ids)),
  );
}
