import { messageOf, StitchError } from '../../core/errors.js';
import { furtherTrunks } from '../../engine/graph/further-trunks.js';
import { Stacks } from '../../engine/graph/stacks.js';
import { requireNothingLost } from '../../engine/loss/check.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { PushEffect } from '../../engine/transaction/receipt.js';
import { isForgeError } from '../../forge/errors.js';
import type { Forge, NativeStack, PullRequest } from '../../forge/forge.js';
import { prLabel } from '../../forge/registry.js';
import { History } from '../../git/history.js';
import { PushError, type PushOptions } from '../../git/remote.js';
import { prBase } from '../effects/kinds/pr-base.js';
import { push } from '../effects/kinds/push.js';
import { perform } from '../effects/perform.js';
import { fetchedHeads } from './connection.js';
import { restoreNativeStack } from './native-stacks.js';

export type Push = Omit<PushEffect, 'remote'>;

export interface Retarget {
  pullRequest: PullRequest;
  base: string;
  /** Its own stack's, where one push covers several trunks. */
  trunk?: string;
}

/** Knows the order in which pushes and changes of base must be sent for no PR to come to harm. */
export class Publisher {
  /** Tells, after a failure, whether it came before or after the push. */
  hasPushed = false;
  /** The PRs that had to leave a native stack for a base to change. */
  readonly unstacked = new Set<number>();
  /** Native stacks that are yet to be made again. */
  private readonly dissolved: NativeStack[] = [];
  /** Where it has put each branch. */
  private readonly tips = new Map<string, string | null>();

  constructor(
    private readonly operation: Operation,
    private readonly target: { remote: string; trunk: string; forge: Forge | null },
    private readonly options: PushOptions = {},
  ) {}

  /**
   * Pushes once, atomically, and moves PR bases around the push so that the forge neither closes a PR
   * nor takes it for merged. If the push fails, the bases are put back.
   */
  publish(pushes: Push[], retargets: Retarget[] = []): Promise<void> {
    return this.keepingNativeStacks(() => this.pushAndRetarget(pushes, retargets));
  }

  /** Updates `pullRequest.base` as well. Sends nothing if it is right already. */
  retarget(pullRequest: PullRequest, base: string): Promise<void> {
    return this.keepingNativeStacks(() => this.setBase(pullRequest, base));
  }

  private async pushAndRetarget(pushes: Push[], retargets: Retarget[]): Promise<void> {
    const further = furtherTrunks(this.operation.project);
    const onTrunk = pushes.find(
      ({ branch, before }) => branch === this.target.trunk || (before !== null && further.matches(branch)),
    );
    if (onTrunk) throw new StitchError('refused', `A stacked branch is never pushed onto ${onTrunk.branch}.`);
    const nameDropped = await this.requireNothingLost(pushes);
    const early = await this.findEarlyRetargets(pushes, retargets);
    const originalBases = early.map(({ pullRequest }) => ({ pullRequest, base: pullRequest.base }));
    try {
      // A base that is right before the push also lets workflows that are filtered to trunk start.
      for (const { pullRequest, trunk = this.target.trunk } of early) await this.setBase(pullRequest, trunk);
      await this.send(pushes);
      nameDropped();
    } catch (error) {
      const wasTaken = error instanceof PushError && error.wasTaken;
      for (const { pullRequest, base } of wasTaken ? [] : originalBases) {
        await this.setBase(pullRequest, base).catch((failure: unknown) =>
          this.operation.repo.host.reporter.warn(
            `${prLabel(pullRequest)} still targets ${pullRequest.base}: ${messageOf(failure)}`,
          ),
        );
      }
      throw error;
    }
    for (const { pullRequest, base } of retargets) await this.setBase(pullRequest, base);
  }

  private async setBase(pullRequest: PullRequest, base: string): Promise<void> {
    const { number, base: before } = pullRequest;
    const { operation, target } = this;
    const { forge } = target;
    if (before === base || !forge) return;
    operation.repo.host.reporter.progress(`Retargeting ${prLabel(pullRequest)} to ${base}`);
    const send = (): Promise<unknown> =>
      perform({ operation, forge }, prBase, { number, before, after: base });
    await send().catch(async (error: unknown) => {
      const stack = isForgeError(error, 'in_native_stack')
        ? await forge.nativeStacks?.containing(number)
        : null;
      if (!stack) throw error;
      this.dissolved.push(stack);
      for (const member of stack.pullRequests) this.unstacked.add(member);
      await forge.nativeStacks?.dissolve(stack);
      await send();
    });
    pullRequest.base = base;
  }

  /** A native stack allows no change of base, so `work` may dissolve some. They are made again even if it fails. */
  private async keepingNativeStacks(work: () => Promise<void>): Promise<void> {
    const { forge } = this.target;
    try {
      await work();
    } finally {
      for (const { number, pullRequests } of this.dissolved.splice(0)) {
        await restoreNativeStack(forge as Forge, pullRequests).catch((failure: unknown) =>
          this.operation.repo.host.reporter.warn(
            `${forge?.kind.name}'s stack ${number} was dissolved to change a base; \`st submit --native\` makes it again. ${messageOf(failure)}`,
          ),
        );
      }
    }
  }

  /** For trunk too, which the caller has checked only moves forward. */
  async push(pushes: Push[]): Promise<void> {
    const nameDropped = await this.requireNothingLost(pushes);
    await this.send(pushes);
    nameDropped();
  }

  private async requireNothingLost(pushes: Push[]): Promise<() => void> {
    const { objects, options, project } = this.operation;
    for (const { branch, after } of pushes) this.tips.set(branch, after);
    // Undo and redo go back to recorded tips, and list each for the user's consent.
    if (options.sets) return () => undefined;
    return requireNothingLost(objects, {
      replacements: pushes.flatMap(({ before, ...rest }) => (before === null ? [] : { ...rest, before })),
      kept: [...this.tips.values()].filter((tip) => tip !== null),
      trunkTips: async () => [
        ...(await fetchedHeads(project, project.settings.remote, [this.target.trunk])).values(),
        ...(await Stacks.read(project)).trunks.flatMap(({ remoteTip }) => remoteTip ?? []),
      ],
    });
  }

  private async send(pushes: Push[]): Promise<void> {
    const { operation, target, options: pushOptions } = this;
    const [first, ...rest] = pushes.map((each) => ({ remote: target.remote, ...each }));
    if (!first) return;
    await operation.objects.store.flush();
    await perform({ operation, pushOptions }, push, first, ...rest).catch((error: unknown) => {
      this.hasPushed ||= error instanceof PushError && error.wasTaken;
      throw error;
    });
    this.hasPushed = true;
  }

  /** PRs that must leave their old base before the push: it would swallow them, or vanish. */
  private async findEarlyRetargets(pushes: Push[], retargets: Retarget[]): Promise<Retarget[]> {
    const moving = retargets.filter(({ pullRequest, base }) => pullRequest.base !== base);
    if (moving.length === 0 || pushes.length === 0) return [];
    const oldBases = moving
      .map(({ pullRequest }) => pullRequest.base)
      .filter((base) => base !== this.target.trunk);
    const tips = new Map<string, string | null>(
      oldBases.length > 0 ? await fetchedHeads(this.operation.project, this.target.remote, oldBases) : [],
    );
    for (const { branch, after } of pushes) tips.set(branch, after);
    const headOf = ({ head, headSha }: PullRequest): string => tips.get(head) ?? headSha;
    const commits = [...tips.values(), ...moving.map(({ pullRequest }) => headOf(pullRequest))].filter(
      (oid) => oid !== null,
    );
    const anchor = pushes.find(({ after }) => after !== null)?.after;
    const history = anchor ? await History.load(this.operation.repo.git, anchor, commits) : null;
    return moving.filter(({ pullRequest, base, trunk = this.target.trunk }) => {
      const oldBaseTip = tips.get(pullRequest.base);
      if (base === trunk || oldBaseTip === null) return true;
      return oldBaseTip !== undefined && history?.isAncestor(headOf(pullRequest), oldBaseTip) === true;
    });
  }
}
