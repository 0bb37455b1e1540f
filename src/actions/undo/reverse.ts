import { StitchError } from '../../core/errors.js';
import { TICKETS_REF } from '../../engine/graph/snapshot.js';
import { Stacks } from '../../engine/graph/stacks.js';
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
import type { TicketReversal } from '../../workflows/tickets/reversal.js';
import { viewOperation } from '../../workflows/views/operation-view.js';
import type { RemoteReversal } from './remote-reversal.js';

export interface ReverseInput {
  /** All of an operation's id, or its start or end. */
  id?: string;
  /** What to do about remote effects: `ask` fails, listing them in `details.remote`, if there are any. */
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
  const tickets = await planTickets(
    project,
    chooseReceipt(readFinishedReceipts(repo), direction, input.id),
    direction,
  );
  if (input.remote === 'skip' && tickets.remote.length > 0)
    Object.assign(tickets, { updates: [], remote: [] });
  const { receipt } = tickets;
  const { id, command } = receipt;
  const sets: OperationOptions['sets'] = { id, state: direction === 'undo' ? 'undone' : 'done' };
  const options = { command: direction, autoStash, sets };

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

  let remote: RemoteReversal = { steps: [], irreversible: [] };
  const operation = await Operation.begin(project, { ...options, dryRun });
  const reverseRemote = async (): Promise<void> => {
    const { applyRemoteReversal, planRemoteReversal } = await import('./remote-reversal.js');
    const trunk = (await Stacks.read(project)).defaultTrunk.name;
    remote = planRemoteReversal(receipt, direction, trunk);
    if (input.remote === 'skip') remote.steps = [];
    const wording = [...remote.steps.map(({ description }) => description), ...tickets.remote];
    if (wording.length === 0 || dryRun) return;

    // The remote is touched only if the local part is going to work.
    await reverseLocally(await Operation.begin(project, { ...options, dryRun: true }));
    if (input.remote === 'ask') throw needsConsent(receipt, direction, wording);
    await applyRemoteReversal(operation, remote, { direction, trunk, skipChanged: input.skipChanged }).catch(
      (error: unknown) => {
        if (error instanceof StitchError && error.code !== 'refused')
          error.outcome = 'Nothing was changed here. Run it again to finish.';
        throw error;
      },
    );
  };
  const { change, skipped } = await operation.run(async () => {
    if (receipt.remote.length + tickets.remote.length > 0) await reverseRemote();
    const reversal = await reverseLocally(operation);
    if (touchesTickets(receipt) && !dryRun)
      await (await import('../../workflows/tickets/reversal.js')).applyTicketReversal(operation, tickets);
    return reversal;
  });
  return {
    id,
    command,
    branches: [...new Set(change.refs.map(({ ref }) => subjectOfRef(ref)))],
    skipped,
    uncommittedIn: change.uncommit?.path ?? null,
    remote: [...remote.steps.map(({ description }) => description), ...tickets.remote],
    irreversible: [...remote.irreversible, ...tickets.irreversible],
  };
}

/** A submit may have queued a link without moving its ticket. */
function touchesTickets({ refs, tickets, remote }: Receipt): boolean {
  return tickets !== undefined || remote.length > 0 || refs.some(({ ref }) => ref === TICKETS_REF);
}

async function planTickets(
  project: Project,
  receipt: Receipt,
  direction: Direction,
): Promise<TicketReversal> {
  if (!touchesTickets(receipt)) return { receipt, updates: [], remote: [], irreversible: [] };
  return (await import('../../workflows/tickets/reversal.js')).planTicketReversal(
    project,
    receipt,
    direction,
  );
}

function needsConsent({ id, command }: Receipt, direction: Direction, remote: string[]): StitchError {
  return new StitchError('invalid', `To ${direction} \`st ${command}\`, Stitch would ${remote.join(', ')}.`, {
    outcome: 'Nothing was changed.',
    hints: ['agree with `--yes`, or change only this clone with `--no-push`'],
    details: { id, remote },
  });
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
