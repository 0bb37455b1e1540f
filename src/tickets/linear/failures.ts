import { StitchError } from '../../core/errors.js';
import { isJsonObject } from '../../core/json.js';
import { Refusal, type HttpAnswer, type RefusalReason } from '../http.js';

export const TOKEN_HINTS = [
  'create a personal API key in Linear, under Settings > Account > Security & access',
  'export ST_LINEAR_TOKEN=<key>',
];

/** Null for a good answer. Linear reports most failures in the body, under status 200 or 400. */
export function failureOf({ status, headers, data }: HttpAnswer, secret: string): StitchError | null {
  const body = isJsonObject(data) ? data : {};
  const errors = Array.isArray(body.errors) ? body.errors.filter(isJsonObject) : [];
  if (status === 200 && errors.length === 0 && isJsonObject(body.data)) return null;

  const extensions = errors.map((error) => (isJsonObject(error.extensions) ? error.extensions : {}));
  const kinds = extensions.map(({ code, type }) => `${code} ${type}`).join(' ');
  const message = String(errors[0]?.message ?? body.message ?? `HTTP ${status}, with no GraphQL result`);
  const said = String(extensions[0]?.userPresentableMessage ?? message)
    .replaceAll(secret, '***')
    .replace(/\p{C}+/gu, ' ')
    .slice(0, 300)
    .replace(/\.$/, '');
  const fail = (
    code: 'tracker' | 'invalid',
    text: string,
    hints: string[],
    reason?: RefusalReason,
  ): StitchError =>
    reason
      ? new Refusal(reason, code, text, { hints, details: { reason } })
      : new StitchError(code, text, { hints });

  if (status === 429 || /ratelimited/i.test(kinds))
    return fail(
      'tracker',
      "Linear's rate limit is used up.",
      [`try again ${resetTime(headers)}`],
      'rate-limit',
    );
  if (status === 401 || status === 403 || /authentication|forbidden/i.test(kinds))
    return fail('tracker', `Linear refused the token: ${said}.`, TOKEN_HINTS, 'token');
  if (/^entity not found/i.test(message)) return fail('invalid', `Linear refused: ${said}.`, [], 'missing');
  if (/^conflict on insert/i.test(message)) return fail('invalid', `Linear refused: ${said}.`, [], 'exists');
  if (/input/i.test(kinds)) return fail('invalid', `Linear refused: ${said}.`, []);
  if (/^cannot query field/i.test(message))
    return fail(
      'tracker',
      `Linear failed: ${said}.`,
      ['check linear.apiUrl, or upgrade Stitch'],
      'unknown-field',
    );
  return fail('tracker', `Linear failed: ${said}.`, [
    status >= 500 ? 'run the command again later' : 'check the setting linear.apiUrl',
  ]);
}

function resetTime(headers: Headers): string {
  const budget = headers.get('x-ratelimit-requests-remaining') === '0' ? 'requests' : 'complexity';
  const reset = new Date(Number(headers.get(`x-ratelimit-${budget}-reset`)));
  return reset.getTime() > 0 ? `after ${reset.toISOString()}` : 'later';
}
