import { isJsonObject } from '../../core/json.js';
import type { Answer, Failure } from '../api/failure.js';

export interface GraphqlProblem {
  type?: string;
  path?: (string | number)[];
}

export function restFailure({ status, headers, data }: Answer): Failure | null {
  if (status === 204 || (status < 300 && (isJsonObject(data) || Array.isArray(data)))) return null;
  const words = withLack(wordsIn(data), status === 403 || status === 404, headers);
  const mayBeLimit = status === 403 || status === 429;
  const retryAfter = mayBeLimit ? rateLimitWait(headers, status === 429 || /rate limit/i.test(words)) : null;
  return { status, words, retryAfter, isForeign: !isJsonObject(data) || !('message' in data) };
}

/** GraphQL reports most failures, rate limits among them, inside a 200. */
export function graphqlFailure(
  answer: Answer,
  isHarmless: (problem: GraphqlProblem) => boolean,
): Failure | null {
  const failure = restFailure(answer);
  if (failure) return failure;
  const body = (answer.data ?? {}) as { data?: unknown; errors?: GraphqlProblem[] };
  const errors = (body.errors ?? []).filter((problem) => !isHarmless(problem));
  if (errors.length === 0 && isJsonObject(body.data)) return null;
  const isRefusal = errors.some(({ type }) => type === 'FORBIDDEN' || type === 'NOT_FOUND');
  const words = withLack(wordsIn({ errors }), isRefusal, answer.headers);
  const limited = errors.some((problem) => problem.type?.startsWith('RATE_LIMIT'));
  // This is how GraphQL words a timeout or a crash, which is as unclear as a 502.
  const status = /^Something went wrong while executing/.test(words) ? 502 : answer.status;
  const retryAfter = limited ? rateLimitWait(answer.headers, true) : null;
  // GitLab has GraphQL at the same address.
  return { status, words, retryAfter, isForeign: /doesn't exist on type 'Query'/.test(words) };
}

/** The useful text of a 422 is in `errors`, whose items are strings, messages or bare codes. */
function wordsIn(body: unknown): string {
  if (!isJsonObject(body)) return 'the answer was not from an API';
  const items: unknown[] = Array.isArray(body.errors) ? body.errors : [];
  const texts = items.map((item) => {
    if (!isJsonObject(item)) return String(item);
    return String(item.message ?? `${String(item.field ?? item.resource)} is ${String(item.code)}`);
  });
  const summary = typeof body.message === 'string' ? [body.message] : [];
  const shown = texts.length > 0 && body.message === 'Validation Failed' ? texts : [...summary, ...texts];
  return [...new Set(shown)].join('; ').replace(/\.$/, '') || 'no reason was given';
}

/** Adds what the token lacks, going by what the headers say the route accepts. */
function withLack(words: string, isRefusal: boolean, headers: Record<string, unknown>): string {
  if (!isRefusal) return words;
  const listed = (name: string, separator: string): string[] =>
    String(headers[name] ?? '')
      .split(separator)
      .flatMap((item) => item.trim() || []);
  const permissions = listed('x-accepted-github-permissions', ';');
  if (permissions.length > 0 && /not accessible by/i.test(words)) {
    const choices = permissions.map((set) => set.replaceAll('=', ': ').replace(/, */g, ' and '));
    return `${words}; the token needs the permission ${choices.join(' or ')}`;
  }
  const accepted = listed('x-accepted-oauth-scopes', ',');
  // It is as good as repo for a public repository, and a refusal does not tell which kind this is.
  const held = listed('x-oauth-scopes', ',').flatMap((scope) =>
    scope === 'public_repo' ? [scope, 'repo'] : scope,
  );
  const lacksScope =
    'x-oauth-scopes' in headers && accepted.length > 0 && !accepted.some((scope) => held.includes(scope));
  return lacksScope ? `${words}; the token lacks the scope ${accepted.join(' or ')}` : words;
}

/** Follows GitHub's order: `retry-after`, then the reset time of a spent budget, then a minute. */
function rateLimitWait(headers: Record<string, unknown>, limitedInWords: boolean): number | null {
  const retryAfter = Number(headers['retry-after'] ?? NaN);
  if (retryAfter >= 0) return retryAfter;
  const reset = Number(headers['x-ratelimit-reset'] ?? NaN);
  if (headers['x-ratelimit-remaining'] === '0' && reset >= 0) {
    // The server's clock, since ours may be wrong.
    const now = Date.parse(String(headers.date)) || Date.now();
    return Math.max(0, Math.ceil(reset - now / 1000) + 1);
  }
  return limitedInWords ? 60 : null;
}
