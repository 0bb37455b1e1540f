import { messageOf } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { withoutCopyIn } from '../../engine/replay/equivalence.js';
import type { PullRequest } from '../../forge/forge.js';
import { comesFrom, type Fork } from './fork.js';
import { fetchPullRequestHeads } from './pull-requests.js';

/** How many merged PRs of one name are looked into. */
const MOST_NAMESAKES = 3;

/**
 * Adds to `known` the merged PRs that this clone was never told of and that changed before they
 * merged. Names are reused, so such a PR counts only if it holds one of the branch's own commits.
 */
export async function withMergedElsewhere(
  draft: Draft,
  branches: string[],
  known: Map<string, PullRequest>,
  { candidates, fork }: { candidates: PullRequest[]; fork: Fork | null },
): Promise<Map<string, PullRequest>> {
  const { project, objects } = draft;
  const found = new Map(known);
  const merged = groupBy(
    candidates
      .filter((candidate) => candidate.state === 'merged' && comesFrom(candidate, fork))
      .sort((first, second) => second.number - first.number),
    ({ head }) => head,
  );
  const pairs = branches
    .filter((branch) => (found.get(branch)?.state ?? 'closed') === 'closed')
    .flatMap((branch) =>
      (merged.get(draft.remoteNameOf(branch)) ?? [])
        .filter(({ number }) => number > (found.get(branch)?.number ?? 0))
        .slice(0, MOST_NAMESAKES)
        .map((pullRequest) => ({ branch, pullRequest })),
    );
  if (pairs.length === 0) return found;

  const namesakes = pairs.map(({ pullRequest }) => pullRequest);
  await fetchPullRequestHeads(project, objects.store, namesakes).catch((error: unknown) =>
    project.host.reporter.debug(messageOf(error)),
  );
  const positions = await Positions.load(
    draft,
    pairs.map(({ branch }) => branch),
    { extraTips: namesakes.flatMap(({ headSha, mergeCommit }) => [headSha, mergeCommit ?? headSha]) },
  );
  const { history } = positions;
  for (const { branch, pullRequest } of pairs) {
    const { headSha, mergeCommit } = pullRequest;
    const head = draft.head(branch);
    // On top of the merge, even the same commits are new work, as after a revert.
    const isPast = history.isAncestor(mergeCommit ?? headSha, head);
    if (found.get(branch)?.state === 'merged' || isPast || !history.exists(headSha)) continue;
    const { range } = positions.of(branch);
    const absent = range.filter((oid) => !history.isAncestor(oid, headSha));
    const extra = await withoutCopyIn(objects.store, absent, history.between([head], headSha));
    if (extra.length < range.length) found.set(branch, pullRequest);
  }
  return found;
}
