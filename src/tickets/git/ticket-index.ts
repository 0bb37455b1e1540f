import { join } from 'node:path';
import { readCache, writeCache } from '../../core/cache.js';
import type { ObjectStore } from '../../git/object-store.js';
import { entryOid } from '../../git/tree.js';
import { parseBuiltInId, type Keys } from './id.js';
import { readSnapshot, type Snapshot } from './snapshot.js';
import type { Summary } from './stored-ticket.js';

const CACHE_VERSION = 1;

/** Enough for every branch of a repository, and little enough to read unnoticed. */
const MOST_REMEMBERED = 500;

interface Answers<T> {
  tip: string;
  answers: T;
}

/** Answers for the last commit come from one file, with no git process; for another, only changed tickets are read. */
export class TicketIndex {
  constructor(private readonly store: ObjectStore) {}

  /** Oldest first. */
  async all(tip: string | null): Promise<Summary[]> {
    if (tip === null) return [];
    const cached = this.read<Answers<Summary[]>>('list');
    if (cached?.tip === tip) return cached.answers;
    const snapshot = await readSnapshot(this.store, tip);
    const summaries = await this.summarize('list-trees', snapshot, snapshot.uuids);
    const answers = summaries.map((summary) => withKeys(summary, snapshot.keys));
    this.write('list', { tip, answers });
    return answers;
  }

  /** Has small files of its own, so that it takes no longer when there are many tickets. */
  async some(tip: string | null, ids: string[]): Promise<Map<string, Summary | null>> {
    if (tip === null || ids.length === 0) return new Map();
    const cached = this.read<Answers<[string, Summary | null][]>>('find');
    const known = new Map(cached?.answers);
    if (cached?.tip === tip && ids.every((id) => known.has(id))) return known;

    const snapshot = await readSnapshot(this.store, tip);
    const wanted = [...new Set([...ids, ...known.keys()])].slice(0, Math.max(ids.length, MOST_REMEMBERED));
    const uuids = wanted.map((id) => snapshot.keys.uuidOf(parseBuiltInId(id) ?? ''));
    const existing = uuids.filter((uuid) => uuid !== undefined);
    const summaries = await this.summarize('find-trees', snapshot, existing);
    const byUuid = new Map<string | undefined, Summary>(
      summaries.map((summary, index) => [existing[index], withKeys(summary, snapshot.keys)]),
    );
    const answers = new Map(wanted.map((id, index) => [id, byUuid.get(uuids[index]) ?? null]));
    this.write('find', { tip, answers: [...answers] });
    return answers;
  }

  /** The title and body of each ticket in lower case, by key. */
  async texts(tip: string | null): Promise<Map<string, string>> {
    const snapshot = await readSnapshot(this.store, tip);
    const texts = await this.perTree('search', snapshot, snapshot.uuids, async (uuid) => {
      const { searchText } = await import('./stored-ticket.js');
      return searchText(this.store, snapshot, uuid);
    });
    return new Map(snapshot.uuids.map((uuid, index) => [snapshot.keys.keyOf(uuid), texts[index] ?? '']));
  }

  private summarize(name: string, snapshot: Snapshot, uuids: string[]): Promise<Summary[]> {
    return this.perTree(name, snapshot, uuids, async (uuid) => {
      const { readSummary } = await import('./stored-ticket.js');
      return readSummary(this.store, snapshot, uuid);
    });
  }

  /** Computes a value only for tickets whose tree has changed since the last time. */
  private async perTree<T>(
    name: string,
    { folder }: Snapshot,
    uuids: string[],
    compute: (uuid: string) => Promise<T>,
  ): Promise<T[]> {
    const before = new Map(this.read<[string, T][]>(name));
    let changed = false;
    const rows = await Promise.all(
      uuids.map(async (uuid): Promise<[string, T]> => {
        const key = `${uuid} ${entryOid(folder.get(uuid) ?? '')}`;
        changed ||= !before.has(key);
        return [key, before.get(key) ?? (await compute(uuid))];
      }),
    );
    if (changed) this.write(name, rows);
    return rows.map(([, value]) => value);
  }

  private read<T>(name: string): T | null {
    return readCache<T>(this.pathOf(name), CACHE_VERSION);
  }

  private write(name: string, value: unknown): void {
    writeCache(this.pathOf(name), CACHE_VERSION, value);
  }

  private pathOf(name: string): string {
    return join(this.store.repo.stateDir, 'cache', `git-tickets-${name}.json`);
  }
}

function withKeys(summary: Summary, keys: Keys): Summary {
  return typeof summary === 'string' ? summary : keys.applyTo(summary);
}
