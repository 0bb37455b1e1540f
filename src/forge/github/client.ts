import type { Octokit } from '@octokit/rest';
import { NoAnswer } from '../../core/network/no-answer.js';
import type { Access } from '../adapter.js';
import { Connection } from '../api/connection.js';
import type { Answer } from '../api/failure.js';
import type { WriteKind } from '../api/write-budget.js';
import { graphqlFailure, type GraphqlProblem } from './answers.js';
import { dialect } from './dialect.js';

/** `request` is for routes that the library has no method for. */
export type Api = Octokit['rest'] & Pick<Octokit, 'request'>;

export async function openClient(access: Access, timeoutMs?: number): Promise<GitHubClient> {
  return new GitHubClient((await import('@octokit/rest')).Octokit, access, timeoutMs);
}

/** GitHub's two APIs. Each `doing` completes "Could not ...". */
export class GitHubClient extends Connection {
  private readonly api: Api;

  constructor(Library: typeof Octokit, access: Access, timeoutMs?: number) {
    super(access, dialect, timeoutMs);
    const ignore = (): void => undefined;
    const { rest, request } = new Library({
      auth: this.token,
      baseUrl: this.apiUrl,
      userAgent: 'stitch',
      log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
      request: { fetch: this.fetch, log: { warn: ignore } },
    });
    this.api = { ...rest, request };
  }

  read<T extends Answer>(doing: string, call: (api: Api) => Promise<T>): Promise<T> {
    return this.retrying(() => this.send<T>({ doing, call: () => call(this.api).catch(answerOrCause) }));
  }

  /** One attempt at a write. Wrap it in `confirmed`. */
  write<T extends Answer>(
    doing: string,
    call: (api: Api) => Promise<T>,
    kind: WriteKind = 'edit',
  ): Promise<T> {
    return this.send<T>({ doing, writes: kind, call: () => call(this.api).catch(answerOrCause) });
  }

  /** One attempt at a query. Wrap it in `retrying`. Partial data is a failure, unless every problem `isHarmless`. */
  query<T>(
    doing: string,
    query: string,
    variables: object,
    isHarmless: (problem: GraphqlProblem) => boolean,
  ): Promise<T> {
    return this.graphql<T>(doing, { query, variables }, isHarmless);
  }

  /** One attempt at a mutation. Wrap it in `confirmed`. */
  async mutate(doing: string, mutation: string, variables: object): Promise<void> {
    await this.graphql(doing, { query: mutation, variables }, () => false, 'edit');
  }

  private async graphql<T>(
    doing: string,
    data: { query: string; variables: object },
    isHarmless: (problem: GraphqlProblem) => boolean,
    writes?: WriteKind,
  ): Promise<T> {
    const url = `${this.apiUrl.replace(/\/api\/v3$/, '/api')}/graphql`;
    const answer = await this.send<Answer<{ data: T }>>({
      doing,
      writes,
      call: () => this.api.request({ method: 'POST', url, data }).catch(answerOrCause),
      judge: (received) => graphqlFailure(received, isHarmless),
    });
    return answer.data.data;
  }
}

/** Octokit throws for an error status. Only the answer is kept: its error holds the request, headers and all. */
function answerOrCause(error: unknown): Answer | NoAnswer {
  return (error as { response?: Answer }).response ?? NoAnswer.from(error);
}
