import {
  closeSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { systemCode } from './errors.js';

function unlessMissing<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return fallback;
    throw error;
  }
}

export function readBytesIfPresent(path: string): Buffer | null {
  return unlessMissing<Buffer | null>(() => readFileSync(path), null);
}

export function readTextIfPresent(path: string): string | null {
  return readBytesIfPresent(path)?.toString('utf8') ?? null;
}

export function listFolderIfPresent(path: string): string[] {
  return unlessMissing(() => readdirSync(path), []);
}

/** Readers see the old contents or the new, even if this process is killed or the disk fills. */
export function writeFileAtomically(path: string, contents: string | Uint8Array, mode?: number): void {
  replaceFile(path, (temporary) => writeFileSync(temporary, contents, { mode }));
}

/**
 * As `writeFileAtomically`, and the file is on the disk when it returns, so that it survives a power cut.
 * `twin` becomes a second name for these contents, which later writes to `path` leave alone.
 */
export function writeFileDurably(path: string, contents: string, twin?: string): void {
  makeFolderDurably(dirname(path));
  replaceFile(path, (temporary) => {
    writeAndSync(temporary, contents);
    if (twin === undefined) return;
    replaceFile(twin, (link) => {
      try {
        linkSync(temporary, link);
      } catch {
        // This file system has no hard links.
        writeAndSync(link, contents);
      }
    });
  });
  syncFolder(dirname(path));
}

export function makeFolderDurably(path: string): void {
  if (mkdirSync(path, { recursive: true }) === undefined) return;
  // Its parent may be just as new, and made by something that had no need to sync.
  for (const folder of [dirname(path), dirname(dirname(path))]) syncFolder(folder);
}

function writeAndSync(path: string, contents: string): void {
  const file = openSync(path, 'w');
  try {
    writeFileSync(file, contents);
    syncIfSupported(() => fsyncSync(file));
  } finally {
    closeSync(file);
  }
}

function syncFolder(path: string): void {
  syncIfSupported(() => {
    const folder = openSync(path, 'r');
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  });
}

/** Windows cannot sync a folder, and some network file systems nothing at all. */
function syncIfSupported(sync: () => void): void {
  try {
    sync();
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM', 'EISDIR'].includes(systemCode(error) ?? '')) throw error;
  }
}

function replaceFile(path: string, write: (temporary: string) => void): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    write(temporary);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** False if `create` found that its file exists already. */
export function tryToCreate(create: () => void): boolean {
  try {
    create();
    return true;
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    throw error;
  }
}

/** Creates a file that must not exist, so that it is never seen empty. Fails with EEXIST. */
export function createWithContents(path: string, contents: string, scratchPath: string): void {
  try {
    writeFileSync(scratchPath, contents);
    linkSync(scratchPath, path);
  } catch (error) {
    if (systemCode(error) === 'EEXIST' || systemCode(error) === 'ENOSPC') throw error;
    // This file system has no hard links.
    writeFileSync(path, contents, { flag: 'wx' });
  } finally {
    rmSync(scratchPath, { force: true });
  }
}

export const FREE_SPACE_HINT = 'free some disk space, then run the command again';

/** A failed write gives back what it had taken, so a full disk is seldom found with nothing free. */
const NEARLY_NOTHING = 1024 * 1024;

export function saysDiskIsFull(message: string): boolean {
  return /no space left on device|disk quota exceeded|out of diskspace/i.test(message);
}

/** Whether a full disk is the likely cause of a failure in `folder`. */
export function ranOutOfSpace(folder: string, failure: string): boolean {
  if (saysDiskIsFull(failure)) return true;
  const disk = unlessMissing(() => statfsSync(folder), null);
  return disk !== null && disk.blocks > 0 && disk.bavail * disk.bsize < NEARLY_NOTHING;
}
