// PRs whose commits reached trunk inside another PR.
import { withoutCopyIn } from '../../../engine/replay/equivalence.js';
import type { PullRequest } from '../../../forge/forge.js';
import { readMarker } from '../../../forge/marker.js';
import { prLabel } from '../../../forge/registry.js';
import { History } from '../../../git/history.js';
import { prComment } from '../../../workflows/effects/kinds/pr-comment.js';
import { prLabels } from '../../../workflows/effects/kinds/pr-labels.js';
import { prState } from '../../../workflows/effects/kinds/pr-state.js';
import { perform } from '../../../workflows/effects/perform.js';
import { CARRIED_LABEL, COMMENT_MARK } from '../../../workflows/pull-stack/carrier.js';
import { fetchPullRequestHeads } from '../../../workflows/remote/pull-requests.js';
import { untilShown } from '../catch-up.js';
import { recordMerge } from '../land-one.js';
import type { StackInProgress } from './strategy.js';

/** Those that the forge does not show as merged are closed, with a label and a link to the PR that carried them. */
export async function closeCarried(
  { run, stack }: StackInProgress,
  carrier: PullRequest,
  carried: PullRequest[],
): Promise<void> {
  const { forge, result } = run;
  await untilShown(
    run,
    carried.filter(({ headSha }) => forge.kind.marksMergedOnPush && stack.branches.isOnTrunk(headSha)),
    ({ state }) => state !== 'open',
  );
  const current = await forge.pullRequests({ numbers: carried.map(({ number }) => number), comments: true });
  for (const pullRequest of carried) {
    const { number } = pullRequest;
    const now = current.find((other) => other.number === number);
    if (now?.state === 'open') {
      const body = `${COMMENT_MARK}\nLanded as part of ${prLabel(carrier)}, in ${carrier.mergeCommit}.`;
      if (!now.comments.some((comment) => comment.body.startsWith(COMMENT_MARK)))
        await perform(run, prComment, { number, body });
      if (!now.labels.includes(CARRIED_LABEL))
        await perform(run, prLabels, { number, labels: [CARRIED_LABEL], adds: true });
      await perform(run, prState, { number, before: 'open', after: 'closed' });
    }
    const isNews = pullRequest.state === 'open';
    Object.assign(pullRequest, {
      state: 'merged',
      base: result.trunk,
      mergeCommit: now?.mergeCommit ?? carrier.mergeCommit,
    });
    if (isNews) recordMerge(run, pullRequest, carrier);
  }
}

/** For a run that was cut short: the PRs that a merged one says it carried, where the commits bear that out. */
export async function findCarried(
  { run, stack }: StackInProgress,
  carrier: PullRequest,
): Promise<PullRequest[]> {
  const numbers = carrier.base === run.result.trunk ? (readMarker(carrier.body)?.carries ?? []) : [];
  const named = (await run.forge.pullRequests({ numbers })).filter(({ fromFork }) => !fromFork);
  if (named.length === 0) return [];
  const { project, objects, repo } = run.operation;
  const { branches } = stack;
  await branches.updateTips(named.map(({ head }) => head));
  const remaining = named.filter((pullRequest) => branches.tipOf(pullRequest.head) === pullRequest.headSha);
  await fetchPullRequestHeads(project, objects.store, remaining);
  const heads = remaining.map(({ headSha }) => headSha);
  await branches.refreshTrunk(heads);
  const history = await History.load(repo.git, branches.trunkTip, [carrier.headSha, ...heads]);

  const carried: PullRequest[] = [];
  for (const pullRequest of remaining) {
    const { headSha, state } = pullRequest;
    const unlanded = history.between([branches.trunkTip, carrier.headSha], headSha);
    const missing = await withoutCopyIn(objects.store, unlanded, history.between([headSha], carrier.headSha));
    if (missing.length === 0) carried.push(pullRequest);
    else if (state === 'open')
      repo.host.reporter.warn(
        `${prLabel(pullRequest)} has commits that ${prLabel(carrier)} did not land, so it stays open.`,
      );
  }
  return carried;
}
