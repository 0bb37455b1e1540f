import { readBytesIfPresent } from '../core/files.js';

const HEADER_BYTES = 12;
const STAT_BYTES = 40;
/** Assume-unchanged, and the flag for further flags, of which skip-worktree is one. */
const MARKS = 0xc000;

/**
 * False only if the index at `path` has no entry marked assume-unchanged or skip-worktree.
 * It is read here, as few have any, and asking git would add a process to every move.
 */
export function mayHoldMarks(path: string, hash: string): boolean {
  const index = readBytesIfPresent(path);
  if (!index || index.length < HEADER_BYTES) return false;
  const version = index.readUInt32BE(4);
  const flagsAt = STAT_BYTES + (hash === 'sha256' ? 32 : 20);
  if (version > 4) return true;

  let entry = HEADER_BYTES;
  for (let left = index.readUInt32BE(8); left > 0; left--) {
    let name = entry + flagsAt + 2;
    if (name > index.length || index.readUInt16BE(name - 2) & MARKS) return true;
    // In version 4 a number of varying length comes before the name, and no padding after it.
    if (version === 4) while ((index[name++] ?? 0) & 0x80);
    const end = index.indexOf(0, name);
    if (end < 0) return true;
    entry = version === 4 ? end + 1 : entry + ((end - entry + 8) & ~7);
  }
  // A split index keeps most of its entries in another file.
  for (let at = entry; at + 8 <= index.length; at += 8 + index.readUInt32BE(at + 4))
    if (index.toString('latin1', at, at + 4) === 'link') return true;
  return false;
}
