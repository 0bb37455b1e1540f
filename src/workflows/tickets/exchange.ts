// The built-in tracker travels by push and fetch of its ref.
import { StitchError } from '../../core/errors.js';
import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { readRefs, updateRefs } from '../../git/refs.js';
import { fetchRefs, isStalePush, pushRefs } from '../../git/remote.js';
import { trackerOf } from '../../tickets/registry.js';
import { performUpkeep } from '../effects/perform.js';
import { isJob, reportUnpushed } from './undelivered.js';

const MOST_ATTEMPTS = 5;

/** The ids of the tickets that travelled each way. */
export interface TicketExchange {
  received: string[];
  sent: string[];
}

/** Where the remote's tickets are kept once fetched. */
export function fetchedTicketsRef({ settings }: Project): string {
  return `refs/st/remotes/${settings.remote}/tickets`;
}

/** To add to a fetch. As a pattern, it is no error when the remote has no tickets. */
export function ticketRefspecs(project: Project): string[] {
  return trackerOf(project).livesIn === 'ref' ? [`+${TICKETS_REF}*:${fetchedTicketsRef(project)}*`] : [];
}

export async function fetchTickets(project: Project): Promise<void> {
  const refspecs = ticketRefspecs(project);
  if (refspecs.length > 0) await fetchRefs(project.repo, project.settings.remote, refspecs, ['--prune']);
}

/** Merges what was fetched into this clone's tickets. Trouble with tickets never fails git work. */
export async function takeInTickets(operation: Operation, tally?: TicketExchange): Promise<void> {
  await merge(operation, tally).catch((error: unknown) => {
    requirePassable(error);
    operation.repo.host.reporter.warn(`The remote's tickets were not taken in: ${error.message}`);
  });
}

/** Upkeep: the history only grows, so undo adds the opposite moves instead. */
async function pushTickets(project: Project, ours: string, theirs: string | null): Promise<void> {
  const update = { ref: TICKETS_REF, source: ours, expected: theirs };
  // The pre-push hook is there to check code.
  await pushRefs(project.repo, project.settings.remote, [update], { noVerify: true });
  await updateRefs(project.repo.git, [[{ ref: fetchedTicketsRef(project), after: ours }]], 'st push');
}

/** If someone else pushed first, it merges theirs and tries again. */
export async function publishTickets(operation: Operation, tally?: TicketExchange): Promise<void> {
  try {
    for (let attempt = 1; ; attempt++) {
      const { ours, theirs } = await merge(operation, tally);
      if (ours === null || ours === theirs) return;
      try {
        await performUpkeep(operation, () => pushTickets(operation.project, ours, theirs));
        return await addChanged(operation, tally?.sent, theirs, ours);
      } catch (error) {
        if (!isStalePush(error) || attempt === MOST_ATTEMPTS) throw error;
        await fetchTickets(operation.project);
      }
    }
  } catch (error) {
    requirePassable(error);
    const { host } = operation.repo;
    if (isJob(host)) reportUnpushed(host, error);
    else
      host.reporter.warn(
        `The tickets were not pushed, and go with the next sync or submit: ${error.message}`,
      );
  }
}

/** Afterwards `ours` contains `theirs`, so pushing it loses nothing. */
async function merge(
  operation: Operation,
  tally?: TicketExchange,
): Promise<{ ours: string | null; theirs: string | null }> {
  const { project, repo, objects } = operation;
  if (trackerOf(project).livesIn !== 'ref') return { ours: null, theirs: null };
  const values = await readRefs(repo.git, [TICKETS_REF, fetchedTicketsRef(project)]);
  const theirs = values.get(fetchedTicketsRef(project)) ?? null;
  const ours = values.get(TICKETS_REF) ?? null;
  if (theirs === null || theirs === ours) return { ours, theirs };
  return operation.change(async (draft) => {
    const { mergeTicketHistories } = await import('../../tickets/git/merge.js');
    await objects.store.commit(theirs);
    const before = draft.ticketsTip;
    draft.ticketsTip =
      before === null ? theirs : await mergeTicketHistories({ repo, ...objects }, before, theirs);
    await addChanged(operation, tally?.received, before, draft.ticketsTip);
    return { ours: draft.ticketsTip, theirs };
  });
}

async function addChanged(
  { objects }: Operation,
  ids: string[] | undefined,
  from: string | null,
  to: string,
): Promise<void> {
  if (!ids || from === to) return;
  const { changedTickets } = await import('../../tickets/git/changes.js');
  const known = new Set(ids);
  for (const id of await changedTickets(objects.store, from, to)) if (!known.has(id)) ids.push(id);
}

function requirePassable(error: unknown): asserts error is StitchError {
  if (!(error instanceof StitchError) || error.code === 'interrupted') throw error;
}
