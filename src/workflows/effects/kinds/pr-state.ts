import { oneOf } from '../../../core/shape.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

export const prState: ReversibleKind<FieldChange<'open' | 'closed'>> = {
  name: 'pr-state',
  shape: fieldChange(oneOf('open', 'closed')),
  // A push could mark an open PR as merged, and a closed one needs its branch back before it can reopen.
  stage: ({ after }) => (after === 'closed' ? 'before-push' : 'after-push'),
  describe: ({ number, after }, { forgeKind }) =>
    `${after === 'closed' ? 'close' : 'reopen'} ${forgeKind.label(number)}`,
  invert: (change) => swapped(prState, change),
  observe: (context, change) =>
    observePullRequest(context, change.number, ({ state }) => (state === change.after ? null : change)),
  apply: (context, { number, after }) => forgeOf(context).editPullRequest(number, { state: after }),
};
