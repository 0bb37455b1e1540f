// With the merge strategy every push is a fast-forward, even of a branch that git or a rebase has rewritten.
import { listOf } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { Positions } from '../../engine/graph/positions.js';
import { isProtected } from '../../workflows/publishing/protected.js';
import { cannotLeaveError, joinPushed } from '../../workflows/reshape/pushed-commits.js';

/** The branches that lack their tips on the remote. */
export class Rewritten {
  private constructor(
    private readonly draft: Draft,
    private readonly positions: Positions,
    private readonly remoteHeads: Map<string, string>,
    readonly branches: string[],
  ) {}

  static async find(draft: Draft, branches: string[], remoteHeads: Map<string, string>): Promise<Rewritten> {
    await draft.objects.store.flush();
    const extraTips = [...remoteHeads.values()];
    const positions = await Positions.load(draft, [...branches, ...draft.all()], {
      trunk: 'pushed',
      extraTips,
    });
    const found = draft.ordered(branches).filter((branch) => {
      const pushed = remoteHeads.get(branch);
      if (pushed === undefined || draft.hasLanded(branch) || isProtected(draft, branch)) return false;
      return (
        !positions.history.isAncestor(pushed, draft.head(branch)) && positions.of(branch).range.length > 0
      );
    });
    return new Rewritten(draft, positions, remoteHeads, found);
  }

  /** The remote's version holds more of trunk. Joining it now would take trunk's changes back. */
  get lackTrunk(): boolean {
    const { draft, positions } = this;
    return this.branches.some((branch) => {
      const fork = positions.history.mergeBase(draft.trunkOf(branch).sharedTip, this.pushedTipOf(branch));
      return fork !== null && !positions.history.isAncestor(fork, draft.head(branch));
    });
  }

  async join(): Promise<void> {
    const { draft, positions, branches } = this;
    for (const branch of branches) this.requireNoFormerParent(branch);
    // The check goes by the order on the remote, which may not be the one here.
    const height = (branch: string): number => positions.history.between([], this.pushedTipOf(branch)).length;
    for (const branch of branches.toSorted((one, other) => height(one) - height(other))) {
      const pushed = this.pushedTipOf(branch);
      draft.objects.ledger.leftBehind.push({
        branch: draft.remoteNameOf(branch),
        before: pushed,
        after: draft.head(branch),
      });
      await joinPushed(draft, branch, positions.of(branch), pushed);
    }
    draft.project.host.reporter.warn(
      `What was pushed of ${listOf(branches)} has been rewritten here, so a merge keeps it in the history. The files are yours.`,
    );
  }

  /** One that is joined too gets a commit of its own, and so cannot pass for merged. */
  private requireNoFormerParent(branch: string): void {
    const { draft, positions } = this;
    const { history } = positions;
    const isOnlyInPushed = (oid: string): boolean =>
      history.isAncestor(oid, this.pushedTipOf(branch)) && !history.isAncestor(oid, draft.head(branch));
    const safe = new Set([...this.branches, ...draft.ancestorsOf(branch)]);
    const former = draft.all().find((name) => {
      if (safe.has(name) || draft.hasLanded(name)) return false;
      const pushed = this.remoteHeads.get(name) ?? draft.meta(name).pushed;
      const isUnlanded = pushed !== null && !history.isAncestor(pushed, draft.trunkOf(name).sharedTip);
      return (isUnlanded && isOnlyInPushed(pushed)) || positions.of(name).range.some(isOnlyInPushed);
    });
    if (former)
      throw cannotLeaveError(branch, positions.of(branch), { former, parent: draft.parentOf(branch) });
  }

  private pushedTipOf(branch: string): string {
    return this.remoteHeads.get(branch) as string;
  }
}
