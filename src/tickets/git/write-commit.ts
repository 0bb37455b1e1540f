import { StitchError } from '../../core/errors.js';
import { parseIdent, serializeCommit } from '../../git/commit.js';
import type { CommitWriter } from '../../git/commit-writer.js';
import type { ObjectStore } from '../../git/object-store.js';
import { folderEntry, treeEntry, type Tree, type TreeEntry } from '../../git/tree.js';
import type { TicketStorage } from '../tracker.js';
import { readFolder } from './snapshot.js';

export type NewFile = [path: string, contents: string | Buffer];

export function addFile(store: ObjectStore, text: string | Buffer): TreeEntry {
  return treeEntry('100644', store.add('blob', Buffer.from(text)));
}

/** A copy of `tree` with files put at these paths, which are ASCII. */
export async function withFiles(store: ObjectStore, tree: Tree, files: NewFile[]): Promise<Tree> {
  const result = new Map(tree);
  const byFolder = new Map<string, NewFile[]>();
  for (const [path, text] of files) {
    const [name = '', ...rest] = path.split('/');
    if (rest.length === 0) result.set(name, addFile(store, text));
    else byFolder.set(name, [...(byFolder.get(name) ?? []), [rest.join('/'), text]]);
  }
  for (const [name, inside] of byFolder) {
    const folder = await withFiles(store, await readFolder(store, tree.get(name)), inside);
    result.set(name, folderEntry(store.addTree(folder)));
  }
  return result;
}

/** Never signed: a ticket moves in CI and in passing, where there is no key or nobody to unlock it. */
export async function writeTicketCommit(
  { store, writer }: TicketStorage,
  root: Tree,
  parents: string[],
  subject: string,
): Promise<string> {
  const author = await committerOf(writer);
  const message = Buffer.from(`${subject.replace(/\p{Cc}+/gu, ' ')}\n`);
  const commit = { tree: store.addTree(root), parents, author, extraHeaders: [], message };
  return store.add('commit', serializeCommit(commit, author));
}

export async function userName(writer: CommitWriter): Promise<string> {
  return Buffer.from(parseIdent(await committerOf(writer)).name, 'latin1').toString();
}

async function committerOf(writer: CommitWriter): Promise<string> {
  try {
    return await writer.committer();
  } catch (error) {
    if (!(error instanceof StitchError) || error.code !== 'invalid') throw error;
    return `Stitch <stitch@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
  }
}
