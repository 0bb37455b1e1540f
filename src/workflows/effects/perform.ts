import { StitchError } from '../../core/errors.js';
import type { Operation } from '../../engine/transaction/operation.js';
import { readReceipt, saveReceipt } from '../../engine/transaction/receipt-store.js';
import type { Effect } from '../../engine/transaction/receipt.js';
import { isForgeError } from '../../forge/errors.js';
import { PushError } from '../../git/remote.js';
import type { EffectContext, EffectKind, RecordedWrite, Write } from './effect.js';

/**
 * The one way to write outside this clone's refs. It records the intent, so that a kill cannot lose it, then
 * sends, then records what came of it. A dry run sends nothing, and gets the kind's preview or undefined.
 */
export async function perform<Change extends object, Result>(
  context: EffectContext,
  kind: Write<Change, Result> | RecordedWrite<Change, Result>,
  ...changes: [NoInfer<Change>, ...NoInfer<Change>[]]
): Promise<Result | undefined> {
  const { operation } = context;
  if (operation.dryRun) return kind.preview?.(context, changes[0]);
  // An undo or a redo is not itself recorded.
  if (!('name' in kind) || operation.options.sets) return kind.apply(context, ...changes);

  const earlier = operation.receipt.effects;
  const intended = withChanges(earlier, kind, changes);
  const replaceIntent = (outcome: Change[]): void => {
    const meanwhile = operation.receipt.effects.filter((effect) => !intended.includes(effect));
    operation.setEffects([...withChanges(earlier, kind, outcome), ...meanwhile]);
  };
  operation.setEffects(intended);
  const result = await kind.apply(context, ...changes).catch((error: unknown) => {
    if (!mayHaveHappened(error)) replaceIntent([]);
    throw error;
  });
  if (kind.confirm) replaceIntent(changes.flatMap((change) => kind.confirm?.(change, result) ?? []));
  return result;
}

/** For upkeep that has no kind of its own. */
export function performUpkeep<Result>(
  operation: Operation,
  apply: () => Promise<Result>,
): Promise<Result | undefined> {
  return perform<object, Result>({ operation }, { apply }, {});
}

/** Corrects the effects of the operation `id`, which may have ended long ago, once more is known of them. */
export function amendEffects(operation: Operation, id: string, amend: (effects: Effect[]) => Effect[]): void {
  if (operation.dryRun) return;
  if (id === operation.receipt.id) return operation.setEffects(amend(operation.receipt.effects));
  const receipt = readReceipt(operation.repo, 'ops', id);
  if (receipt) saveReceipt(operation.repo, 'ops', { ...receipt, effects: amend(receipt.effects) });
}

/** Records what the outside did by itself on this operation's behalf. */
export function witness<Change extends object>(
  operation: Operation,
  kind: EffectKind<Change>,
  change: NoInfer<Change>,
): void {
  amendEffects(operation, operation.receipt.id, (effects) => withChanges(effects, kind, [change]));
}

function mayHaveHappened(error: unknown): boolean {
  if (error instanceof PushError) return error.wasTaken;
  return isForgeError(error, 'unclear') || (error instanceof StitchError && error.code === 'interrupted');
}

function withChanges<Change extends object>(
  effects: Effect[],
  kind: EffectKind<Change>,
  changes: Change[],
): Effect[] {
  return changes.reduce((earlier, change): Effect[] => {
    const subject = kind.subject?.(change);
    const isSame = (other: Effect): boolean =>
      other.kind === kind.name && kind.shape(other) && kind.subject?.(other) === subject;
    const first = subject === undefined ? undefined : earlier.find(isSame);
    const others = earlier.filter((other) => other !== first && !kind.supersedes?.(change, other));
    const effect: Effect = { kind: kind.name, ...change, ...(first && { before: first.before }) };
    return first && effect.before === effect.after ? others : [...others, effect];
  }, effects);
}
