import { readFileSync, rmdirSync, rmSync } from 'node:fs';
import { posix } from 'node:path';
import { StitchError } from '../core/errors.js';
import {
  changedPaths,
  pathBytes,
  pathText,
  readIndex,
  type ChangedPath,
  type PathVersion,
} from './changed-paths.js';
import { diskPath, hashOnDisk, statOnDisk } from './disk-files.js';
import { filesOutsideIndex, hiddenEdits, type FilesInTheWay } from './files-in-the-way.js';
import { mayHoldMarks } from './index-marks.js';
import type { Git } from './process.js';

/** From one commit's files to another's, carrying uncommitted edits along. */
export interface FileMove {
  from: string;
  to: string;
}

const REFUSAL = /would be overwritten|not uptodate|would be removed|would lose untracked/;

/** Moves index and files, or changes no file and returns the paths whose uncommitted state is in the way. */
export async function moveFiles(
  git: Git,
  move: FileMove,
  hash: string,
  preview: boolean,
): Promise<FilesInTheWay | null> {
  const changes = await changedPaths(git, move.from, move.to);
  if (changes.length === 0) return null;
  const ignored = await ignoredFilesInTheWay(git, changes, hash);
  if (ignored.length > 0) return { files: ignored, kind: 'ignored' };
  const { GIT_INDEX_FILE: index } = git.env;
  const hidden = !index || mayHoldMarks(index, hash) ? await hiddenEditsInTheWay(git, changes, hash) : [];
  if (hidden.length > 0) return { files: hidden, kind: 'hidden' };

  const args = [
    'read-tree',
    '-m',
    '-u',
    '--no-recurse-submodules',
    ...(preview ? ['-n'] : []),
    move.from,
    move.to,
  ];
  let result = await git.attempt(args);
  if (result.code !== 0 && REFUSAL.test(result.stderr)) {
    await stageFilesAlreadyMoved(git, changes, hash);
    // A file that was only touched looks edited until the index is refreshed.
    await git.attempt(['update-index', '-q', '--refresh']);
    result = await git.attempt(args);
  }
  if (result.code === 0) return null;
  if (result.stderr.includes('resolve your current index')) {
    throw new StitchError('refused', `Files in ${git.cwd} have unresolved conflicts.`, {
      hints: ['see them with `git status`; resolve and `git add` them, then run the command again'],
    });
  }
  if (!REFUSAL.test(result.stderr)) throw git.failure(args, result);
  return { files: [/'(.*)'/s.exec(result.stderr)?.[1] ?? result.stderr.trim()], kind: 'uncommitted' };
}

/** Git overwrites ignored files without a word, and one may be the only copy of a secret. */
async function ignoredFilesInTheWay(git: Git, changes: ChangedPath[], hash: string): Promise<string[]> {
  const added = changes.filter(({ from }) => !from);
  const ignored = await filesOutsideIndex(git, added, { onlyIgnored: true });
  const onDisk = await hashOnDisk(git, ignored, hash);
  const same = new Set(added.filter(({ path, to }) => onDisk.get(path) === to?.oid).map(({ path }) => path));
  return ignored.filter((path) => !same.has(path)).map(pathText);
}

/** Git judges a marked file by its size and time alone, and so can miss an edit. */
export async function hiddenEditsInTheWay(git: Git, changes: ChangedPath[], hash: string): Promise<string[]> {
  const edited = await hiddenEdits(git, changes, hash);
  if (edited.length === 0) return [];
  const [index, onDisk] = await Promise.all([readIndex(git), hashOnDisk(git, edited, hash)]);
  // Git leaves a file alone whose entry is already the destination's.
  const loses = ({ path, to }: ChangedPath): boolean =>
    onDisk.has(path) && onDisk.get(path) !== to?.oid && index.get(path)?.oid !== to?.oid;
  return changes.filter(loses).map(({ path }) => pathText(path));
}

/** An unstaged edit that equals the destination is no collision. */
async function stageFilesAlreadyMoved(git: Git, changes: ChangedPath[], hash: string): Promise<void> {
  const index = await readIndex(git);
  const unstaged = changes.filter(({ path, from }) => index.get(path)?.oid === from?.oid);
  const onDisk = await hashOnDisk(
    git,
    unstaged.map(({ path }) => path),
    hash,
  );
  const rows = unstaged.flatMap(({ path, to }) =>
    to && onDisk.get(path) === to.oid ? [`${to.mode} ${to.oid}\t${path}\0`] : [],
  );
  if (rows.length > 0)
    await git.run(['update-index', '-z', '--index-info'], { input: pathBytes(rows.join('')) });
}

/**
 * Puts files back as the index has them, after moves that were cut short or must be taken back. It
 * touches only files that were written since `since` and hold nothing but what a move would write.
 */
export async function takeBackMoves(git: Git, moves: FileMove[], since: number, hash: string): Promise<void> {
  const changes = (await Promise.all(moves.map(({ from, to }) => changedPaths(git, from, to)))).flat();
  const written = changes.filter(({ path }) => (statOnDisk(git, path)?.mtimeMs ?? -1) >= since);
  const onDisk = await hashOnDisk(
    git,
    written.map(({ path }) => path),
    hash,
  );
  const index = await readIndex(git);
  for (const { path, to } of written) {
    if (!onDisk.has(path)) continue;
    // An earlier attempt to put the file back may itself have been cut short.
    const versions = [to, index.get(path)];
    if (onDisk.get(path) === to?.oid || (await isHalfWritten(git, path, versions)))
      removeWithEmptyFolders(git, path);
  }
  const missing = changes.filter(
    ({ path }) => index.get(path)?.isSkipped === false && !statOnDisk(git, path),
  );
  const input = pathBytes([...new Set(missing.map(({ path }) => `${path}\0`))].join(''));
  if (missing.length > 0) await git.run(['checkout-index', '-z', '--stdin'], { input });
}

async function isHalfWritten(
  git: Git,
  path: string,
  versions: (PathVersion | null | undefined)[],
): Promise<boolean> {
  if (!statOnDisk(git, path)?.isFile()) return false;
  const contents = readFileSync(diskPath(git, path));
  // Git writes whole blocks, so a shorter file of any other length is somebody's edit.
  if (contents.length % 512 !== 0) return false;
  for (const version of versions) {
    if (!version || version.mode === '160000') continue;
    const whole = await git.bytes(['cat-file', 'blob', version.oid]);
    if (whole.subarray(0, contents.length).equals(contents)) return true;
  }
  return false;
}

function removeWithEmptyFolders(git: Git, path: string): void {
  rmSync(diskPath(git, path), { force: true });
  try {
    for (let up = posix.dirname(path); up !== '.'; up = posix.dirname(up)) rmdirSync(diskPath(git, up));
  } catch {
    // The first folder that holds something else stays.
  }
}
