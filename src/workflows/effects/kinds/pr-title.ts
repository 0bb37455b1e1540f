import { text } from '../../../core/shape.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

export const prTitle: ReversibleKind<FieldChange<string>> = {
  name: 'pr-title',
  shape: fieldChange(text),
  describe: ({ number, after }, { forgeKind }) => `retitle ${forgeKind.label(number)} to "${after}"`,
  invert: (change) => swapped(prTitle, change),
  observe: (context, change) =>
    observePullRequest(context, change.number, ({ title }) => {
      if (title === change.after) return null;
      return title === change.before ? change : 'its title has been changed since';
    }),
  apply: (context, { number, after }) => forgeOf(context).editPullRequest(number, { title: after }),
};
