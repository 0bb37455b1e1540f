import { messageOf, StitchError } from '../../core/errors.js';
import { requireNothingLost } from '../../engine/loss/check.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { RemoteEffect } from '../../engine/transaction/receipt.js';
import type { Forge, NativeStack, PullRequest } from '../../forge/forge.js';
import { History } from '../../git/history.js';
import { HEADS } from '../../git/refs.js';
import { pushRefs, type PushOptions } from '../../git/remote.js';
import { fetchedHeads } from './connection.js';
import { restoreNativeStack } from './native-stacks.js';

export interface Push {
  branch: string;
  /** What the remote must hold; null if the branch must not exist there. */
  before: string | null;
  /** Null deletes the branch. */
  after: string | null;
}

export interface Retarget {
  pullRequest: PullRequest;
  base: string;
}

/** Changes the remote and its PRs, recording in the operation how to reverse each change. */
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
    const { trunk } = this.target;
    if (pushes.some(({ branch }) => branch === trunk)) {
      throw new StitchError('refused', `A stacked branch is never pushed onto ${trunk}.`);
    }
    const nameDropped = await this.requireNothingLost(pushes);
    const early = await this.findEarlyRetargets(pushes, retargets);
    const originalBases = early.map(({ pullRequest }) => ({ pullRequest, base: pullRequest.base }));
    try {
      // A base that is right before the push also lets workflows that are filtered to trunk start.
      for (const { pullRequest } of early) await this.setBase(pullRequest, trunk);
      await this.send(pushes);
      nameDropped();
    } catch (error) {
      for (const { pullRequest, base } of originalBases) {
        await this.setBase(pullRequest, base).catch((failure: unknown) =>
          this.operation.repo.host.reporter.warn(
            `#${pullRequest.number} still targets ${trunk}: ${messageOf(failure)}`,
          ),
        );
      }
      throw error;
    }
    for (const { pullRequest, base } of retargets) await this.setBase(pullRequest, base);
  }

  private async setBase(pullRequest: PullRequest, base: string): Promise<void> {
    const { number, base: before } = pullRequest;
    if (before === base || !this.target.forge) return;
    this.operation.repo.host.reporter.progress(`Retargeting #${number} to ${base}`);
    const { forge } = this.target;
    await this.recording([{ kind: 'pr-base', number, before, after: base }], () =>
      forge.editPullRequest(number, { base }).catch(async (error: unknown) => {
        const isRefusal = error instanceof StitchError && error.details.status === 422;
        const stack =
          isRefusal && /part of a stack/i.test(error.message)
            ? await forge.nativeStacks.containing(number)
            : null;
        if (!stack) throw error;
        this.dissolved.push(stack);
        for (const member of stack.pullRequests) this.unstacked.add(member);
        await forge.nativeStacks.dissolve(stack);
        return forge.editPullRequest(number, { base });
      }),
    );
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
            `GitHub's stack ${number} was dissolved to change a base; \`st submit --native\` makes it again. ${messageOf(failure)}`,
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
      replacements: pushes.flatMap(({ before, ...push }) => (before === null ? [] : { ...push, before })),
      kept: [...this.tips.values()].filter((tip) => tip !== null),
      trunkTips: async () => [
        ...(await fetchedHeads(project, project.settings.remote, [this.target.trunk])).values(),
      ],
    });
  }

  private async send(pushes: Push[]): Promise<void> {
    const { remote } = this.target;
    const updates = pushes.map(({ branch, before, after }) => ({
      ref: HEADS + branch,
      // Git sets an upstream only for a branch that is pushed by name.
      source: after !== null && this.options.setUpstream ? HEADS + branch : after,
      expected: before,
    }));
    if (updates.length === 0) return;
    await this.operation.objects.store.flush();
    const effects = pushes.map((push) => ({ kind: 'push' as const, remote, ...push }));
    await this.recording(effects, () => pushRefs(this.operation.repo, remote, updates, this.options));
    this.hasPushed = true;
  }

  private async recording(effects: RemoteEffect[], cause: () => Promise<unknown>): Promise<void> {
    const { operation } = this;
    if (operation.dryRun) return;
    // An undo or redo is not itself recorded.
    if (operation.options.sets) return void (await cause());
    const earlier = operation.receipt.remote;
    operation.updateRemoteEffects(() => combineEffects(earlier, effects));
    try {
      await cause();
    } catch (error) {
      if (!mayHaveHappened(error)) operation.updateRemoteEffects(() => earlier);
      throw error;
    }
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
    return moving.filter(({ pullRequest, base }) => {
      const oldBaseTip = tips.get(pullRequest.base);
      if (base === this.target.trunk || oldBaseTip === null) return true;
      return oldBaseTip !== undefined && history?.isAncestor(headOf(pullRequest), oldBaseTip) === true;
    });
  }
}

/** After an interruption, or a request that the forge gave no clear answer to. */
function mayHaveHappened(error: unknown): boolean {
  if (!(error instanceof StitchError)) return false;
  const { status } = error.details;
  return error.code === 'interrupted' || status === null || (typeof status === 'number' && status >= 500);
}

/** Keeps one effect for each branch or PR, from its first state to its last. */
function combineEffects(earlier: RemoteEffect[], later: RemoteEffect[]): RemoteEffect[] {
  const combined = new Map<string, RemoteEffect>();
  for (const effect of [...earlier, ...later]) {
    const subject =
      effect.kind === 'push' ? `${effect.remote} ${effect.branch}` : `${effect.kind} ${effect.number}`;
    const first = combined.get(subject);
    combined.delete(subject);
    if (!first || !('before' in first) || !('before' in effect)) combined.set(subject, effect);
    else if (first.before !== effect.after)
      combined.set(subject, { ...effect, before: first.before } as typeof effect);
  }
  return [...combined.values()];
}
