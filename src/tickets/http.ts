import { isSafeForTokens } from '../config/value-types.js';
import { StitchError, throwIfInterrupted, type ErrorExtras } from '../core/errors.js';
import { guardedFetch } from '../core/guarded-fetch.js';
import type { Host } from '../core/host.js';
import { NoAnswer } from '../core/network/no-answer.js';
import { sleep } from '../core/sleep.js';

export interface HttpAnswer {
  status: number;
  headers: Headers;
  /** Parsed JSON; null for any other body. */
  data: unknown;
}

/** The refusals that a caller can do something about, and `other`. */
export type RefusalReason =
  'missing' | 'forbidden' | 'exists' | 'unknown-field' | 'rate-limit' | 'token' | 'not-sent' | 'other';

/** The tracker said no, or was never asked, and so wrote nothing. */
export class Refusal extends StitchError {
  constructor(
    readonly reason: RefusalReason,
    code: 'tracker' | 'invalid',
    message: string,
    extras: ErrorExtras,
  ) {
    super(code, message, extras);
  }
}

export function failedFor(error: unknown, reason: RefusalReason): boolean {
  return error instanceof Refusal && error.reason === reason;
}

/** After such a failure, a write may have gone through. */
export function isUnclear(error: unknown): error is StitchError {
  return error instanceof StitchError && error.code === 'tracker' && !(error instanceof Refusal);
}

/** Short, since git work waits for it, and what fails is queued. */
const TIMEOUT_MS = 10_000;
const LONGEST_WAIT_SECONDS = 30;
const MOST_WAITS = 3;

/** JSON over HTTPS to one tracker. It waits out a short rate limit, and resends nothing else. */
export class TrackerHttp {
  constructor(
    private readonly host: Host,
    private readonly service: { name: string; authorization: string },
  ) {}

  /** Any status is an answer. With none, it fails with `tracker`: a write may then have gone through. */
  async send(method: string, url: string, body?: unknown): Promise<HttpAnswer> {
    const { name } = this.service;
    if (!isSafeForTokens(new URL(url).origin))
      throw new StitchError(
        'invalid',
        `A token is sent only over HTTPS or to loopback, so not to this ${name}.`,
      );
    for (let waits = 0; ; waits++) {
      const answer = await this.sendOnce(method, url, body);
      this.host.reporter.debug(`${name}: ${method} ${new URL(url).pathname}: ${answer.status}`);
      const seconds = Number(answer.headers.get('retry-after') ?? NaN);
      if (answer.status !== 429 || waits === MOST_WAITS || !(seconds <= LONGEST_WAIT_SECONDS)) return answer;
      this.host.reporter.progress(`Waiting for ${name}'s rate limit`);
      await sleep(seconds * 1000, this.host.signal);
    }
  }

  private async sendOnce(method: string, url: string, body: unknown): Promise<HttpAnswer> {
    const { name, authorization } = this.service;
    const headers = {
      authorization,
      accept: 'application/json',
      'content-type': 'application/json',
      'user-agent': 'stitch',
    };
    try {
      const response = await guardedFetch(TIMEOUT_MS, this.host)(url, {
        method,
        headers,
        body: JSON.stringify(body),
      });
      return {
        status: response.status,
        headers: response.headers,
        data: await response.json().catch(() => null),
      };
    } catch (error) {
      throwIfInterrupted(this.host.signal);
      const { fate, message: cause, hints } = NoAnswer.from(error);
      const message = `${name} did not answer at ${new URL(url).host}: ${cause.replaceAll(authorization, '***')}.`;
      if (fate !== 'lost') throw new Refusal('not-sent', 'tracker', message, { hints });
      throw new StitchError('tracker', message, {
        hints: ['check the network, then run the command again'],
      });
    }
  }
}
