// PRs whose commits reached trunk inside another PR.
import { withoutCopyIn } from '../../../engine/replay/equivalence.js';
import type { Forge, PullRequest } from '../../../forge/forge.js';
import { readMarker } from '../../../forge/marker.js';
import { History } from '../../../git/history.js';
import { fetchPullRequestHeads } from '../../../workflows/remote/pull-requests.js';
import { untilShown } from '../catch-up.js';
import { recordMerge } from '../land-one.js';
import type { PullRequestPool } from '../../../workflows/pull-stack/pool.js';
import type { Site } from './strategy.js';

const CARRIED_LABEL = 'merged-by-stitch';
const COMMENT_MARK = '<!-- stitch:landed {"version":1} -->';

/** Those that GitHub does not show as merged are closed, with a label and a link to the PR that carried them. */
export async function closeCarried(
  { run, stack }: Site,
  carrier: PullRequest,
  carried: PullRequest[],
): Promise<void> {
  const { forge, result } = run;
  await untilShown(
    run,
    carried.filter(({ headSha }) => stack.branches.isOnTrunk(headSha)),
    ({ state }) => state !== 'open',
  );
  const current = await forge.pullRequests({ numbers: carried.map(({ number }) => number), comments: true });
  for (const pullRequest of carried) {
    const { number } = pullRequest;
    const now = current.find((other) => other.number === number);
    if (now?.state === 'open') {
      if (!now.comments.some(({ body }) => body.startsWith(COMMENT_MARK)))
        await forge.createComment(
          number,
          `${COMMENT_MARK}\nLanded as part of #${carrier.number}, in ${carrier.mergeCommit}.`,
        );
      if (!now.labels.includes(CARRIED_LABEL)) await forge.addLabels(number, [CARRIED_LABEL]);
      await forge.editPullRequest(number, { state: 'closed' });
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
export async function findCarried({ run, stack }: Site, carrier: PullRequest): Promise<PullRequest[]> {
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
    const { headSha, state, number } = pullRequest;
    const unlanded = history.between([branches.trunkTip, carrier.headSha], headSha);
    const missing = await withoutCopyIn(objects.store, unlanded, history.between([headSha], carrier.headSha));
    if (missing.length === 0) carried.push(pullRequest);
    else if (state === 'open')
      repo.host.reporter.warn(
        `#${number} has commits that #${carrier.number} did not land, so it stays open.`,
      );
  }
  return carried;
}

/** The merged PR that a closed one landed inside, if both say so. */
export async function findCarrier(
  forge: Forge,
  pool: PullRequestPool,
  { number, labels }: PullRequest,
): Promise<PullRequest | undefined> {
  if (!labels.includes(CARRIED_LABEL)) return undefined;
  const [closed] = await forge.pullRequests({ numbers: [number], comments: true });
  const named = (closed?.comments ?? []).flatMap(({ body }) =>
    body.startsWith(COMMENT_MARK) ? (/ #(\d+)/.exec(body)?.[1] ?? []) : [],
  );
  const carriers = await pool.load({ numbers: named.map(Number) });
  return carriers.find(
    ({ state, body }) => state === 'merged' && readMarker(body)?.carries?.includes(number),
  );
}
