// Opens whichever tracker the settings name. Each is loaded only when it is the one.
import { basename } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { readSetting } from '../../git/config.js';
import { readRefs } from '../../git/refs.js';
import { requireWorkTree } from '../../git/repository.js';
import { trackerOf, type TrackerEntry } from '../../tickets/registry.js';
import type { FileChange, Ticket, Tracker } from '../../tickets/tracker.js';

export function isOnNetwork(project: Project): boolean {
  return trackerOf(project).livesIn === 'network';
}

/** False for an id that is certainly a plain link, which is told without loading a tracker. */
export function mayBeTracked(project: Project, id: string): boolean {
  return trackerOf(project).mayOwn?.(id) ?? true;
}

/** For looking only. `tip` saves reading the built-in tracker's ref again. */
export async function readTracker<T>(
  project: Project,
  use: (tracker: Tracker) => Promise<T>,
  tip?: string | null,
): Promise<T> {
  const { repo, settings } = project;
  const entry = trackerOf(project);
  if (entry.livesIn !== 'ref') return use(await openOutsideRefs(project, entry, null));
  const objects = (await import('../../engine/replay/objects.js')).openObjects(repo, true);
  const known =
    tip === undefined ? ((await readRefs(repo.git, [TICKETS_REF])).get(TICKETS_REF) ?? null) : tip;
  try {
    return await use(await entry.open({ repo, ...objects, tip: known, states: settings.ticketStates }));
  } finally {
    objects.store.close();
  }
}

/** For reads that git work can do without: a tracker's failure becomes a warning, and `fallback` the answer. */
export async function unlessUnreadable<T>(
  project: Project,
  fallback: T,
  use: (tracker: Tracker) => Promise<T>,
): Promise<T> {
  try {
    return await readTracker(project, use);
  } catch (error) {
    if (!(error instanceof StitchError) || ['interrupted', 'ambiguous'].includes(error.code)) throw error;
    project.host.reporter.warn(`The tracker could not be read: ${error.message}`);
    return fallback;
  }
}

/** The built-in tracker's changes become a step of the operation, and those of the others its effects. */
export async function withTracker<T>(
  operation: Operation,
  use: (tracker: Tracker) => Promise<T>,
): Promise<T> {
  const { project } = operation;
  const { repo, settings } = project;
  const entry = trackerOf(project);
  if (entry.livesIn !== 'ref') return use(await openOutsideRefs(project, entry, operation));
  return operation.change(async (draft) => {
    const tracker = await entry.open({
      repo,
      ...draft.objects,
      tip: draft.ticketsTip,
      states: settings.ticketStates,
    });
    const result = await use(tracker);
    draft.ticketsTip = tracker.tip;
    return result;
  });
}

/** As `find`, for ids among which some may be plain links. */
export function findOwn(tracker: Tracker, ids: string[]): Promise<Map<string, Ticket>> {
  return tracker.find(ids.filter((id) => tracker.parseId(id) !== null));
}

/** The tracker's spelling of an id that must be one of its own. */
export function requireTrackerId({ settings }: Project, tracker: Tracker, text: string): string {
  const id = tracker.parseId(text.trim());
  if (id !== null) return id;
  const meant = tracker.parseId((trackerOf({ settings }).idPrefix ?? '') + text.trim());
  throw new StitchError(
    'invalid',
    `"${text}" is not the id of a ticket in the ${settings.tickets.provider} tracker.`,
    {
      hints: [
        ...(meant === null ? [] : [`did you mean ${meant}?`]),
        'list the tickets with `st ticket ls`, or choose another tracker with `st config set tickets.provider <name>`',
      ],
    },
  );
}

/** Who claims a ticket. Agents in different worktrees share a git identity, so the worktree is part of it. */
export async function defaultHolder({ repo, host }: Project): Promise<string> {
  const user = host.env.GIT_AUTHOR_NAME ?? (await readSetting(repo.git, 'user.name')) ?? 'someone';
  return repo.gitDir === repo.commonDir ? user : `${user} in ${basename(repo.gitDir)}`;
}

/** With no operation, it is only read. */
async function openOutsideRefs(
  project: Project,
  entry: Exclude<TrackerEntry, { livesIn: 'ref' }>,
  operation: Operation | null,
): Promise<Tracker> {
  const { repo, settings, host } = project;
  if (entry.livesIn === 'nowhere') return entry.open();
  if (entry.livesIn === 'files') {
    const root = requireWorkTree(repo);
    const save = async (changes: FileChange[]): Promise<void> => {
      if (!operation) throw new Error('A tracker that was opened for reading was written to.');
      await (await import('../effects/kinds/ticket-file.js')).saveTicketFiles(operation, root, changes);
    };
    return entry.open({ root, settings, host, author: await defaultHolder(project), save });
  }
  const tracker = await entry.open({
    settings,
    host,
    issues: async (forge) => (await import('./forge-issues.js')).locateIssues(project, forge),
  });
  return operation
    ? (await import('../effects/kinds/tracker-writes.js')).performingWrites(operation, tracker)
    : tracker;
}
