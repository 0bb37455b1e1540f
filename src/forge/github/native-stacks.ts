import { StitchError } from '../../core/errors.js';
import type { MergeOutcome, NativeStack, NativeStacks } from '../forge.js';
import type { RepositoryBatch } from './batch.js';
import type { GitHubClient } from './client.js';
import { RequestError, nullIfMissing, type Answer } from '../api/failure.js';
import { mergeMessage } from './merge-message.js';
import { repoPath } from './repo-path.js';

interface RestStack {
  number: number;
  pull_requests: { number: number; state: string }[];
}

interface AsyncMerge {
  status: 'pending' | 'merged' | 'enqueued' | 'failed';
  details: { message?: string; uuid?: string; sha?: string };
}

const POLL_MS = 500;
const STACKS = '/repos/{owner}/{repo}/stacks';
const MERGE_ASYNC = '/repos/{owner}/{repo}/pulls/{pull_number}/merge-async';
const MOST_MERGE_POLLS = 300;

/** GitHub's own stacks. GitHub Enterprise Server, and repositories without the feature, answer 404. */
export class GitHubStacks implements NativeStacks {
  constructor(
    private readonly client: GitHubClient,
    private readonly batch: RepositoryBatch,
  ) {}

  async containing(pullRequest: number): Promise<NativeStack | null> {
    const found = await this.read<RestStack[]>(`look for the stack of #${pullRequest}`, STACKS, {
      pull_request: pullRequest,
    }).catch(nullIfMissing);
    return found?.map(stackFromRest).find(({ pullRequests }) => pullRequests.includes(pullRequest)) ?? null;
  }

  create(pullRequests: number[]): Promise<NativeStack | null> {
    return this.client
      .confirmed(
        async () =>
          stackFromRest(
            await this.write<RestStack>('register the stack', `POST ${STACKS}`, {
              pull_requests: pullRequests,
            }),
          ),
        () => this.holdingAll(pullRequests),
        (refusal) => refusal.status === 422,
      )
      .catch(nullIfMissing);
  }

  async extend({ number }: NativeStack, pullRequests: number[]): Promise<void> {
    await this.client.confirmed<unknown>(
      () =>
        this.write('add to the stack', `POST ${STACKS}/{stack_number}/add`, {
          stack_number: number,
          pull_requests: pullRequests,
        }),
      () => this.holdingAll(pullRequests),
    );
  }

  async dissolve({ number, pullRequests }: NativeStack): Promise<void> {
    await this.client.confirmed<unknown>(
      () =>
        this.write('take the stack apart', `POST ${STACKS}/{stack_number}/unstack`, { stack_number: number }),
      async () => ((await this.containing(pullRequests.at(-1) ?? 0)) === null ? true : null),
      (refusal) => refusal.status === 404,
    );
  }

  async merge(
    pullRequest: number,
    { sha, method, bypass, commits }: Parameters<NativeStacks['merge']>[1],
  ): Promise<MergeOutcome | 'queued' | null> {
    const doing = `merge #${pullRequest}`;
    const pull = { pull_number: pullRequest };
    // A queue fails a request that says how to merge.
    const how = method && {
      merge_method: method,
      commit_message: await mergeMessage(this.batch, pullRequest, method, commits),
      ...(bypass && { bypass_rules: true }),
    };
    let job: AsyncMerge | null;
    try {
      job = await this.write<AsyncMerge>(doing, `PUT ${MERGE_ASYNC}`, {
        ...pull,
        sha,
        ...how,
      }).catch(nullIfMissing);
    } catch (error) {
      if (!(error instanceof RequestError) || !(error.unclear || [400, 409, 422].includes(error.status ?? 0)))
        throw error;
      // It may be under way, or done. The caller reads the PR before it asks again.
      return {
        merged: false,
        reason: error.unclear || error.status === 409 ? 'retry' : 'rejected',
        message: error.words,
      };
    }
    for (let polls = 0; job?.status === 'pending'; polls++) {
      if (polls === MOST_MERGE_POLLS) {
        throw new StitchError('forge', `GitHub is still merging #${pullRequest}.`, {
          hints: ['run this again in a moment'],
        });
      }
      await this.client.wait(POLL_MS);
      const uuid: string | undefined = job.details.uuid;
      const now: AsyncMerge = await this.read<AsyncMerge>(doing, `${MERGE_ASYNC}/{uuid}`, { ...pull, uuid });
      job = { ...now, details: { uuid, ...now.details } };
    }
    if (job === null) return null;
    if (job.status === 'enqueued') return 'queued';
    const { sha: commit, message = 'no reason was given' } = job.details;
    return job.status === 'merged' && commit
      ? { merged: true, commit }
      : { merged: false, reason: 'rejected', message };
  }

  private async holdingAll(pullRequests: number[]): Promise<NativeStack | null> {
    const stack = await this.containing(pullRequests[0] ?? 0);
    return pullRequests.every((number) => stack?.pullRequests.includes(number)) ? stack : null;
  }

  private async read<T>(doing: string, path: string, parameters: object): Promise<T> {
    const answer: Answer = await this.client.read(doing, (api) =>
      api.request(`GET ${path}`, { ...repoPath(this.batch.name), ...parameters }),
    );
    return answer.data as T;
  }

  private async write<T>(doing: string, route: string, parameters: object): Promise<T> {
    const answer: Answer = await this.client.write(doing, (api) =>
      api.request(route, { ...repoPath(this.batch.name), ...parameters }),
    );
    return answer.data as T;
  }
}

function stackFromRest({ number, pull_requests: members }: RestStack): NativeStack {
  return {
    number,
    pullRequests: members.filter(({ state }) => state === 'open').map((member) => member.number),
  };
}
