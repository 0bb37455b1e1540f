import { StitchError } from '../../core/errors.js';
import { oneOf, parseVersioned, record } from '../../core/shape.js';
import { shortId } from '../../core/text.js';
import type { ObjectStore } from '../../git/object-store.js';
import { entryOid, isFile, isFolder, type Tree, type TreeEntry } from '../../git/tree.js';
import { isUuid, Keys, parseBuiltInId } from './id.js';

export const TICKETS_FOLDER = '.tickets';

/** Beside `.tickets/`, this file gives the version of the ref as a whole. */
export const VERSION_FILE = 'stitch.json';
export const STORE_VERSION = 1;
const isVersionFile = record({ version: oneOf(STORE_VERSION) });

/** The layout has four levels of folders; far deeper ones are not walked. */
export const MOST_LEVELS = 8;

/** One commit of the tickets' history. */
export interface Snapshot {
  root: Tree;
  /** `.tickets/` */
  folder: Tree;
  /** Oldest first. */
  uuids: string[];
  keys: Keys;
}

export async function readSnapshot(store: ObjectStore, tip: string | null): Promise<Snapshot> {
  const root: Tree = tip === null ? new Map() : await store.tree((await store.commit(tip)).tree);
  if (tip !== null) await checkVersion(store, tip, root);
  const folder = await readFolder(store, root.get(TICKETS_FOLDER));
  const uuids = [...folder.keys()].filter(isUuid).sort();
  return { root, folder, uuids, keys: new Keys(uuids) };
}

export function requireUuid({ keys }: Snapshot, id: string): string {
  const uuid = keys.uuidOf(parseBuiltInId(id) ?? '');
  if (uuid) return uuid;
  throw new StitchError('invalid', `There is no ticket ${id}.`, {
    hints: ['list the tickets with `st ticket ls`, or fetch new ones with `st sync`'],
  });
}

/** Empty for what is not a folder. */
export async function readFolder(store: ObjectStore, entry: TreeEntry | undefined): Promise<Tree> {
  return isFolder(entry) ? store.tree(entryOid(entry)) : new Map();
}

/** Null for what is not a regular file, so that a link is never followed. */
export async function readFile(store: ObjectStore, entry: TreeEntry | undefined): Promise<Buffer | null> {
  return isFile(entry) ? store.read(entryOid(entry), 'blob') : null;
}

async function checkVersion(store: ObjectStore, tip: string, root: Tree): Promise<void> {
  const bytes = await readFile(store, root.get(VERSION_FILE));
  const format = { what: 'The history of tickets', version: STORE_VERSION };
  const isSound = !bytes || parseVersioned(bytes.toString(), isVersionFile, format) !== null;
  if (isSound && isFolder(root.get(TICKETS_FOLDER))) return;
  const fault = isSound ? `no ${TICKETS_FOLDER} folder` : `a damaged ${VERSION_FILE}`;
  throw new StitchError('corrupt', `The tickets in commit ${shortId(tip)} cannot be read: it has ${fault}.`, {
    outcome: 'No ticket was changed.',
    hints: [`find the last good commit with \`git log --stat ${shortId(tip)}\``],
  });
}
