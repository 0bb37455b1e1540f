import { cleanToken } from '../../config/credentials.js';
import { isSafeForTokens } from '../../config/value-types.js';
import { StitchError, throwIfInterrupted } from '../../core/errors.js';
import { guardedFetch } from '../../core/guarded-fetch.js';
import type { Reporter } from '../../core/host.js';
import { NoAnswer } from '../../core/network/no-answer.js';
import { sleep } from '../../core/sleep.js';
import type { Access } from '../adapter.js';
import {
  describeWait,
  presentable,
  RequestError,
  type Answer,
  type Explanation,
  type Failure,
} from './failure.js';
import { WriteBudget, type WriteKind, type WriteLimit } from './write-budget.js';

const TIMEOUT_MS = 30_000;
const MOST_ATTEMPTS = 3;
/** After the first unclear answer. It grows with the square of their number. */
const FIRST_PAUSE_MS = 250;
const MOST_RATE_LIMIT_WAITS = 5;
const MOST_WAITING_SECONDS = 15 * 60;

/** How one forge's API differs from the next. */
export interface Dialect {
  name: string;
  /** As the forge publishes them. */
  writeLimits: WriteLimit[];
  /** Null for an answer that means success. */
  judge(answer: Answer): Failure | null;
  /** `token` is how to refer to it. Rate limits and silence never come here. */
  explain(failure: Failure, token: string): Explanation;
}

export interface Request<T extends Answer> {
  /** Completes "Could not ...". */
  doing: string;
  /** Gives any answer, whatever its status, or else why there was none. */
  call(): Promise<T | Answer | NoAnswer>;
  writes?: WriteKind;
  /** In place of the dialect's. */
  judge?: Dialect['judge'];
}

/** Sends requests to a forge within its limits, and decides which may be sent again. */
export class Connection {
  readonly token: string;
  readonly fetch: ReturnType<typeof guardedFetch>;
  private readonly budget: WriteBudget;
  private hasBeenUnderstood = false;

  constructor(
    private readonly access: Access,
    private readonly dialect: Dialect,
    timeoutMs = TIMEOUT_MS,
  ) {
    const { server, credential, host, writesPerMinute } = access;
    if (!isSafeForTokens(server.apiUrl)) {
      const message = `A token is sent only over HTTPS or to loopback, so not to ${server.host}.`;
      throw new StitchError('invalid', message, { hints: ['set forge.apiUrl to an https URL'] });
    }
    this.token = cleanToken(credential.token);
    this.fetch = guardedFetch(timeoutMs, host);
    const limits = writesPerMinute ? [{ most: writesPerMinute, seconds: 60 }] : dialect.writeLimits;
    this.budget = WriteBudget.shared(server.host, limits, host, dialect.name);
  }

  get apiUrl(): string {
    return this.access.server.apiUrl;
  }

  get reporter(): Reporter {
    return this.access.host.reporter;
  }

  /** One attempt. A rate limit means that nothing was done, so even a write is sent again once it lifts. */
  async send<T extends Answer>({ doing, call, writes, judge = this.dialect.judge }: Request<T>): Promise<T> {
    const { server, credential, host } = this.access;
    const { name, explain } = this.dialect;
    for (let waits = 0, waited = 0; ; waits++) {
      const answer = await (writes ? this.budget.spend(writes, call) : call());
      const failure: Failure | null =
        answer instanceof NoAnswer
          ? { status: null, words: answer.message, retryAfter: null, silence: answer }
          : judge(answer);
      host.reporter.debug(`${name}: ${doing}: ${answer instanceof NoAnswer ? 'no answer' : answer.status}`);
      if (!failure) {
        this.hasBeenUnderstood = true;
        return answer as T;
      }
      throwIfInterrupted(host.signal);
      const wait = failure.retryAfter;
      if (wait === null || waits === MOST_RATE_LIMIT_WAITS || (waited += wait) > MOST_WAITING_SECONDS) {
        const about = { forgeName: name, host: server.host, source: credential.source, explain };
        const error = new RequestError(
          doing,
          { ...failure, words: presentable(failure.words, this.token) },
          about,
        );
        if (failure.isForeign && !error.unclear && !this.hasBeenUnderstood) await this.access.checkKind?.();
        throw error;
      }
      host.reporter.progress(`Waiting ${describeWait(wait)} for ${name}'s rate limit`);
      await sleep(wait * 1000, host.signal);
    }
  }

  /** For a read, which does no harm when it is sent again. */
  async retrying<T>(attempt: () => Promise<T>, count = 1): Promise<T> {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof RequestError) || !error.unclear || count === MOST_ATTEMPTS) throw error;
      await this.pause(count);
      return this.retrying(attempt, count + 1);
    }
  }

  /**
   * Makes a write at most once. After an unclear answer, or a refusal that `mayBeDone`, `findResult` reads
   * whether it has happened, and gives null if not. Only then is an unclear write sent again.
   */
  async confirmed<T>(
    attempt: () => Promise<T>,
    findResult: () => Promise<T | null>,
    mayBeDone: (refusal: RequestError) => boolean = () => false,
  ): Promise<T> {
    for (let count = 1; ; count++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof RequestError) || !(error.unclear || mayBeDone(error))) throw error;
        if (error.unclear) await this.pause(count);
        const result = await findResult().catch((readError: unknown) => {
          if (!(readError instanceof RequestError)) throw readError;
          if (error.unclear) error.outcome = 'It may have gone through; running this again is safe.';
          throw error;
        });
        if (result !== null) return result;
        if (!error.unclear || count === MOST_ATTEMPTS) throw error;
      }
    }
  }

  /** For work that the forge does in the background. */
  wait(milliseconds: number): Promise<void> {
    return sleep(milliseconds, this.access.host.signal);
  }

  private pause(count: number): Promise<void> {
    this.reporter.progress(`${this.dialect.name} gave no clear answer; asking again`);
    return this.wait(FIRST_PAUSE_MS * count ** 2);
  }
}
