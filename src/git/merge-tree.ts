import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isAncestor } from './ancestry.js';
import { serializeCommit, type Commit } from './commit.js';
import { diskPath, statOnDisk } from './disk-files.js';
import type { ObjectStore } from './object-store.js';
import type { Git } from './process.js';

export interface ThreeTrees {
  base: string;
  ours: string;
  theirs: string;
}

export type MergeResult = { tree: string; conflicts: null } | { tree: null; conflicts: string[] };

/** For each folder that matters to a merge, its `.gitattributes` blob on our side; null if it has none. */
export type AttributeFiles = Map<string, string | null>;

const ATTRIBUTES = '.gitattributes';
const THROWAWAY_IDENT = 'Stitch <> 0 +0000';

/** Lets git merge three trees, as it does for one pick of a rebase. */
export async function mergeWithGit(
  store: ObjectStore,
  trees: ThreeTrees,
  attributes: AttributeFiles,
): Promise<MergeResult> {
  const { tree, conflicts } = await mergeLeavingConflicts(store, trees, attributes);
  return conflicts ? { tree: null, conflicts } : { tree, conflicts };
}

/** The tree holds markers in the files that conflict. `conflicts` is null for a clean merge. */
export async function mergeLeavingConflicts(
  store: ObjectStore,
  trees: ThreeTrees,
  attributes: AttributeFiles,
): Promise<{ tree: string; conflicts: string[] | null }> {
  // Before git 2.40 the only way to choose the merge base is to make it the parent of both sides.
  const throwaway = (tree: string, parents: string[]): string => {
    const content = { tree, parents, author: THROWAWAY_IDENT, extraHeaders: [], message: Buffer.alloc(0) };
    return store.add('commit', serializeCommit(content, THROWAWAY_IDENT));
  };
  const base = throwaway(trees.base, []);
  const sides = [throwaway(trees.ours, [base]), throwaway(trees.theirs, [base])];
  await store.flush();

  const args = ['merge-tree', '--write-tree', '-z', '--name-only', '--no-messages', ...sides];
  const result = await withAttributes(store, attributes, (git) => git.attempt(args));
  const [tree, ...paths] = result.stdout.toString().split('\0').filter(Boolean);
  if (tree && result.code === 0) return { tree, conflicts: null };
  // Git moves a file that is in a folder's way to `<path>~<side>`, a name that would mean nothing to the user.
  const movedAside = new RegExp(`~(${sides.join('|')})$`);
  const conflicts = [...new Set(paths.map((path) => path.replace(movedAside, '')))].sort();
  if (tree && result.code === 1) return { tree, conflicts };
  throw store.repo.git.failure(args, result);
}

/** The tree that git would make of a merge's two parents by itself, markers and all. Null where it cannot say. */
export async function remerge(
  store: ObjectStore,
  { parents }: Pick<Commit, 'parents'>,
): Promise<string | null> {
  if (parents.length === 3) return remergeLeaving(store, parents);
  if (parents.length !== 2) return null;
  await store.flush();
  const args = ['merge-tree', '--write-tree', '--allow-unrelated-histories', '--no-messages', ...parents];
  const result = await store.repo.git.attempt(args);
  if (result.code === null) throw store.repo.git.failure(args, result);
  return result.code > 1 ? null : result.stdout.toString().split('\n', 1)[0] || null;
}

/** The same, for a merge that leaves its third parent behind: see `History.leftBehindBy`. */
async function remergeLeaving(store: ObjectStore, parents: string[]): Promise<string | null> {
  const [first, second, left] = (await store.commits(parents)) as [Commit, Commit, Commit];
  await store.flush();
  const isHeld = ({ oid }: Commit): Promise<boolean> => isAncestor(store.repo.git, oid, first.oid);
  if (!(await isHeld(left))) return (await isHeld(second)) ? first.tree : null;
  const trees = { base: left.tree, ours: second.tree, theirs: first.tree };
  return (await mergeLeavingConflicts(store, trees, new Map())).tree;
}

/** Whether git finds a conflict between two commits. False where it cannot say, as when it lacks one. */
export async function wouldConflict(git: Git, ours: string, theirs: string): Promise<boolean> {
  const { code, stdout } = await git.attempt(['merge-tree', '--write-tree', '--no-messages', ours, theirs]);
  return code === 1 && stdout.length > 0;
}

/**
 * Git takes merge attributes from the work tree, which in a rebase holds our side. When the files on
 * disk say something else, it is given a scratch work tree with ours.
 */
async function withAttributes<T>(
  store: ObjectStore,
  attributes: AttributeFiles,
  run: (git: Git) => Promise<T>,
): Promise<T> {
  const { repo } = store;
  const scratch = join(repo.stateDir, 'tmp', `merge-${process.pid}`);
  // With no index to read, git starts faster and cannot find attributes there either.
  const noIndex = { GIT_INDEX_FILE: `${scratch}.no-index` };
  const wanted = new Map<string, Buffer>();
  let diskAgrees = repo.root !== null;
  for (const [folder, oid] of attributes) {
    const ours = oid === null ? Buffer.alloc(0) : await store.read(oid, 'blob');
    if (oid !== null) wanted.set(folder, ours);
    diskAgrees &&= ours.equals(attributesOnDisk(repo.git, folder));
  }
  if (diskAgrees) return run(repo.git.withEnv(noIndex));

  const git = repo.git.at(scratch).withEnv({ ...noIndex, GIT_DIR: repo.gitDir, GIT_WORK_TREE: scratch });
  try {
    mkdirSync(scratch, { recursive: true });
    for (const [folder, contents] of wanted) {
      if (folder.split(/[/\\]/).includes('..')) continue;
      mkdirSync(diskPath(git, folder), { recursive: true });
      writeFileSync(diskPath(git, folder + ATTRIBUTES), contents);
    }
    return await run(git);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function attributesOnDisk(git: Git, folder: string): Buffer {
  const path = folder + ATTRIBUTES;
  return statOnDisk(git, path)?.isFile() ? readFileSync(diskPath(git, path)) : Buffer.alloc(0);
}
