import { StitchError } from '../../core/errors.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import { requireForge } from '../remote/connection.js';

/** How many of the newest open PRs are searched for one person's. */
const MOST_SEARCHED = 3000;

export interface ListedPullRequest extends Pick<
  PullRequest,
  'number' | 'url' | 'title' | 'author' | 'draft' | 'head' | 'base' | 'fromFork'
> {
  /** The local branch that is linked to it. */
  branch: string | null;
}

/** Newest first. */
export async function listPullRequests(
  project: Project,
  { mine = false, limit = 30 }: { mine?: boolean; limit?: number },
): Promise<{ pullRequests: ListedPullRequest[] }> {
  if (!Number.isInteger(limit) || limit < 1)
    throw new StitchError('invalid', `--limit must be a whole number of 1 or more, not ${limit}.`);
  const forge = await requireForge(project);
  const stacks = await Stacks.read(project);
  const linked = new Map(stacks.all().map((branch) => [stacks.meta(branch).pr?.number, branch]));
  const found = await (mine ? readOwnPullRequests(project, forge) : forge.openPullRequests(limit));
  return {
    pullRequests: found
      .slice(0, limit)
      .map(({ number, url, title, author, draft, head, base, fromFork }) => ({
        ...{ number, url, title, author, draft, head, base, fromFork },
        branch: linked.get(number) ?? null,
      })),
  };
}

/** The open PRs of the token's owner, newest first. */
export async function readOwnPullRequests({ host }: Project, forge: Forge): Promise<PullRequest[]> {
  host.reporter.progress(`Reading ${forge.kind.noun}s`);
  const viewer = await forge.viewer();
  const open = await forge.openPullRequests(MOST_SEARCHED);
  if (open.length === MOST_SEARCHED)
    host.reporter.warn(`Only the newest ${MOST_SEARCHED} open ${forge.kind.noun}s were searched.`);
  return open.filter(({ author }) => author?.toLowerCase() === viewer.toLowerCase());
}
