import { isPush } from '../../../engine/transaction/receipt-shape.js';
import type { PushEffect } from '../../../engine/transaction/receipt.js';
import { HEADS } from '../../../git/refs.js';
import { pushRefs } from '../../../git/remote.js';
import { swapped, type ReversibleKind } from '../effect.js';

/** Send it through `Publisher`, which first checks that nothing is lost. */
export const push: ReversibleKind<PushEffect> = {
  name: 'push',
  shape: isPush,
  subject: ({ remote, branch }) => `${remote} ${branch}`,
  describe: ({ remote, branch, after }) =>
    after === null ? `delete ${branch} from ${remote}` : `push ${branch} to ${remote}`,
  invert: (change, { stacks }) =>
    stacks.isTrunk(change.branch)
      ? `${change.branch} stays as pushed to ${change.remote}`
      : swapped(push, change),
  observe({ heads }, change) {
    const tip = heads?.get(change.branch) ?? null;
    if (tip === change.before) return change;
    return tip === change.after ? null : 'has changed there since';
  },
  async apply({ operation, pushOptions = {} }, ...pushes) {
    const updates = pushes.map(({ branch, before, after }) => ({
      ref: HEADS + branch,
      // Git sets an upstream only for a branch that is pushed by name.
      source: after !== null && pushOptions.setUpstream ? HEADS + pushOptions.setUpstream(branch) : after,
      expected: before,
    }));
    await pushRefs(operation.repo, pushes[0].remote, updates, pushOptions);
  },
};
