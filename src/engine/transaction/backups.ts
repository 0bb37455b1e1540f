import { statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.js';
import { commitOfEdits } from '../../git/rebase-edits.js';
import { readRefsUnder, updateRefs, type RefUpdate } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { pausedOperations } from '../restack/paused.js';
import { isPush } from './receipt-shape.js';
import { deleteReceipt, noteProgress, readReceipt, receiptIds, saveReceipt } from './receipt-store.js';
import type { Receipt, RunningReceipt } from './receipt.js';
import { fileClock } from './stale-locks.js';

const BACKUPS = 'refs/backups/';
const OPERATIONS_KEPT = 100;

/** The refs that keep everything an operation touched reachable, so that `git gc` leaves it. */
export function backupsOf(
  receipt: Pick<Receipt, 'id' | 'refs' | 'head' | 'commit' | 'effects' | 'abandoned' | 'stashed'>,
): Map<string, string> {
  const backups = new Map<string, string>();
  const keep = (name: string, change: { before: string | null; after: string | null }): void => {
    for (const side of ['before', 'after'] as const) {
      const oid = change[side];
      if (oid !== null) backups.set(`${BACKUPS}${receipt.id}/${side}/${name}`, oid);
    }
  };
  for (const change of receipt.refs) keep(change.ref.slice('refs/'.length), change);
  const detachedAt = (side: 'before' | 'after'): string | null =>
    receipt.head?.[side].branch === null ? receipt.head[side].oid : null;
  if (backups.size > 0) keep('detached', { before: detachedAt('before'), after: detachedAt('after') });
  if (backups.size > 0 && receipt.commit?.into) keep('staged', receipt.commit);
  keep('abandoned', { before: receipt.abandoned ?? null, after: null });
  for (const { oid } of receipt.stashed ?? []) keep(`stashes/${oid}`, { before: oid, after: null });
  for (const effect of receipt.effects) {
    if (effect.kind === 'push' && isPush(effect)) keep(`remotes/${effect.remote}/${effect.branch}`, effect);
  }
  return backups;
}

/** Makes an operation's backup refs match its receipt. Its work is already done, so a failure only warns. */
export async function syncBackups(repo: Repository, receipt: RunningReceipt): Promise<void> {
  const wanted = backupsOf(receipt);
  try {
    const existing = await readBackups(repo, [receipt.id]);
    const updates = [...new Set([...existing.keys(), ...wanted.keys()])]
      .filter((ref) => existing.get(ref) !== wanted.get(ref))
      .map((ref) => ({ ref, after: wanted.get(ref) ?? null }));
    await writeBackups(repo, receipt, updates);
  } catch (error) {
    if (wanted.size === 0) return;
    repo.host.reporter.warn(
      `\`st undo\` may not work after \`git gc\`, for want of backups: ${messageOf(error)}`,
    );
  }
}

/** Puts files that are about to be discarded on a ref, or fails. What was kept earlier becomes a parent. */
export async function backUpEdits(
  repo: Repository,
  receipt: RunningReceipt,
  tree: string,
  message: string,
): Promise<string> {
  const parents = receipt.abandoned ? ['HEAD', receipt.abandoned] : ['HEAD'];
  const commit = await commitOfEdits(repo.git, tree, parents, message);
  receipt.abandoned = commit;
  await writeBackups(repo, receipt, [{ ref: `${BACKUPS}${receipt.id}/before/abandoned`, after: commit }]);
  saveReceipt(repo, 'open', receipt);
  return commit;
}

/** Forgets the oldest operations, to make room for this one. What cannot go now goes next time. */
export async function expireOldOperations(repo: Repository, receipt: RunningReceipt): Promise<void> {
  const ids = expiredIds(repo);
  if (ids.length === 0) return;
  try {
    const deletions = [...(await readBackups(repo, ids)).keys()].map((ref) => ({ ref, after: null }));
    await writeBackups(repo, receipt, deletions);
    for (const id of ids) deleteReceipt(repo, 'ops', id);
  } catch (error) {
    repo.host.reporter.debug(`Old backups stay for now: ${messageOf(error)}`);
  }
}

/** A paused operation never expires. Edits that were kept when it ended last as if it had begun then. */
function expiredIds(repo: Repository): string[] {
  const ids = receiptIds(repo, 'ops');
  const oldestKept = ids.at(1 - OPERATIONS_KEPT);
  if (oldestKept === undefined) return [];
  const writtenAt = (id: string): number =>
    statSync(join(repo.stateDir, 'ops', `${id}.json`), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const paused = pausedOperations(repo.commonDir);
  return ids.filter(
    (id) =>
      id < oldestKept &&
      !paused.includes(id) &&
      !(writtenAt(id) > writtenAt(oldestKept) && keepsEdits(repo, id)),
  );
}

function keepsEdits(repo: Repository, id: string): boolean {
  try {
    return readReceipt(repo, 'ops', id)?.abandoned !== undefined;
  } catch {
    // A damaged receipt expires as any other.
    return false;
  }
}

/** Notes the write first, so that the locks it leaves after a kill are known to be ours. */
async function writeBackups(repo: Repository, receipt: RunningReceipt, refs: RefUpdate[]): Promise<void> {
  if (refs.length === 0) return;
  const backups = { since: fileClock(), refs };
  noteProgress(repo, { ...receipt, running: { ...receipt.running, backups } });
  await updateRefs(repo.git, [refs], 'st backup');
}

function readBackups(repo: Repository, ids: string[]): Promise<Map<string, string>> {
  return readRefsUnder(
    repo.git,
    ids.map((id) => BACKUPS + id),
  );
}
