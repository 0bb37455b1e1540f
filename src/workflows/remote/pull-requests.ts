import { groupBy } from '../../core/group-by.js';
import type { PullRequestLink } from '../../core/pull-request-link.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import type { Project } from '../../engine/project.js';
import type { Forge, PullRequest, PullRequestQuery } from '../../forge/forge.js';
import { kindAt } from '../../forge/registry.js';
import type { ObjectStore } from '../../git/object-store.js';
import { fetchRefs } from '../../git/remote.js';
import { comesFrom, type Fork } from './fork.js';

export function linkTo({ number, url, state, draft }: PullRequest): PullRequestLink {
  return { number, url, state, draft };
}

/** Every PR that may belong to these branches, in one batch. */
export function readCandidates(
  forge: Forge,
  stacks: Stacks,
  branches: string[],
  extras: Pick<PullRequestQuery, 'comments' | 'status'> = {},
): Promise<PullRequest[]> {
  if (branches.length === 0) return Promise.resolve([]);
  stacks.project.host.reporter.progress(`Reading ${forge.kind.noun}s`);
  const numbers = branches.flatMap((branch) => stacks.meta(branch).pr?.number ?? []);
  return forge.pullRequests({
    numbers,
    heads: branches.map((branch) => stacks.remoteNameOf(branch)),
    ...extras,
  });
}

/** Names are reused, and forks have their own: a finished PR must also match by stored number or by commit. */
export function pullRequestOf(
  stacks: Stacks,
  branch: string,
  candidates: PullRequest[],
  fork: Fork | null,
): PullRequest | null {
  const { pr, pushed } = stacks.meta(branch);
  const head = stacks.remoteNameOf(branch);
  const named = candidates.filter((candidate) => candidate.head === head && comesFrom(candidate, fork));
  const stored = candidates.find(({ number }) => number === pr?.number);
  if (stored?.state === 'open' && stored.head === head) return stored;
  return (
    named.find(({ state }) => state === 'open') ??
    stored ??
    named.find(
      ({ state, headSha }) => state === 'merged' && (headSha === stacks.head(branch) || headSha === pushed),
    ) ??
    null
  );
}

/** `pullRequestOf` for each of many branches that has one. */
export function pullRequestsOf(
  stacks: Stacks,
  branches: string[],
  candidates: PullRequest[],
  fork: Fork | null,
): Map<string, PullRequest> {
  const byNumber = new Map(candidates.map((candidate) => [candidate.number, candidate]));
  const byHead = groupBy(candidates, ({ head }) => head);
  const found = new Map<string, PullRequest>();
  for (const branch of branches) {
    const stored = byNumber.get(stacks.meta(branch).pr?.number ?? 0) ?? [];
    const pullRequest = pullRequestOf(
      stacks,
      branch,
      (byHead.get(stacks.remoteNameOf(branch)) ?? []).concat(stored),
      fork,
    );
    if (pullRequest) found.set(branch, pullRequest);
  }
  return found;
}

/** The forge keeps a PR's commits after its branch is gone. Fetches those that are not here yet. */
export async function fetchPullRequestHeads(
  project: Project,
  store: ObjectStore,
  pullRequests: PullRequest[],
): Promise<void> {
  const refs = await missingPullRequestRefs(store, pullRequests);
  if (refs.length > 0) await fetchRefs(project.repo, project.settings.remote, refs);
}

export async function missingPullRequestRefs(
  store: ObjectStore,
  pullRequests: PullRequest[],
): Promise<string[]> {
  const found = await Promise.all(pullRequests.map(({ headSha }) => store.find(headSha)));
  return pullRequests
    .filter((_, index) => !found[index])
    .map(({ number, url }) => kindAt(url).headRef(number));
}
