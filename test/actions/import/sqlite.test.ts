import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { querySqlite } from '../../../src/importers/sqlite.js';
import { scratchFolder } from '../../support/scene.js';

const hasSqlite = spawnSync('sqlite3', ['-version']).status === 0;

test.runIf(hasSqlite)('commits in a write-ahead log count, up to a torn one', async () => {
  const path = join(scratchFolder(), 'stacks.db');
  execFileSync('sqlite3', [
    path,
    '.dbconfig no_ckpt_on_close on',
    'PRAGMA journal_mode = WAL',
    "CREATE TABLE branches (name); INSERT INTO branches VALUES ('old'); PRAGMA wal_checkpoint(RESTART)",
    "UPDATE branches SET name = 'api'",
    "INSERT INTO branches VALUES ('ui')",
  ]);
  const names = async () => (await querySqlite(path, 'SELECT name FROM branches')).map(({ name }) => name);
  expect(await names()).toEqual(['api', 'ui']);

  const log = readFileSync(`${path}-wal`);
  const endOfSecondFrame = 32 + 2 * (24 + log.readUInt32BE(8));
  log[endOfSecondFrame - 1] ^= 1;
  writeFileSync(`${path}-wal`, log);
  expect(await names()).toEqual(['api']);

  writeFileSync(`${path}-wal`, '');
  expect(await names()).toEqual(['old']);
});

test('a file that is no database, or is half written, is refused by name', async () => {
  const path = join(scratchFolder(), 'stacks.db');
  writeFileSync(path, 'Some text that is not a database.');
  await expect(querySqlite(path, 'SELECT * FROM branches')).rejects.toThrow(
    /stacks.db: file is not a database/,
  );

  writeFileSync(`${path}-journal`, Buffer.from('d9d505f920a163d7', 'hex'));
  await expect(querySqlite(path, 'SELECT * FROM branches')).rejects.toThrow('a write to it is unfinished');
});
