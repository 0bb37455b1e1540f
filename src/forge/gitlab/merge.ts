import { RequestError } from '../api/failure.js';
import { ForgeError } from '../errors.js';
import type { Forge, MergeOutcome } from '../forge.js';
import { projectRoute } from './client.js';
import { landedCommit } from './convert.js';
import type { MergeRequests } from './merge-requests.js';
import { mergeMethodsOf } from './rules.js';
import type { RestMergeRequest } from './shapes.js';
import { isUndecided } from './status.js';

/** Not mergeable, in the words of various releases; a wrong pin; and an attempt that failed. */
const REFUSALS = [405, 406, 409, 422];

export async function mergePinned(
  api: MergeRequests,
  number: number,
  { sha, method, title }: Parameters<Forge['merge']>[1],
): Promise<MergeOutcome> {
  // GitLab would merge in the project's way instead, or refuse with no reason.
  if (mergeMethodsOf(await api.project())?.includes(method) === false)
    return { merged: false, reason: 'rejected', message: `The project does not allow the ${method} method` };
  const squash = method === 'squash';
  // The merge itself can turn squashing on, but not off.
  if (!squash) {
    const { squash: isSet, state } = await api.one(number);
    if (isSet && state === 'opened')
      await api.update(number, `turn squashing off for !${number}`, { squash }, (now) => !now.squash);
  }
  const path = `${await api.writeRoute(number)}/merge`;
  // GitLab would retarget only some of the merge requests on a branch that it deletes, so Stitch does both.
  const body = { sha, squash, squash_commit_message: title, should_remove_source_branch: false };
  const attempt = async (): Promise<MergeOutcome> => {
    try {
      const { data } = await api.client.write<RestMergeRequest>(`merge !${number}`, {
        method: 'PUT',
        path,
        body,
      });
      return (
        mergedOutcome(data, sha) ?? { merged: false, reason: 'retry', message: 'It is still being merged' }
      );
    } catch (error) {
      if (!(error instanceof RequestError) || !REFUSALS.includes(error.status ?? 0))
        throw await explainDenial(api, error);
      const now = await api.one(number);
      return mergedOutcome(now, sha) ?? refusedOutcome(error, now, sha);
    }
  };
  return api.client.confirmed(attempt, async () => mergedOutcome(await api.one(number), sha));
}

export async function joinTrain(api: MergeRequests, number: number, sha: string): Promise<void> {
  const path = `${projectRoute((await api.project()).id)}/merge_trains/merge_requests/${number}`;
  await api.client
    .change<unknown>(
      `add !${number} to the merge train`,
      { method: 'POST', path, body: { sha } },
      async () =>
        (await api.onTrains()).includes(number) || (await api.one(number)).state === 'merged' || null,
      ({ status }) => status === 400 || status === 409,
    )
    .catch(async (error: unknown) => {
      // It is not ready, which may pass.
      if (error instanceof RequestError && error.status === 400) throw new ForgeError('refused', error.words);
      throw await explainDenial(api, error);
    });
}

function mergedOutcome(now: RestMergeRequest, sha: string): MergeOutcome | null {
  const commit = landedCommit(now);
  if (!commit) return null;
  if (now.sha === sha) return { merged: true, commit };
  return { merged: false, reason: 'head_moved', message: 'It was merged at another commit' };
}

/** The refusal gives no reason, and the pin is checked only once all else is well. */
function refusedOutcome({ status, words }: RequestError, now: RestMergeRequest, sha: string): MergeOutcome {
  if (status === 409 || now.sha !== sha)
    return { merged: false, reason: 'head_moved', message: `Its head is not ${sha}` };
  const reason = now.detailed_merge_status;
  if (reason === 'mergeable') return { merged: false, reason: 'retry', message: words };
  const message = `It cannot be merged (${reason.replaceAll('_', ' ')})`;
  return { merged: false, reason: isUndecided(now) ? 'retry' : 'rejected', message };
}

/** Here 401 is also the answer to a good token whose owner may not merge. */
async function explainDenial(api: MergeRequests, error: unknown): Promise<unknown> {
  if (!(error instanceof RequestError) || error.status !== 401) return error;
  const { username } = await api.client.read<{ username: string }>('check the token', '/user');
  error.hints = [
    `${username} may not merge into this branch: see "Allowed to merge" under the project's protected branches`,
  ];
  return error;
}
