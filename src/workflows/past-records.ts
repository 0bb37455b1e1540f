import { METADATA, parseMetadata, type BranchMeta } from '../engine/graph/metadata.js';
import type { Snapshot } from '../engine/graph/snapshot.js';
import { readFinishedReceipts } from '../engine/transaction/receipt-store.js';
import type { ObjectStore } from '../git/object-store.js';

/** Null when the blob is gone or cannot be used. */
export async function readRecord(store: ObjectStore, oid: string): Promise<BranchMeta | null> {
  const parsed = parseMetadata((await store.find(oid))?.data ?? null);
  return 'reason' in parsed ? null : parsed;
}

/** What each branch's metadata has been, as far back as the receipts and their backups go. */
export class PastRecords {
  /** By ref, newest first. Null where there was no record. */
  private readonly values = new Map<string, (string | null)[]>();

  constructor(
    private readonly store: ObjectStore,
    private readonly snapshot: Snapshot,
  ) {
    const inForce = readFinishedReceipts(store.repo).filter(({ state }) => state === 'done');
    for (const { ref, before, after } of inForce.flatMap(({ refs }) => refs)) {
      this.values.set(ref, [...(this.values.get(ref) ?? []), after, before]);
    }
  }

  /** The readable ones, newest first. Those from before it was last untracked may be another branch's. */
  async of(branch: string): Promise<BranchMeta[]> {
    const storedAs = [...this.snapshot.renames].find(([, now]) => now === branch)?.[0] ?? branch;
    const oids: string[] = [];
    for (const oid of this.values.get(METADATA + storedAs) ?? []) {
      if (oid === null) break;
      oids.push(oid);
    }
    const records = await Promise.all(oids.map((oid) => readRecord(this.store, oid)));
    return records
      .filter((record) => record !== null)
      .map((record) => ({ ...record, parent: this.snapshot.renames.get(record.parent) ?? record.parent }));
  }
}
