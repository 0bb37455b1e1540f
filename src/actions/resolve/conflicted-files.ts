import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { pathText } from '../../git/changed-paths.js';
import { diskPath, statOnDisk } from '../../git/disk-files.js';
import type { Git } from '../../git/process.js';
import { readUnmerged, type UnmergedPath } from '../../git/unmerged.js';
import { splitAtConflicts, type MarkedText } from './markers.js';

const MOST_FILE_BYTES = 16 * 1024 * 1024;
const MOST_CONFLICT_CHARACTERS = 100_000;

export interface ConflictedFile extends UnmergedPath, MarkedText {
  /** The path as text. */
  name: string;
  /** As it was on disk when it was read. */
  bytes: Buffer;
}

/** A conflict that is not sent to the agent. */
export interface LeftFile {
  path: string;
  reason: string;
}

/** Reads them from the work tree, so that what the user has resolved already stands. */
export async function readConflictedFiles(
  git: Git,
  pick: string,
): Promise<{ files: ConflictedFile[]; left: LeftFile[] }> {
  const files: ConflictedFile[] = [];
  const left: LeftFile[] = [];
  let room = MOST_CONFLICT_CHARACTERS;
  for (const entry of await readUnmerged(git)) {
    const file = readOne(git, entry, pick);
    const size = typeof file === 'string' ? 0 : file.conflicts.join('').length;
    if (typeof file === 'string' || size > room) {
      left.push({
        path: pathText(entry.path),
        reason: typeof file === 'string' ? file : 'has more in conflict than fits in one request',
      });
    } else {
      files.push(file);
      room -= size;
    }
  }
  return { files, left };
}

/** The file, or why it is not for an agent. */
function readOne(git: Git, entry: UnmergedPath, pick: string): ConflictedFile | string {
  const { path, ours, theirs } = entry;
  if (!ours || !theirs) return 'was deleted or moved on one side';
  const stats = statOnDisk(git, path);
  if (!ours.mode.startsWith('100') || !theirs.mode.startsWith('100') || !stats?.isFile())
    return 'is not an ordinary file';
  if (stats.size > MOST_FILE_BYTES) return 'is too large';
  const bytes = readFileSync(diskPath(git, path));
  if (bytes.includes(0)) return 'is binary';
  if (!isUtf8(bytes)) return 'is not UTF-8';
  const marked = splitAtConflicts(bytes.toString(), pick);
  if (!marked) return 'has stray conflict markers';
  if (marked.conflicts.length === 0) return 'has no conflict markers';
  return { ...entry, ...marked, name: pathText(path), bytes };
}
