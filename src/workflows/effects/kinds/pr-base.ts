import { argument } from '../../../core/shape.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

/** Send it through `Publisher`, which knows when a base may change. */
export const prBase: ReversibleKind<FieldChange<string>> = {
  name: 'pr-base',
  shape: fieldChange(argument),
  subject: ({ number }) => String(number),
  describe: ({ number, after }, { forgeKind }) => `retarget ${forgeKind.label(number)} to ${after}`,
  invert: (change) => swapped(prBase, change),
  observe: (context, change, { stacks }) =>
    observePullRequest(context, change.number, ({ base, head, state }) => {
      if (base === change.after) return null;
      if (state === 'closed') return 'it has been closed';
      // An attempt that was cut short may have parked it on trunk.
      const isParked = [stacks.defaultTrunk, stacks.trunkOf(stacks.localNameOf(head))].some(
        ({ name }) => name === base,
      );
      return base === change.before || isParked ? change : `it has been retargeted to ${base}`;
    }),
  apply: (context, { number, after }) => forgeOf(context).editPullRequest(number, { base: after }),
};
