import { messageOf } from '../core/errors.js';
import type { JsonObject } from '../core/json.js';
import { readForeignFile, unreadable } from './fields.js';

const LOG_HEADER = 32;
const FRAME_HEADER = 24;
/** With the lowest bit set, the log's checksums are big-endian. */
const LOG_MAGIC = 0x377f0682;
const PAGE_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 32768, 65536];

/** Runs a query on a copy of the database in memory, so that its files are neither locked nor changed. */
export async function querySqlite(path: string, sql: string): Promise<JsonObject[]> {
  const file = readForeignFile(path) ?? Buffer.alloc(0);
  const log = readForeignFile(`${path}-wal`);
  // A journal that is finished with is deleted, emptied or has its start zeroed.
  if (readForeignFile(`${path}-journal`)?.[0]) {
    throw unreadable(
      path,
      'a write to it is unfinished',
      'run any command of the tool that wrote it, then try again',
    );
  }
  const { default: loadSqlite } = await import('sql.js/dist/sql-wasm-inline.js');
  const { Database } = await loadSqlite();
  const image = log ? withCommittedFrames(file, log) : file;
  if (!image) throw unreadable(path, 'its write-ahead log counts pages that are not there');
  // These two header bytes would send SQLite looking for the log.
  if (image.length >= 20) image.fill(1, 18, 20);
  const database = new Database(image);
  try {
    return database
      .exec(sql)
      .flatMap(({ columns, values }) =>
        values.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]]))),
      );
  } catch (error) {
    throw unreadable(path, messageOf(error));
  } finally {
    database.close();
  }
}

/**
 * The database as a checkpoint of its write-ahead log would leave it: https://sqlite.org/fileformat2.html
 * Null if that is larger than the two files together, as no sound log makes it so.
 */
function withCommittedFrames(file: Buffer, log: Buffer): Buffer | null {
  if (log.length < LOG_HEADER || (log.readUInt32BE(0) & ~1) !== LOG_MAGIC) return file;
  const isBigEndian = log.readUInt32BE(0) !== LOG_MAGIC;
  const word = (at: number): number => (isBigEndian ? log.readUInt32BE(at) : log.readUInt32LE(at));
  let [first, second] = [0, 0];
  const addToChecksum = (start: number, length: number): void => {
    for (let at = start; at < start + length; at += 8) {
      first = (first + word(at) + second) >>> 0;
      second = (second + word(at + 4) + first) >>> 0;
    }
  };
  const checksumIsAt = (at: number): boolean =>
    log.readUInt32BE(at) === first && log.readUInt32BE(at + 4) === second;

  addToChecksum(0, 24);
  if (!checksumIsAt(24)) return file;
  const pageSize = log.readUInt32BE(8);
  if (!PAGE_SIZES.includes(pageSize)) return file;
  const frameSize = FRAME_HEADER + pageSize;
  let committed: { end: number; pages: number } | null = null;
  for (let at = LOG_HEADER; at + frameSize <= log.length; at += frameSize) {
    addToChecksum(at, 8);
    addToChecksum(at + FRAME_HEADER, pageSize);
    // Frames from before the log was last restarted have another salt.
    const hasSalt = log.subarray(at + 8, at + 16).equals(log.subarray(16, 24));
    if (!hasSalt || !checksumIsAt(at + 16) || log.readUInt32BE(at) === 0) break;
    const pages = log.readUInt32BE(at + 4);
    if (pages > 0) committed = { end: at + frameSize, pages };
  }
  if (!committed) return file;
  if (committed.pages * pageSize > file.length + log.length) return null;

  const image = Buffer.alloc(committed.pages * pageSize);
  file.copy(image);
  for (let at = LOG_HEADER; at < committed.end; at += frameSize)
    log.copy(image, (log.readUInt32BE(at) - 1) * pageSize, at + FRAME_HEADER, at + frameSize);
  return image;
}
