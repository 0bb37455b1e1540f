import { detectCi } from '../../../ci/registry.js';
import type { Env } from '../../../core/host.js';
import { isPush } from '../../../engine/transaction/receipt-shape.js';
import type { PushEffect } from '../../../engine/transaction/receipt.js';
import { HEADS } from '../../../git/refs.js';
import { PushError, pushRefs } from '../../../git/remote.js';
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
    const { remote } = pushes[0];
    await pushRefs(operation.repo, remote, updates, pushOptions).catch((error: unknown) => {
      if (error instanceof PushError && error.deniesForce)
        error.hints = hintsWithoutForce(remote, operation.repo.host.env);
      throw error;
    });
  },
};

/** A job's clone is thrown away, so only the committed setting helps it. */
function hintsWithoutForce(remote: string, env: Env): string[] {
  const set = 'st config set restack.strategy merge';
  const share = `run \`${set} --repo\` and commit .st.yml to trunk`;
  return detectCi(env)
    ? [`${remote} refuses force-pushes: in a clone, ${share}, then start a job that checks it out`]
    : [
        `${remote} refuses force-pushes: run \`${set}\`, then the command again`,
        `for colleagues and CI too, ${share}`,
      ];
}
