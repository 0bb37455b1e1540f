import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readSmallFile } from '../../core/decode.js';
import { AmbiguousError, messageOf, NewerFormatError, StitchError } from '../../core/errors.js';
import {
  listFolderIfPresent,
  makeFolderDurably,
  writeFileAtomically,
  writeFileDurably,
} from '../../core/files.js';
import { parseVersioned } from '../../core/shape.js';
import type { Repository } from '../../git/repository.js';
import { fromStored, isReceipt, toStored } from './receipt-shape.js';
import { RECEIPT_VERSION, type Receipt, type RunningReceipt } from './receipt.js';

const MOST_MEBIBYTES = 64;

/** `open` holds the receipts of running or killed commands, so one look at it tells whether to recover. */
type Shelf = 'open' | 'ops';

function pathOf(repo: Repository, shelf: Shelf, id: string): string {
  return join(repo.stateDir, shelf, `${id}.json`);
}

/** An open receipt as it was last synced. */
function twinOf(repo: Repository, id: string): string {
  return join(repo.stateDir, 'open', `${id}.synced`);
}

/** Oldest first, as version 7 ids sort by time. */
export function receiptIds(repo: Repository, shelf: Shelf): string[] {
  return listFolderIfPresent(join(repo.stateDir, shelf))
    .flatMap((file) => /^([0-9a-f-]{36})\.json$/.exec(file)?.[1] ?? [])
    .sort();
}

export function readReceipt(repo: Repository, shelf: Shelf, id: string): Receipt | null {
  const path = pathOf(repo, shelf, id);
  let bytes = readSmallFile(path, MOST_MEBIBYTES);
  if (shelf === 'open' && bytes !== null && isTorn(bytes)) {
    const twin = readSmallFile(twinOf(repo, id), MOST_MEBIBYTES);
    // A blank one that was never synced described no step.
    if (twin === null && bytes.every((byte) => byte === 0)) {
      deleteReceipt(repo, shelf, id);
      return null;
    }
    bytes = twin ?? bytes;
  }
  if (bytes === null) return null;
  const receipt = parseReceipt(bytes.toString(), path);
  // It is saved and moved by its id, so a wrong one would overwrite another receipt.
  if (receipt.id !== id) throw damaged(path);
  return receipt;
}

/** After a power cut, a file that was not synced may be short, or hold zeros. */
function isTorn(bytes: Buffer): boolean {
  return bytes.at(-1) !== 0x0a || bytes.includes(0);
}

export function parseReceipt(text: string, path: string): Receipt {
  const receipt = parseVersioned(text, isReceipt, { what: `The receipt ${path}`, version: RECEIPT_VERSION });
  if (receipt) return fromStored(receipt);
  throw damaged(path);
}

function damaged(path: string): StitchError {
  return new StitchError('corrupt', `The receipt ${path} is damaged.`, {
    outcome: 'Its commits are still under refs/backups.',
    hints: ['delete that file'],
  });
}

/** Finished operations, newest first. A damaged receipt is named and hides no other. */
export function readFinishedReceipts(repo: Repository): Receipt[] {
  return receiptIds(repo, 'ops')
    .reverse()
    .flatMap((id) => {
      try {
        return readReceipt(repo, 'ops', id) ?? [];
      } catch (error) {
        if (error instanceof NewerFormatError) throw error;
        repo.host.reporter.warn(messageOf(error));
        return [];
      }
    });
}

/** The receipt is on the disk when this returns. Call it before doing what it describes. */
export function saveReceipt(repo: Repository, shelf: Shelf, receipt: Receipt): void {
  const twin = shelf === 'open' ? twinOf(repo, receipt.id) : undefined;
  writeFileDurably(pathOf(repo, shelf, receipt.id), `${JSON.stringify(toStored(receipt))}\n`, twin);
}

/** Saves an open receipt without the cost of a sync, for what recovery could work out from the last synced one. */
export function noteProgress(repo: Repository, receipt: Receipt): void {
  makeFolderDurably(join(repo.stateDir, 'open'));
  writeFileAtomically(pathOf(repo, 'open', receipt.id), `${JSON.stringify(toStored(receipt))}\n`);
}

/** The next command may run in this same process, so it is told not to wait for that to end. */
export function leaveOpen(repo: Repository, receipt: RunningReceipt): void {
  try {
    noteProgress(repo, { ...receipt, running: { ...receipt.running, owner: null } });
  } catch {
    // The disk is full. The receipt that is there serves as well, once this process has ended.
  }
}

export function moveReceipt(repo: Repository, id: string, from: Shelf, to: Shelf): void {
  makeFolderDurably(join(repo.stateDir, to));
  renameSync(pathOf(repo, from, id), pathOf(repo, to, id));
}

export function deleteReceipt(repo: Repository, shelf: Shelf, id: string): void {
  if (shelf === 'open') rmSync(twinOf(repo, id), { force: true });
  rmSync(pathOf(repo, shelf, id), { force: true });
}

/** `typed` is the start or the end of an id. */
export function findReceipt(receipts: Receipt[], typed: string): Receipt {
  const matches = receipts.filter(({ id }) => typed !== '' && (id.startsWith(typed) || id.endsWith(typed)));
  if (matches.length === 1) return matches[0] as Receipt;
  if (matches.length === 0)
    throw new StitchError('invalid', `No operation has the id ${typed}.`, {
      hints: ['list them with `st ops`'],
    });
  const choices = matches.map(({ id }) => id);
  throw new AmbiguousError(`${typed} matches several operations: ${choices.join(', ')}.`, choices);
}

/** Moves an open receipt to the finished ones, or drops it if there is nothing to remember. */
export function closeReceipt(repo: Repository, receipt: Receipt, keep: boolean): void {
  // The open one names its owner to the last, or another `st` would take it for abandoned.
  if (keep) saveReceipt(repo, 'ops', { ...receipt, running: null });
  deleteReceipt(repo, 'open', receipt.id);
}
