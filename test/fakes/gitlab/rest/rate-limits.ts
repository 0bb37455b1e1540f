import type { Reply } from '../../common/http/messages.js';
import { Refusal } from '../state/errors.js';
import type { Lab } from '../state/lab.js';

const ADVERTISED = 2000;

function spend(lab: Lab, key: string) {
  const known = lab.windows.get(key);
  const window =
    known && known.endsAt > Date.now()
      ? known
      : { used: 0, endsAt: Date.now() + lab.settings.rateLimitSeconds * 1000 };
  lab.windows.set(key, window);
  return { used: ++window.used, seconds: Math.ceil((window.endsAt - Date.now()) / 1000) };
}

function budgetHeaders(limit: number, used: number, seconds: number) {
  return {
    'ratelimit-name': 'throttle_authenticated_api',
    'ratelimit-limit': String(limit),
    'ratelimit-observed': String(used),
    'ratelimit-remaining': String(Math.max(limit - used, 0)),
    'ratelimit-reset': String(Math.floor(Date.now() / 1000) + seconds),
  };
}

/** The limit on all requests answers in plain text. */
export function throttled(seconds: number, limit = ADVERTISED): Reply {
  const headers = {
    ...budgetHeaders(limit, limit + 1, seconds),
    'retry-after': String(seconds),
    'content-type': 'text/plain',
  };
  return { status: 429, headers, body: 'Retry later\n' };
}

/** The limit of one endpoint answers in JSON. */
export function endpointThrottled(seconds?: number): Refusal {
  const error = 'This endpoint has been requested too many times. Try again later.';
  return new Refusal(
    429,
    { message: { error } },
    seconds === undefined ? {} : { 'retry-after': String(seconds) },
  );
}

export function metered(lab: Lab, answer: () => Reply): Reply {
  const { rateLimit } = lab.settings;
  const { used, seconds } = spend(lab, `requests ${lab.user}`);
  if (rateLimit !== null && used > rateLimit) return throttled(seconds, rateLimit);
  const reply = answer();
  const headers = budgetHeaders(rateLimit ?? ADVERTISED, rateLimit === null ? 1 : used, seconds);
  return { ...reply, headers: { ...headers, ...reply.headers } };
}

export function chargeNote(lab: Lab) {
  const { used, seconds } = spend(lab, `notes ${lab.user}`);
  if (used > (lab.settings.noteLimit ?? Infinity)) throw endpointThrottled(seconds);
}
