import { NeedsConsentError, StitchError } from '../../core/errors.js';
import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import { requireIdle } from '../../engine/idle.js';
import type { Project } from '../../engine/project.js';
import { Operation, type OperationOptions } from '../../engine/transaction/operation.js';
import { findReceipt, readFinishedReceipts, readReceipt } from '../../engine/transaction/receipt-store.js';
import type { Receipt } from '../../engine/transaction/receipt.js';
import {
  planReversal,
  subjectOfRef,
  type Direction,
  type Reversal,
} from '../../engine/transaction/reversal.js';
import { viewOperation } from '../../workflows/views/operation-view.js';

export interface ReverseInput {
  /** All of an operation's id, or its start or end. */
  id?: string;
  /** What to do about remote effects: `ask` fails, with a `RemoteConsentError` if there are any. */
  remote: 'apply' | 'skip' | 'ask';
  skipChanged?: boolean;
  autoStash?: boolean;
  dryRun?: boolean;
}

export interface Reversed {
  id: string;
  command: string;
  branches: string[];
  /** Branches that had changed since, and were left. */
  skipped: string[];
  /** Where a commit's changes were returned, uncommitted. */
  uncommittedIn: string | null;
  remote: string[];
  irreversible: string[];
}

/** Undoes the newest operation that is in force, or redoes the one that was undone last. */
export async function reverse(
  project: Project,
  direction: Direction,
  input: ReverseInput,
): Promise<Reversed> {
  const { repo } = project;
  const { dryRun, autoStash = false } = input;
  await requireIdle(project, dryRun);
  const chosen = chooseReceipt(readFinishedReceipts(repo), direction, input.id);
  const hasOutside = chosen.effects.length > 0 || chosen.refs.some(({ ref }) => ref === TICKETS_REF);
  const { id, command } = chosen;
  const sets: OperationOptions['sets'] = { id, state: direction === 'undo' ? 'undone' : 'done' };
  const options = { command: direction, autoStash, sets };

  const operation = await Operation.begin(project, { ...options, dryRun });
  const effects = hasOutside
    ? await (
        await import('./effect-reversal.js')
      ).EffectReversal.plan(operation, chosen, direction, input.remote === 'skip')
    : null;
  const receipt = effects?.receipt ?? chosen;

  const reverseLocally = (operation: Operation): Promise<Reversal> =>
    operation.locked(async () => {
      if (readReceipt(repo, 'ops', id)?.state !== receipt.state) {
        throw new StitchError('refused', `Another st has just reversed \`st ${command}\`.`, {
          hints: ['see `st ops`'],
        });
      }
      const reversal = await planReversal(repo, receipt, direction, input);
      options.sets.stagedAtUndo = reversal.stagedAtUndo;
      await operation.apply(reversal.change);
      return reversal;
    });

  const { change, skipped } = await operation.run(async () => {
    if (dryRun) return reverseLocally(operation);
    if (effects?.remote.length) {
      // The remote is touched only if the local part is going to work.
      await reverseLocally(await Operation.begin(project, { ...options, dryRun: true }));
      if (input.remote === 'ask') throw new RemoteConsentError(id, command, direction, effects.remote);
      await effects.applyRemote(input.skipChanged === true);
    }
    await effects?.applyBeforeRefs();
    const reversal = await reverseLocally(operation);
    await effects?.applyAfterRefs();
    return reversal;
  });
  return {
    id,
    command,
    branches: [...new Set(change.refs.map(({ ref }) => subjectOfRef(ref)))],
    skipped,
    uncommittedIn: change.uncommit?.path ?? null,
    remote: effects?.remote ?? [],
    irreversible: effects?.irreversible ?? [],
  };
}

export class RemoteConsentError extends NeedsConsentError {
  constructor(
    readonly id: string,
    command: string,
    direction: Direction,
    remote: string[],
  ) {
    super('invalid', `To ${direction} \`st ${command}\`, Stitch would ${remote.join(', ')}.`, {
      outcome: 'Nothing was changed.',
      hints: ['agree with `--yes`, or change only this clone with `--no-push`'],
      details: { id, remote },
    });
  }
}

function chooseReceipt(receipts: Receipt[], direction: Direction, typed: string | undefined): Receipt {
  const wanted = direction === 'undo' ? 'done' : 'undone';
  if (typed !== undefined) {
    const receipt = findReceipt(receipts, typed);
    const { state } = viewOperation(receipt);
    if (state === wanted) return receipt;
    throw new StitchError('invalid', `Cannot ${direction} \`st ${receipt.command}\`: it is ${state}.`, {
      hints: ['see `st ops`'],
    });
  }
  const inForce = receipts.find((receipt) => viewOperation(receipt).state === 'done');
  // New work ends the chance to redo what was undone before it.
  const [lastUndone] = receipts
    .filter(({ state, undoneAt }) => state === 'undone' && (undoneAt ?? '') >= (inForce?.startedAt ?? ''))
    .sort((a, b) => (b.undoneAt ?? '').localeCompare(a.undoneAt ?? '') || a.id.localeCompare(b.id));
  const receipt = direction === 'undo' ? inForce : lastUndone;
  if (receipt) return receipt;
  throw new StitchError('failed', `There is nothing to ${direction}.`, {
    hints: ['see past operations with `st ops`'],
  });
}
