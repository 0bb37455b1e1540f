import { StitchError } from '../../core/errors.js';
import type { PullRequest } from '../../forge/forge.js';
import { wouldConflict } from '../../git/merge-tree.js';
import { fetchTips } from '../../workflows/remote/connection.js';
import { rememberStatuses } from '../../workflows/views/pull-request-status.js';
import type { RemoteRun } from '../../workflows/pull-stack/remote-run.js';
import type { OrderGate } from './order-gate.js';
import type { OwnJob } from './own-job.js';

type Reader = RemoteRun & { ownJob: OwnJob; order: OrderGate };

/** The PRs as they are now, with their checks and reviews, in the same order. One request serves them all. */
export async function readStatuses(run: Reader, pullRequests: { number: number }[]): Promise<PullRequest[]> {
  const found = await run.forge.pullRequests({
    numbers: pullRequests.map(({ number }) => number),
    status: true,
  });
  const judged = run.ownJob.leaveOut(found.map((each) => run.order.leaveOut(each)));
  if (judged.length > 0) rememberStatuses(run.operation.repo, judged);
  return pullRequests.map(({ number }) => {
    const now = judged.find((other) => other.number === number);
    if (now) return now;
    throw new StitchError('forge', `${run.forge.kind.label(number)} no longer exists.`);
  });
}

export async function readStatus(run: Reader, pullRequest: { number: number }): Promise<PullRequest> {
  const now = (await readStatuses(run, [pullRequest]))[0] as PullRequest;
  if (now.status && (await hasHiddenConflict(run, now))) now.status.mergeable = 'conflicting';
  return now;
}

/** Where a conflict looks like a check that is under way, git is asked, or the wait would never end. */
async function hasHiddenConflict({ forge, operation }: Reader, pullRequest: PullRequest): Promise<boolean> {
  const { state, status, base, headSha } = pullRequest;
  if (!forge.kind.hidesConflicts || state !== 'open' || status?.mergeable !== 'unknown') return false;
  const { project, repo } = operation;
  const tip = (await fetchTips(project, project.settings.remote, [base])).get(base);
  return tip !== undefined && wouldConflict(repo.git, tip, headSha);
}
