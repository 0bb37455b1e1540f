import { StitchError } from '../core/errors.js';
import { parseCommit, type Commit } from './commit.js';
import { objectIdOf } from './object-id.js';
import { ObjectReader, type GitObject, type ObjectType } from './object-reader.js';
import type { Repository } from './repository.js';
import { parseTree, serializeTree, type Tree } from './tree.js';

/** As in a fetch, this many objects are kept as one pack, which is quicker than a file for each. */
const FEWEST_PACKED = 100;
/** Git syncs a pack unasked. A ref is about to name these objects, and a batch costs one sync however many they are. */
const SYNC_OBJECTS = ['-c', 'core.fsync=loose-object', '-c', 'core.fsyncMethod=batch'];

/** The repository's objects, plus new ones that wait in memory until `flush` writes them all at once. */
export class ObjectStore {
  private reader: ObjectReader | null = null;
  private readonly known = new Map<string, Promise<GitObject | null>>();
  private readonly trees = new Map<string, Promise<Tree>>();
  private unwritten = new Map<string, GitObject>();

  constructor(readonly repo: Repository) {}

  find(oid: string): Promise<GitObject | null> {
    let object = this.known.get(oid);
    if (!object) {
      this.reader ??= new ObjectReader(this.repo.git);
      object = this.reader.read(oid).then((found) => {
        // A fetch may yet bring it.
        if (!found) this.known.delete(oid);
        return found;
      });
      this.known.set(oid, object);
    }
    return object;
  }

  async read(oid: string, type: ObjectType): Promise<Buffer> {
    const object = await this.find(oid);
    if (object?.type === type) return object.data;
    throw new StitchError('corrupt', `The ${type} ${oid} is missing from this repository.`, {
      hints: ['fetch it with `git fetch`, or check the repository with `git fsck`'],
    });
  }

  async commit(oid: string): Promise<Commit> {
    return parseCommit(oid, await this.read(oid, 'commit'));
  }

  commits(oids: string[]): Promise<Commit[]> {
    return Promise.all(oids.map((oid) => this.commit(oid)));
  }

  tree(oid: string): Promise<Tree> {
    let tree = this.trees.get(oid);
    if (!tree) {
      tree = this.read(oid, 'tree').then((data) => parseTree(data, oid.length / 2));
      tree.catch(() => this.trees.delete(oid));
      this.trees.set(oid, tree);
    }
    return tree;
  }

  add(type: ObjectType, data: Buffer): string {
    const oid = objectIdOf(this.repo.hash, type, data);
    const object = { type, data };
    this.known.set(oid, Promise.resolve(object));
    this.unwritten.set(oid, object);
    return oid;
  }

  addTree(tree: Tree): string {
    const oid = this.add('tree', serializeTree(tree));
    this.trees.set(oid, Promise.resolve(tree));
    return oid;
  }

  /** Git sees added objects only after this. */
  async flush(): Promise<void> {
    if (this.unwritten.size === 0) return;
    const objects = [...this.unwritten.values()];
    this.unwritten = new Map();
    const isKept = objects.length >= FEWEST_PACKED;
    const { buildPack } = await import('./pack.js');
    const input = buildPack(objects, this.repo.hash, isKept);
    await this.repo.git.run(isKept ? ['index-pack', '--stdin'] : [...SYNC_OBJECTS, 'unpack-objects', '-q'], {
      input,
    });
  }

  close(): void {
    this.reader?.close();
    this.reader = null;
  }
}

/** A store that lasts as long as `use` does. */
export function withObjectStore<T>(repo: Repository, use: (store: ObjectStore) => Promise<T>): Promise<T> {
  const store = new ObjectStore(repo);
  return use(store).finally(() => store.close());
}
