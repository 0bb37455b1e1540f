import type { MergeMethod, MergeOutcome } from '../forge.js';
import type { GitHubClient } from './client.js';
import type { RestPullRequest } from './convert.js';
import { RequestError } from '../api/failure.js';

type MergeRequest = {
  owner: string;
  repo: string;
  pull_number: number;
  sha: string;
  merge_method: MergeMethod;
  commit_title?: string;
  commit_message?: string;
};

export function mergePinned(
  client: GitHubClient,
  request: MergeRequest,
  readPullRequest: () => Promise<RestPullRequest>,
): Promise<MergeOutcome> {
  const mergedOutcome = ({
    merged,
    head,
    merge_commit_sha: commit,
  }: RestPullRequest): MergeOutcome | null => {
    if (!merged || !commit) return null;
    if (head.sha === request.sha) return { merged: true, commit };
    return { merged: false, reason: 'head_moved', message: 'It was merged at another commit' };
  };
  const attempt = async (): Promise<MergeOutcome> => {
    try {
      const { data } = await client.write(`merge #${request.pull_number}`, (api) => api.pulls.merge(request));
      return { merged: true, commit: data.sha };
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      if (error.status === 409) return { merged: false, reason: 'head_moved', message: error.words };
      if (error.status !== 405) throw error;
      const now = await readPullRequest();
      return (
        mergedOutcome(now) ?? {
          merged: false,
          reason: isRace(error, now) ? 'retry' : 'rejected',
          message: error.words,
        }
      );
    }
  };
  return client.confirmed(attempt, async () => mergedOutcome(await readPullRequest()));
}

/** Races, conflicts and broken rules all answer 405. "Not mergeable" is also said while GitHub is still deciding. */
function isRace(refusal: RequestError, now: RestPullRequest): boolean {
  if (refusal.says(/base branch was modified|already in progress/i)) return true;
  return refusal.says(/not mergeable/i) && now.state === 'open' && !now.draft && now.mergeable !== false;
}
