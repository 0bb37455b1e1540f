// Opens whichever tracker the settings name. Each is loaded only when it is the one.
import { basename } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import type { Project } from '../../engine/project.js';
import type { Objects } from '../../engine/replay/replay.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { readSetting } from '../../git/config.js';
import { readRefs } from '../../git/refs.js';
import { requireWorkTree } from '../../git/repository.js';
import { parseBuiltInId } from '../../tickets/git/id.js';
import type { Ticket, Tracker } from '../../tickets/tracker.js';

export function isOnNetwork({ settings }: Project): boolean {
  return ['github', 'jira', 'linear'].includes(settings.tickets.provider);
}

/** False for an id that is certainly a plain link, which is told without loading a tracker. */
export function mayBeTracked({ settings }: Project, id: string): boolean {
  const { provider } = settings.tickets;
  return provider !== 'none' && (provider !== 'git' || parseBuiltInId(id) !== null);
}

/** For looking only. `tip` saves reading the built-in tracker's ref again. */
export async function readTracker<T>(
  project: Project,
  use: (tracker: Tracker) => Promise<T>,
  tip?: string | null,
): Promise<T> {
  const { repo, settings } = project;
  if (settings.tickets.provider !== 'git') return use(await openOther(project, true));
  const objects = (await import('../../engine/replay/objects.js')).openObjects(repo, true);
  const known =
    tip === undefined ? ((await readRefs(repo.git, [TICKETS_REF])).get(TICKETS_REF) ?? null) : tip;
  try {
    return await use(await openBuiltIn(project, objects, known));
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

/** The built-in tracker's changes become a step of the operation. In a dry run, no tracker writes. */
export async function withTracker<T>(
  operation: Operation,
  use: (tracker: Tracker) => Promise<T>,
): Promise<T> {
  const { project, dryRun } = operation;
  if (project.settings.tickets.provider !== 'git') return use(await openOther(project, dryRun));
  return operation.change(async (draft) => {
    const tracker = await openBuiltIn(project, draft.objects, draft.ticketsTip);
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
  const meant = settings.tickets.provider === 'git' ? parseBuiltInId(`T-${text.trim()}`) : null;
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

async function openBuiltIn(
  { repo, settings }: Project,
  objects: Objects,
  tip: string | null,
): Promise<Tracker & { tip: string | null }> {
  const { GitTracker } = await import('../../tickets/git/git-tracker.js');
  return new GitTracker({ repo, ...objects, tip, states: settings.ticketStates });
}

async function openOther(project: Project, dryRun: boolean): Promise<Tracker> {
  const { repo, settings, host } = project;
  if (settings.tickets.provider === 'files') {
    const { openFilesTracker } = await import('../../tickets/files/files-tracker.js');
    return openFilesTracker({
      root: requireWorkTree(repo),
      settings,
      host,
      author: await defaultHolder(project),
      dryRun,
    });
  }
  const tracker = await openOnNetwork(project);
  return dryRun
    ? (await import('../../tickets/preview.js')).withoutWrites(tracker, settings.ticketStates)
    : tracker;
}

async function openOnNetwork(project: Project): Promise<Tracker> {
  const { settings, host } = project;
  const { provider } = settings.tickets;
  if (provider === 'jira')
    return (await import('../../tickets/jira/jira-tracker.js')).openJiraTracker({ settings, host });
  if (provider === 'linear')
    return (await import('../../tickets/linear/linear-tracker.js')).openLinearTracker({ settings, host });
  if (provider === 'github') return (await import('./github-issues.js')).openGitHubIssues(project);
  throw new StitchError('invalid', 'There is no tracker, as tickets.provider is none.', {
    hints: ['choose one with `st config set tickets.provider <name>`'],
  });
}
