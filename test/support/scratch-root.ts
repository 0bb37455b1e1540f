import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY = '/dev/shm';
const ROOM_NEEDED = 2 ** 31;

/** A folder for all of a run's files: in memory where that works, as git is faster there, unless TMPDIR is set. */
export function makeScratchRoot() {
  return (!process.env.TMPDIR && folderInMemory()) || mkdtempSync(join(tmpdir(), 'st-'));
}

/** Containers often make it small, or let no program run from it, as hooks must. */
function folderInMemory() {
  let folder: string | undefined;
  try {
    const { bavail, bsize } = statfsSync(MEMORY);
    if (bavail * bsize < ROOM_NEEDED) return null;
    folder = mkdtempSync(join(MEMORY, 'st-'));
    writeFileSync(join(folder, 'probe'), '#!/bin/sh\n', { mode: 0o755 });
    execFileSync(join(folder, 'probe'));
    return folder;
  } catch {
    if (folder) rmSync(folder, { recursive: true });
    return null;
  }
}
