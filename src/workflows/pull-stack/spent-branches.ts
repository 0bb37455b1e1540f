import { messageOf, StitchError } from '../../core/errors.js';
import { furtherTrunks } from '../../engine/graph/further-trunks.js';
import type { PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { listCommits } from '../../git/commit.js';
import { push } from '../effects/kinds/push.js';
import { witness } from '../effects/perform.js';
import type { RemoteRun } from './remote-run.js';
import { stillOpen } from './pull-stack.js';
import type { RemoteStack } from './remote-branches.js';

/** Clears away the branches of merged PRs. Deleting a branch closes the PRs that target it, so those move first. */
export class SpentBranches {
  private readonly released: PullRequest[] = [];

  constructor(
    private readonly run: RemoteRun,
    private readonly stack: RemoteStack,
  ) {}

  /** Retargets the children of a merged PR. False if someone has moved one elsewhere, which changes the stack. */
  async release(merged: PullRequest): Promise<boolean> {
    const leftOut = await this.stack.branches.accountFor(merged);
    if (merged.fromFork || furtherTrunks(this.run.operation.project).matches(merged.head)) return true;
    const { forge, publisher } = this.run;
    const children = stillOpen(this.stack).filter(({ base }) => base === merged.head);
    // The forge may have retargeted them itself, and an unchanged base must not be sent.
    const current = await forge.pullRequests({ numbers: children.map(({ number }) => number) });
    let closed: PullRequest | undefined;
    // The next to merge moves last: while it targets the branch, a rerun finds its siblings there.
    for (const child of children.toReversed()) {
      const now = current.find(({ number }) => number === child.number);
      if (now?.state === 'closed') {
        closed = child;
        continue;
      }
      if (now?.state !== 'open' || ![merged.head, merged.base].includes(now.base)) return false;
      child.base = now.base;
      await publisher.retarget(child, merged.base);
    }
    if (closed)
      this.warn(
        `${prLabel(closed)} is closed, and can be reopened only while ${merged.head} is on the remote.`,
      );
    else if (leftOut.length > 0)
      this.warn(
        `${prLabel(merged)} landed without what ${listCommits(leftOut)} added, so ${merged.head} stays on the remote.`,
      );
    else this.released.push(merged);
    return true;
  }

  /** Deletes the released branches that no PR targets. */
  async delete(): Promise<void> {
    const released = this.released.splice(0);
    if (this.run.input.noDelete) return;
    const dependants = await this.run.forge.pullRequests({ bases: released.map(({ head }) => head) });
    for (const merged of released) {
      const dependant = dependants.find(({ base }) => base === merged.head);
      if (dependant) this.warn(`${merged.head} stays on the remote, as ${prLabel(dependant)} targets it.`);
      else await this.deleteBranchOf(merged);
    }
  }

  /** Leaves a branch that has been pushed to since its merge. A failure is no reason to stop. */
  private async deleteBranchOf(merged: PullRequest): Promise<void> {
    const { publisher, operation, result } = this.run;
    const { branches } = this.stack;
    if (merged.head === result.trunk || branches.tipOf(merged.head) !== merged.headSha) return;
    const deletion = { branch: merged.head, before: merged.headSha, after: null };
    try {
      await publisher.publish([deletion]);
    } catch (error) {
      if (error instanceof StitchError && error.code === 'interrupted') throw error;
      if ((await branches.peek(merged)) !== undefined)
        return this.warn(`${merged.head} was not deleted from the remote: ${messageOf(error)}`);
      // The repository deleted it by itself. An undo still needs it back, to retarget PRs to it.
      const { remote } = operation.project.settings;
      witness(operation, push, { remote, ...deletion });
    }
    result.deletedOnRemote.push(merged.head);
  }

  private warn(message: string): void {
    this.run.operation.repo.host.reporter.warn(message);
  }
}
