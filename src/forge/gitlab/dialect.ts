import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { Dialect } from '../api/connection.js';
import type { Answer, Explanation, Failure } from '../api/failure.js';

/** GitLab's limits are counted by the minute, and not all of them say when they lift. */
const USUAL_WAIT_SECONDS = 60;

const HINTS_BY_WORDS: [RegExp, string][] = [
  [/title.* is too long/i, 'give a shorter title'],
  [/(source|target).branch.* not exist/i, 'push the branch and its parent: `st submit --downstack`'],
  [/another open merge request/i, 'close one of the two merge requests on GitLab, then run this again'],
];

export const dialect: Dialect = {
  name: 'GitLab',
  // Those of gitlab.com.
  writeLimits: [
    { most: 60, seconds: 60, of: ['comment'] },
    { most: 200, seconds: 60, of: ['creation'] },
    { most: 2000, seconds: 60 },
  ],
  judge,
  explain,
};

function judge({ status, headers, data }: Answer): Failure | null {
  if (status < 300 && typeof data !== 'string') return null;
  if (status < 300) return { status, words: 'the answer is not JSON', retryAfter: null, isForeign: true };
  const body = isJsonObject(data) ? data : {};
  const words = wordsOf(body) || (status === 429 ? 'too many requests' : 'no reason was given');
  return {
    status,
    words: words.replace(new RegExp(`^${status} (?=\\w)`), ''),
    retryAfter: status === 429 ? Number(headers['retry-after']) || USUAL_WAIT_SECONDS : null,
    isForeign:
      [401, 404, 405].includes(status) &&
      !('x-gitlab-meta' in headers || 'error' in body || words.startsWith(`${status} `)),
  };
}

function wordsOf({ message, error, error_description: description, scope }: JsonObject): string {
  if (error !== 'insufficient_scope') return flatten(message ?? description ?? error);
  // It lists every scope that would do, and api does for all that Stitch asks.
  const enough = flatten(scope).split(' ');
  return `the token lacks the ${enough.includes('api') ? 'api' : enough[0] || 'api'} scope`;
}

/** A message is a sentence, a list of them, or lists by the name of a field. */
function flatten(message: unknown): string {
  if (Array.isArray(message)) return message.map(flatten).join('; ');
  if (!isJsonObject(message)) return typeof message === 'string' ? message : '';
  return Object.entries(message)
    .map(([field, problems]) => (/^(base|error)$/.test(field) ? '' : `${field} `) + flatten(problems))
    .join('; ');
}

function explain({ status, words }: Failure, token: string): Explanation {
  if (words.startsWith('the token lacks'))
    return { reason: 'denied', hints: [`replace ${token} with one that has the api scope`] };
  if (status === 403)
    return {
      hints: [`${token} needs the api scope, and its owner at least the Developer role in the project`],
    };
  const hint = HINTS_BY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
  return { ...(status === 400 && { reason: 'invalid' }), ...(hint && { hints: [hint] }) };
}
