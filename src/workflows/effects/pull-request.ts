// What the kinds that write to a PR share. Each names its PR in `number`, so that undo reads them all at once.
import { positiveInteger, record, type Shape } from '../../core/shape.js';
import { isForgeError } from '../../forge/errors.js';
import type { Forge, PullRequest } from '../../forge/forge.js';
import type { Due, EffectContext } from './effect.js';

export interface FieldChange<Value> {
  number: number;
  before: Value;
  after: Value;
}

export function fieldChange<Value>(value: Shape<Value>): Shape<FieldChange<Value>> {
  return record<FieldChange<Value>>({ number: positiveInteger, before: value, after: value });
}

export function forgeOf({ forge }: EffectContext): Forge {
  if (!forge) throw new Error('A write to a pull request was given no forge.');
  return forge;
}

/** Lets `look` judge a PR that can still be changed. */
export function observePullRequest<Change>(
  { pullRequests = [] }: EffectContext,
  number: number,
  look: (pullRequest: PullRequest) => Due<Change>,
): Due<Change> {
  const pullRequest = pullRequests.find((other) => other.number === number);
  if (!pullRequest) return 'it no longer exists';
  return pullRequest.state === 'merged' ? 'it has been merged' : look(pullRequest);
}

/** For a write of names that the user gave: once they are refused, the same command would fail again. */
export async function withNames(write: Promise<void>, what: string): Promise<void> {
  await write.catch((error: unknown) => {
    if (isForgeError(error, 'not_found', 'invalid', 'denied')) {
      error.outcome = 'What was sent before this is recorded, and the PRs are open.';
      const own = error.reason === 'denied' ? error.hints : [`check how the ${what} are spelled`];
      error.hints = [...own, `or run the command again without the ${what}`];
    }
    throw error;
  });
}
