// What a forge's server answered, and the error that is made of a refusal.
import { describeTokenSource, STORED_TOKEN, type TokenSource } from '../../config/credentials.js';
import type { NoAnswer } from '../../core/network/no-answer.js';
import { ForgeError, type ForgeErrorReason } from '../errors.js';

export interface Answer<Data = unknown> {
  status: number;
  /** By their names in lower case. */
  headers: Record<string, unknown>;
  data: Data;
}

/** What came back from a request that failed. */
export interface Failure {
  /** Null when no answer arrived. */
  status: number | null;
  /** The server's own, or the network's. */
  words: string;
  /** Seconds until a rate limit lifts; null for any other failure. */
  retryAfter: number | null;
  /** The answer is not in this forge's manner, so the server may be another's. */
  isForeign?: boolean;
  /** Why no answer arrived. */
  silence?: NoAnswer;
}

/** What a forge makes of a failure. Whatever it leaves out is judged by the status. */
export interface Explanation {
  reason?: ForgeErrorReason;
  hints?: string[];
}

interface Circumstances {
  forgeName: string;
  host: string;
  source: TokenSource | undefined;
  /** `token` is how to refer to it, such as "the token from `st auth`". */
  explain(failure: Failure, token: string): Explanation;
}

export class RequestError extends ForgeError {
  readonly status: number | null;
  readonly words: string;

  /** `doing` completes "Could not ...". */
  constructor(doing: string, failure: Failure, about: Circumstances) {
    const { status, words } = failure;
    const answered = status === 200 ? words : `${words} (HTTP ${status})`;
    const cause = status === null ? `no answer from ${about.host} (${words})` : answered;
    const token = about.source ? `the token from ${describeTokenSource(about.source)}` : 'the token';
    const own = status === null || failure.retryAfter !== null ? {} : about.explain(failure, token);
    super(own.reason ?? reasonFor(failure), `Could not ${doing}: ${cause}.`, {
      hints: own.hints ?? hintsFor(failure, token, about),
      details: { status, host: about.host },
    });
    this.status = status;
    this.words = words;
  }

  /** The request may or may not have been carried out. */
  get unclear(): boolean {
    return this.reason === 'unclear';
  }

  says(pattern: RegExp): boolean {
    return pattern.test(this.words);
  }
}

function reasonFor({ status, retryAfter, silence }: Failure): ForgeErrorReason {
  if (silence?.fate === 'barred') return 'barred';
  if (status === null || status >= 500) return 'unclear';
  if (retryAfter !== null) return 'rate_limited';
  if (status === 401 || status === 403) return 'denied';
  if (status === 404) return 'not_found';
  return status === 422 ? 'invalid' : 'refused';
}

function hintsFor(
  { status, retryAfter, isForeign, silence }: Failure,
  token: string,
  { forgeName, source }: Circumstances,
): string[] {
  if (retryAfter !== null)
    return [`the rate limit lifts in about ${describeWait(retryAfter)}: run this again then`];
  if (silence?.hints.length) return silence.hints;
  if (status === null) return ['check the network and `st config get forge.apiUrl`, then run this again'];
  if (status >= 500) return [`${forgeName} is having trouble: run this again in a moment`];
  if (status === 401) return [`${token} is wrong, expired or revoked: ${(source ?? STORED_TOKEN).renewal}`];
  if (isForeign || (status >= 300 && status < 400)) return ['check `st config get forge.apiUrl`'];
  return status === 404 ? hintsForMissing(forgeName, token) : [];
}

export function hintsForMissing(forgeName: string, token: string): string[] {
  return [
    `${forgeName} also says this of a repository that ${token} may not see: run \`st auth status\``,
    'if the repository is the wrong one, check ST_FORGE_REPO, or name it: `st config set forge.repo <path>`',
  ];
}

export function describeWait(seconds: number): string {
  return seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.ceil(seconds / 60)} min`;
}

export function nullIfMissing(error: unknown): null {
  if (error instanceof RequestError && error.status === 404) return null;
  throw error;
}

/** A server's words, fit to print: short, on one line, and without the token if they echo it. */
export function presentable(words: string, token: string): string {
  // A stand-in as short as "x" would blank out parts of ordinary words.
  const hidden = token.length >= 8 ? words.replaceAll(token, '***') : words;
  return hidden
    .replace(/[\p{C}\s]+/gu, ' ')
    .trim()
    .slice(0, 600);
}
