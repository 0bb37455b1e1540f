import { messageOf } from '../errors.js';

/**
 * How far a request got. `lost` may have reached the server. The others have not: `delayed` could get
 * through on another try, and `barred` cannot until someone changes the set-up.
 */
export type Fate = 'lost' | 'delayed' | 'barred';

/** Why a request got no answer. The message is a clause, and holds no secret. */
export class NoAnswer extends Error {
  constructor(
    readonly fate: Fate,
    message: string,
    readonly hints: string[] = [],
  ) {
    super(message);
  }

  /** Finds it in whatever a library has wrapped it in. */
  static from(error: unknown): NoAnswer {
    const cause = rootCause(error);
    return cause instanceof NoAnswer ? cause : new NoAnswer('lost', wordsOf(cause));
  }
}

export function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootCause(error.cause) : error;
}

/** A failure to reach each of a name's addresses has no message of its own. */
export function wordsOf(error: unknown): string {
  return messageOf(error instanceof AggregateError ? error.errors[0] : error) || 'the connection failed';
}
