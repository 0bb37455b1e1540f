import { flag } from '../../../core/shape.js';
import { isLocked, withMarked } from '../../../forge/marker.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

/** The context must hold the PR. */
export const prLock: ReversibleKind<FieldChange<boolean>> = {
  name: 'pr-lock',
  shape: fieldChange(flag),
  describe: ({ number, after }, { forgeKind }) => `${after ? 'lock' : 'unlock'} ${forgeKind.label(number)}`,
  invert: (change) => swapped(prLock, change),
  observe: (context, change) =>
    observePullRequest(context, change.number, ({ body }) =>
      isLocked(body) === change.after ? null : change,
    ),
  async apply(context, { number, after }) {
    const pullRequest = context.pullRequests?.find((other) => other.number === number);
    if (!pullRequest) throw new Error('A change of lock was given no pull request.');
    await forgeOf(context).editPullRequest(number, { body: withMarked(pullRequest.body, { locked: after }) });
  },
};
