import { StitchError } from '../../core/errors.js';
import { Stacks } from '../../engine/graph/stacks.js';
import type { Operation } from '../../engine/transaction/operation.js';
import type { Effect, Receipt } from '../../engine/transaction/receipt.js';
import type { Direction } from '../../engine/transaction/reversal.js';
import { DEFAULT_KIND } from '../../forge/registry.js';
import { PushError } from '../../git/remote.js';
import type { EffectKind, Planned, Stage, Surroundings } from '../../workflows/effects/effect.js';
import { amendEffects, perform } from '../../workflows/effects/perform.js';
import { EFFECT_KINDS } from '../../workflows/effects/table.js';
import { forgeKindOf, requireForge } from '../../workflows/remote/connection.js';
import { planTicketReversal, reverseQueued } from '../../workflows/tickets/reversal.js';
import { applyRemoteReversal } from './remote-reversal.js';

/** Undoes or redoes the effects of one receipt, knowing them only from the table of kinds. */
export class EffectReversal {
  readonly irreversible: string[] = [];
  private steps: Planned[] = [];

  private constructor(
    private readonly operation: Operation,
    /** With only those refs that are to be set back. */
    readonly receipt: Receipt,
    private readonly direction: Direction,
    private readonly around: Surroundings,
  ) {}

  /** It needs the network only after a kill, to find out what came of an intent. */
  static async plan(
    operation: Operation,
    stored: Receipt,
    direction: Direction,
    isLocalOnly: boolean,
  ): Promise<EffectReversal> {
    const { project } = operation;
    const effects = isLocalOnly ? stored.effects : await settleIntents(operation, stored, direction);
    const [{ receipt, irreversible }, stacks, forgeKind] = await Promise.all([
      planTicketReversal(project, { ...stored, effects }, direction),
      Stacks.read(project),
      effects.some((effect) => 'number' in effect) ? forgeKindOf(project) : DEFAULT_KIND,
    ]);
    const around = { project, forgeKind, stacks };
    const reversal = new EffectReversal(operation, receipt, direction, around);
    for (const effect of receipt.effects) reversal.add(effect);
    if (isLocalOnly) reversal.steps = reversal.steps.filter((step) => reversal.isLocal(step));
    reversal.irreversible.push(...irreversible);
    return reversal;
  }

  /** The wording of the steps that others will see. Those that had to be left drop out. */
  get remote(): string[] {
    return this.steps.filter((step) => !this.isLocal(step)).map((step) => this.describe(step));
  }

  async applyRemote(skipChanged: boolean): Promise<void> {
    const { operation, direction, around } = this;
    const steps = this.steps.filter((step) => !this.isLocal(step) && stageOf(step) !== 'after-refs');
    if (steps.length === 0) return;
    const leave = (step: Planned, reason: string): void => this.leave(step, reason);
    try {
      await applyRemoteReversal(operation, steps, { direction, around, skipChanged, leave });
    } catch (error) {
      if (error instanceof PushError && error.deniesForce) {
        error.outcome = 'The remote does not let a branch go back, so nothing was changed, here or there.';
        error.hints = [
          'take a pushed change back with `git revert`, then `st submit`',
          `or change only this clone, with \`st ${direction} --no-push\``,
        ];
      } else if (error instanceof StitchError && error.code !== 'refused')
        error.outcome = 'Nothing was changed here. Run it again to finish.';
      throw error;
    }
  }

  applyBeforeRefs(): Promise<void> {
    return this.applyEach('before-refs');
  }

  applyAfterRefs(): Promise<void> {
    return reverseQueued(this.operation, this.receipt.id, () => this.applyEach('after-refs'));
  }

  private async applyEach(stage: Stage): Promise<void> {
    const { operation, direction, around } = this;
    const steps = this.steps.filter((step) => stageOf(step) === stage);
    for (const step of direction === 'undo' ? steps.toReversed() : steps) {
      const due = await step.kind.observe({ operation }, step.change, around);
      if (typeof due === 'string') this.leave(step, due);
      else if (due) await perform({ operation }, step.kind, due);
    }
  }

  /** A redo is the inverse of the undo. */
  private add(effect: Effect): void {
    const inverse =
      kindOf(effect, this.receipt)?.invert(effect, this.around) ??
      `a change of kind ${JSON.stringify(effect.kind)}, which a later Stitch made, stays`;
    if (typeof inverse === 'string') {
      if (this.direction === 'undo') this.irreversible.push(inverse);
      return;
    }
    const step = this.direction === 'undo' ? inverse : inverse.kind.invert(inverse.change, this.around);
    if (typeof step !== 'string') this.steps.push(step);
  }

  private leave(step: Planned, reason: string): void {
    this.operation.repo.host.reporter.warn(`Did not ${this.describe(step)}: ${reason}.`);
    this.steps = this.steps.filter((other) => other !== step);
  }

  private describe({ kind, change }: Planned): string {
    return kind.describe(change, this.around);
  }

  private isLocal({ kind, change }: Planned): boolean {
    return kind.isLocal?.(change, this.around) === true;
  }
}

function stageOf({ kind, change }: Planned): Stage | undefined {
  return kind.stage?.(change);
}

/** Undefined for a kind from a later release. */
function kindOf(effect: Effect, { id }: Receipt): EffectKind<object> | undefined {
  const kind = EFFECT_KINDS.find(({ name }) => name === effect.kind);
  if (!kind || kind.shape(effect)) return kind;
  throw new StitchError('corrupt', `The receipt of operation ${id} has a damaged ${kind.name} effect.`, {
    outcome: 'Nothing was changed.',
    hints: ['name another operation from `st ops`'],
  });
}

/** What is found out is written back, as an undo may destroy the evidence that a redo would need. */
async function settleIntents(
  operation: Operation,
  receipt: Receipt,
  direction: Direction,
): Promise<Effect[]> {
  const settled: Effect[] = [];
  let isAmended = false;
  for (const effect of receipt.effects) {
    const unconfirmed = kindOf(effect, receipt)?.unconfirmed;
    if (!unconfirmed?.is(effect)) {
      settled.push(effect);
      continue;
    }
    const forge = await requireForge(operation.project, `st ${direction} --no-push`);
    const outcome = await unconfirmed.settle({ operation, forge }, effect);
    if (outcome) settled.push({ kind: effect.kind, ...outcome });
    isAmended = true;
  }
  if (isAmended) amendEffects(operation, receipt.id, () => settled);
  return settled;
}
