import type { Octokit } from '@octokit/rest';
import { cleanToken, type Credential } from '../../config/credentials.js';
import { isLoopback, isSafeForTokens } from '../../config/value-types.js';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { guardedFetch } from '../../core/guarded-fetch.js';
import type { Host, Reporter } from '../../core/host.js';
import { sleep } from '../../core/sleep.js';
import type { ServerAddress } from '../adapter.js';
import {
  answerOrCause,
  graphqlFailure,
  presentable,
  restFailure,
  type Answer,
  type GraphqlProblem,
} from './answers.js';
import { describeWait, GitHubError } from './errors.js';

const MOST_ATTEMPTS = 3;
const MOST_RATE_LIMIT_WAITS = 5;
const MOST_WAITING_SECONDS = 15 * 60;

export interface Pace {
  timeoutMs: number;
  /** The pause after the first unclear answer; it grows with each one. */
  retryDelayMs: number;
  /** GitHub asks for a second between writes, and more between those that notify people. */
  spaceWrites: boolean;
}

/** `request` is for routes that the library has no method for. */
export type Api = Octokit['rest'] & Pick<Octokit, 'request'>;

function apiOf({ rest, request }: Octokit): Api {
  return { ...rest, request };
}

type ClientCredential = Pick<Credential, 'token'> & Partial<Credential>;

export async function openClient(
  server: ServerAddress,
  credential: ClientCredential,
  host: Host,
  overrides: Partial<Pace> = {},
): Promise<GitHubClient> {
  if (!isSafeForTokens(server.apiUrl)) {
    throw new StitchError(
      'invalid',
      `A token is sent only over HTTPS or to loopback, so not to ${server.host}.`,
      {
        hints: ['set github.apiUrl to an https URL'],
      },
    );
  }
  const local = isLoopback(new URL(server.apiUrl));
  const pace: Pace = {
    timeoutMs: 30_000,
    retryDelayMs: local ? 10 : 1000,
    spaceWrites: !local,
    ...overrides,
  };
  const { Octokit } = await import('@octokit/rest');
  const ignore = (): void => undefined;
  const options = {
    auth: cleanToken(credential.token),
    baseUrl: server.apiUrl,
    userAgent: 'stitch',
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    request: { fetch: guardedFetch(pace.timeoutMs, host.signal), log: { warn: ignore } },
  };
  // The plugin counts every GraphQL query as a write, so reads go round it.
  const reader = new Octokit(options);
  const openWriter = async (): Promise<Octokit> => {
    if (!pace.spaceWrites) return reader;
    const { throttling } = await import('@octokit/plugin-throttling');
    // Its own waits for a rate limit cannot be interrupted, so the client does those.
    const throttle = { onRateLimit: () => false, onSecondaryRateLimit: () => false };
    return new (Octokit.plugin(throttling))({ ...options, throttle });
  };
  return new GitHubClient({ server, credential, host, pace, reader, openWriter });
}

interface ClientParts {
  server: ServerAddress;
  credential: ClientCredential;
  host: Host;
  pace: Pace;
  reader: Octokit;
  openWriter(): Promise<Octokit>;
}

/** Sends requests, and decides which may be sent again. Each `doing` completes "Could not ...". */
export class GitHubClient {
  private writer: Promise<Octokit> | undefined;

  constructor(private readonly parts: ClientParts) {}

  get reporter(): Reporter {
    return this.parts.host.reporter;
  }

  read<T extends Answer>(doing: string, call: (api: Api) => Promise<T>): Promise<T> {
    return this.retrying(() => this.send(doing, () => call(apiOf(this.parts.reader))));
  }

  /** One attempt at a write. Wrap it in `confirmed`. */
  async write<T extends Answer>(doing: string, call: (api: Api) => Promise<T>): Promise<T> {
    const writer = await (this.writer ??= this.parts.openWriter());
    return this.send(doing, () => call(apiOf(writer)));
  }

  /** Partial data is a failure, unless every problem with it `isHarmless`. */
  query<T>(
    doing: string,
    query: string,
    variables: object,
    isHarmless: (problem: GraphqlProblem) => boolean,
  ): Promise<T> {
    return this.retrying(() => this.graphql<T>(doing, query, variables, isHarmless));
  }

  /** One attempt at a mutation. Wrap it in `confirmed`. */
  async mutate(doing: string, mutation: string, variables: object): Promise<void> {
    await this.graphql(doing, mutation, variables, () => false);
  }

  /**
   * Makes a write at most once. After an unclear answer, or a refusal that `mayBeDone`, `findResult` reads
   * whether it has happened, and gives null if not. Only then is an unclear write sent again.
   */
  async confirmed<T>(
    attempt: () => Promise<T>,
    findResult: () => Promise<T | null>,
    mayBeDone: (refusal: GitHubError) => boolean = () => false,
  ): Promise<T> {
    for (let count = 1; ; count++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof GitHubError) || !(error.unclear || mayBeDone(error))) throw error;
        if (error.unclear) await this.pause(count);
        const result = await findResult().catch((readError: unknown) => {
          if (!(readError instanceof GitHubError)) throw readError;
          if (error.unclear) error.outcome = 'It may have gone through; running this again is safe.';
          throw error;
        });
        if (result !== null) return result;
        if (!error.unclear || count === MOST_ATTEMPTS) throw error;
      }
    }
  }

  private async retrying<T>(attempt: () => Promise<T>, count = 1): Promise<T> {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof GitHubError) || !error.unclear || count === MOST_ATTEMPTS) throw error;
      await this.pause(count);
      return this.retrying(attempt, count + 1);
    }
  }

  /** For work that GitHub does in the background. */
  waitBriefly(): Promise<void> {
    return sleep(this.parts.pace.retryDelayMs, this.parts.host.signal);
  }

  private pause(count: number): Promise<void> {
    this.reporter.progress('GitHub gave no clear answer; asking again');
    return sleep(this.parts.pace.retryDelayMs * count ** 2, this.parts.host.signal);
  }

  private async graphql<T>(
    doing: string,
    query: string,
    variables: object,
    isHarmless: (problem: GraphqlProblem) => boolean,
  ): Promise<T> {
    const url = `${this.parts.server.apiUrl.replace(/\/api\/v3$/, '/api')}/graphql`;
    const answer = await this.send(
      doing,
      () => this.parts.reader.request({ method: 'POST', url, data: { query, variables } }),
      (received) => graphqlFailure(received, isHarmless),
    );
    return (answer.data as { data: T }).data;
  }

  /** A rate limit means that nothing was done, so even a write can be sent again once it lifts. */
  private async send<T extends Answer>(
    doing: string,
    call: () => Promise<T>,
    judge = restFailure,
  ): Promise<T> {
    const { server, credential, host } = this.parts;
    for (let waits = 0, waited = 0; ; waits++) {
      const answer = await call().catch(answerOrCause);
      const failure =
        typeof answer === 'string' ? { status: null, reason: answer, retryAfter: null } : judge(answer);
      host.reporter.debug(`GitHub: ${doing}: ${typeof answer === 'string' ? 'no answer' : answer.status}`);
      if (!failure) return answer as T;
      throwIfInterrupted(host.signal);
      const wait = failure.retryAfter;
      if (wait === null || waits === MOST_RATE_LIMIT_WAITS || (waited += wait) > MOST_WAITING_SECONDS) {
        const reason = presentable(failure.reason, credential.token);
        throw new GitHubError(
          doing,
          { ...failure, reason },
          { host: server.host, source: credential.source },
        );
      }
      host.reporter.progress(`Waiting ${describeWait(wait)} for GitHub's rate limit`);
      await sleep(wait * 1000, host.signal);
    }
  }
}
