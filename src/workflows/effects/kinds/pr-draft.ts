import { flag } from '../../../core/shape.js';
import { swapped, type ReversibleKind } from '../effect.js';
import { fieldChange, forgeOf, observePullRequest, type FieldChange } from '../pull-request.js';

/** The context must hold the PR. */
export const prDraft: ReversibleKind<FieldChange<boolean>> = {
  name: 'pr-draft',
  shape: fieldChange(flag),
  describe: ({ number, after }, { forgeKind }) =>
    `mark ${forgeKind.label(number)} as ${after ? 'a draft' : 'ready'}`,
  invert: (change) => swapped(prDraft, change),
  observe: (context, change) =>
    observePullRequest(context, change.number, ({ draft, state }) => {
      if (draft === change.after) return null;
      return state === 'closed' ? 'it has been closed' : change;
    }),
  async apply(context, { number, after }) {
    const pullRequest = context.pullRequests?.find((other) => other.number === number);
    if (!pullRequest) throw new Error('A change of draft state was given no pull request.');
    await forgeOf(context).setDraft(pullRequest, after);
  },
};
