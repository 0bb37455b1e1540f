import { StitchError, type ErrorExtras } from '../core/errors.js';

export type ForgeErrorReason =
  | 'no_token'
  /** No answer, or a broken one: a write may have gone through. After every other reason, it has not. */
  | 'unclear'
  /** A certificate or a proxy stands in the way, and will until the set-up changes. */
  | 'barred'
  | 'rate_limited'
  /** The token is wrong, or may not do this. */
  | 'denied'
  | 'not_found'
  /** The PR is in one of the forge's own stacks. */
  | 'in_native_stack'
  /** The forge understood the request, and will not take what it holds. */
  | 'invalid'
  | 'refused';

export class ForgeError extends StitchError {
  constructor(
    readonly reason: ForgeErrorReason,
    message: string,
    extras: ErrorExtras = {},
  ) {
    super('forge', message, extras);
  }
}

export function isForgeError(error: unknown, ...reasons: ForgeErrorReason[]): error is ForgeError {
  return error instanceof ForgeError && reasons.includes(error.reason);
}
