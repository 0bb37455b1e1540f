// What the kinds that write to a PR share. Each names its PR in `number`, so that undo reads them all at once.
import { positiveInteger, record, type Shape } from '../../core/shape.js';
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
