import { messageOf } from '../../../core/errors.js';
import { sleep } from '../../../core/sleep.js';
import type { PullRequest } from '../../../forge/forge.js';
import { readMarker, withMarker } from '../../../forge/marker.js';
import { prLabel } from '../../../forge/registry.js';
import { prUpkeep } from '../../../workflows/effects/kinds/pr-upkeep.js';
import { perform } from '../../../workflows/effects/perform.js';
import type { Blocked, Landing } from '../land-one.js';
import { hasFailedChecks, judgePeople } from '../readiness.js';
import type { RestackedPull } from '../../../workflows/pull-stack/remote-branches.js';
import { unsignedError } from '../../../workflows/pull-stack/signatures.js';
import { readStatuses } from '../status.js';
import type { StackInProgress } from './strategy.js';

/** PRs that land on one CI run, the top one's. If they do not, their branches and bases are put back. */
export class Batch {
  readonly top: PullRequest;
  readonly lower: PullRequest[];
  private forward: RestackedPull[] = [];
  private readonly original: (RestackedPull & { base: string })[];

  private constructor(
    private readonly progress: StackInProgress,
    readonly members: PullRequest[],
  ) {
    const { branches } = progress.stack;
    this.top = members.at(-1) as PullRequest;
    this.lower = members.slice(0, -1);
    this.original = members.map((pullRequest) => ({
      pullRequest,
      base: pullRequest.base,
      head: branches.headOf(pullRequest),
      boundary: branches.boundaryOf(pullRequest) as string,
    }));
  }

  /** The longest run of approved PRs from the bottom whose top has not already failed its checks. */
  static async gather(progress: StackInProgress, waiting: PullRequest[]): Promise<Batch | Blocked> {
    const { run } = progress;
    const { waitLimits, rules } = run;
    const { reporter, signal } = run.operation.repo.host;
    for (let lastNote = ''; ;) {
      const statuses = await readStatuses(run, waiting);
      const firstHeld = statuses.findIndex((now) => judgePeople(now, rules).length > 0);
      let count = firstHeld === -1 ? waiting.length : firstHeld;
      while (count > 1 && hasFailedChecks(statuses[count - 1] as PullRequest, rules)) count--;
      if (count > 0) return new Batch(progress, waiting.slice(0, count));

      const pullRequest = waiting[0] as PullRequest;
      const blockers = judgePeople(statuses[0] as PullRequest, rules);
      const timeLeft = waitLimits.deadline - Date.now();
      const mayWait = waitLimits.waits === 'ready' && blockers.every(({ waitsOn }) => waitsOn === 'people');
      if (!mayWait || timeLeft <= 0) return { is: 'blocked', pullRequest, blockers, timedOut: mayWait };
      const note = `${prLabel(pullRequest)} is waiting: ${blockers.map(({ reason }) => reason).join('; ')}`;
      if (note !== lastNote) reporter.note((lastNote = note));
      await sleep(Math.min(waitLimits.intervalMs, timeLeft), signal);
    }
  }

  /** If the batch does not land, the branches go forward to `line`, so that each PR still shows only its own changes. */
  neverRewind(line: RestackedPull[]): void {
    this.forward = line;
  }

  /** Runs `land`, and puts everything back unless the top PR has merged or is queued to. */
  async attempt(land: () => Promise<Landing>): Promise<Landing> {
    const { run } = this.progress;
    try {
      await this.markCarried();
      return await land();
    } finally {
      if (this.top.state === 'open' && !run.operation.repo.host.signal?.aborted) {
        await this.putBack().catch((error: unknown) =>
          run.operation.repo.host.reporter.warn(
            `${prLabel(this.top)} still targets ${run.result.trunk}: ${messageOf(error)} A rerun goes on from there.`,
          ),
        );
      }
    }
  }

  /** Points PRs at trunk and pushes their new heads, in that order, so that trunk's workflows run. */
  async stage(moves: RestackedPull[]): Promise<void> {
    const { run, stack } = this.progress;
    const changed = moves.filter(({ pullRequest, head }) => head !== stack.branches.headOf(pullRequest));
    const unsigned = changed.length > 0 && (await unsignedError(run));
    if (unsigned) throw unsigned;
    const before = await readStatuses(
      run,
      changed.map(({ pullRequest }) => pullRequest),
    );
    await this.publish(moves.map((move) => ({ ...move, base: run.result.trunk })));
    changed.forEach(({ pullRequest, head }, index) => {
      run.tips.set(pullRequest.number, {
        head,
        pushedAt: Date.now(),
        formerChecks: before[index]?.status?.checks ?? [],
      });
      run.result.pushed.push(pullRequest.head);
    });
  }

  /** The top PR's CI run takes a while, and the others may have been pushed to, or lost their approval. */
  async isLowerUnchanged(): Promise<boolean> {
    const { run, stack } = this.progress;
    const statuses = await readStatuses(run, this.lower);
    const tips = await stack.branches.peekAll(this.lower);
    return this.lower.every(
      (pullRequest, index) =>
        tips.get(pullRequest.head) === stack.branches.headOf(pullRequest) &&
        judgePeople(statuses[index] as PullRequest, run.rules).length === 0,
    );
  }

  /** After the merge, this is all that tells a rerun which other PRs have landed. */
  private async markCarried(): Promise<void> {
    const { top, lower } = this;
    const { forge } = this.progress.run;
    const [now] = await forge.pullRequests({ numbers: [top.number] });
    const marker = now && readMarker(now.body);
    if (!now || !marker) return;
    const body = withMarker(now.body, {
      ...marker,
      carries: lower.length > 0 ? lower.map(({ number }) => number) : undefined,
    });
    if (body !== now.body) await perform(this.progress.run, prUpkeep, { number: top.number, body });
  }

  private async putBack(): Promise<void> {
    const { run, stack } = this.progress;
    const [now] = await run.forge.pullRequests({ numbers: [this.top.number] });
    if (now?.state !== 'open' || now.queued) return;
    const last = this.forward.at(-1);
    if (last && last.head === stack.branches.headOf(this.top)) {
      const ahead = this.original.map((member) => ({
        ...member,
        ...this.forward.find(({ pullRequest }) => pullRequest === member.pullRequest),
      }));
      const moved = ahead.filter(({ pullRequest, head }) => head !== stack.branches.headOf(pullRequest));
      await this.publish(ahead);
      run.result.pushed.push(...moved.map(({ pullRequest }) => pullRequest.head));
      return;
    }
    const restored = this.original.filter(
      ({ pullRequest, head }) => head !== stack.branches.headOf(pullRequest),
    );
    // What they hold now was made from the heads that come back.
    for (const { pullRequest } of restored)
      run.operation.objects.ledger.settle(stack.branches.headOf(pullRequest));
    await this.publish(this.original);
    run.result.pushed = run.result.pushed.filter(
      (branch) => !restored.some(({ pullRequest }) => pullRequest.head === branch),
    );
  }

  private async publish(moves: (RestackedPull & { base: string })[]): Promise<void> {
    const { run, stack } = this.progress;
    const pushes = moves.map(({ pullRequest, head }) => ({
      branch: pullRequest.head,
      before: stack.branches.headOf(pullRequest),
      after: head,
    }));
    await run.publisher.publish(
      pushes.filter(({ before, after }) => before !== after),
      moves,
    );
    await stack.branches.adopt(moves);
  }
}
