import { symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { READERS } from '../../src/importers/detect.js';
import { readConfigFile, readForeignFile } from '../../src/importers/fields.js';
import { parseSettingsDocument } from '../../src/config/document.js';
import { loadSettings } from '../../src/config/settings.js';
import { newMeta, parseMetadata, serializeMetadata } from '../../src/engine/graph/metadata.js';
import { Stacks } from '../../src/engine/graph/stacks.js';
import { readFinishedReceipts } from '../../src/engine/transaction/receipt-store.js';
import { readMarker } from '../../src/forge/marker.js';
import { parseFrontMatter } from '../../src/tickets/front-matter.js';
import { logFile } from '../../src/tickets/git/log.js';
import { nested } from './mutations.js';
import { bareFolders, readLogFile } from './places.js';
import { A, ID, LOG_ENTRY, RECEIPT, UPDATES } from './samples.js';

const MIB = 1024 * 1024;
const padded = (value: object, size: number) => Buffer.from(JSON.stringify(value).padEnd(size));
const list = (item: string, count: number) => `[${Array(count).fill(item).join()}]`;

test('JSON may be nested 256 levels deep', () => {
  const read = (levels) => parseMetadata(Buffer.from(nested(levels)));
  expect(serializeMetadata(read(256)).toString()).toContain(nested(255));
  for (const levels of [257, 100_000])
    expect(read(levels).reason).toBe('it is nested more than 256 levels deep');
});

test('a metadata blob may take 1 MiB', () => {
  expect(parseMetadata(padded({ parentBranchName: 'api' }, MIB)).parent).toBe('api');
  expect(parseMetadata(padded({ parentBranchName: 'api' }, MIB + 1)).reason).toBe('it is larger than 1 MiB');
});

test('a receipt may take 64 MiB, and must have the id that names its file', () => {
  const { repo, write, warnings } = bareFolders();
  const path = write(`.git/st/ops/${ID}.json`, padded(RECEIPT, 64 * MIB));
  expect(readFinishedReceipts(repo)).toMatchObject([{ id: ID, refs: RECEIPT.refs }]);

  truncateSync(path, 64 * MIB + 1);
  write(`.git/st/ops/${ID.replace('abcd', 'dcba')}.json`, JSON.stringify(RECEIPT));
  expect(readFinishedReceipts(repo)).toEqual([]);
  expect(warnings).toEqual([
    expect.stringContaining('dcba.json is damaged'),
    expect.stringContaining('larger than 64 MiB'),
  ]);
});

test('a queued ticket update may take 1 MiB', () => {
  const { outbox, write, warnings } = bareFolders();
  const queue = (size) =>
    write(
      `.git/st/ticket-outbox/${ID}.json`,
      padded({ version: 1, provider: 'jira', operation: ID, update: UPDATES[0] }, size),
    );
  queue(MIB);
  expect(outbox.list()).toHaveLength(1);
  queue(MIB + 1);
  expect([outbox.list(), warnings]).toEqual([[], [expect.stringContaining('larger than 1 MiB')]]);
});

test("a PR marker's data may take 2,000 characters", () => {
  const read = (size) => readMarker(`<!-- stitch:begin${padded({ parent: 7 }, size)}-->`);
  expect([read(2000).parent, read(2001)]).toEqual([7, null]);
});

test('a ticket may take 1 MiB, with 50,000 lines, 20,000 tokens, 50 aliases and 64 levels in its front matter', async () => {
  const read = (fields, size = 0) =>
    parseFrontMatter(Buffer.from(`---\n${fields}\n---\n`.padEnd(size)), 'ticket.md');
  expect((await read('a: b', MIB)).fields).toEqual({ a: 'b' });
  await expect(read('a: b', MIB + 1)).rejects.toThrow('larger than 1 MiB');

  const limits = [
    [(count) => `a: ${list('x', count)}`, 9998],
    [(count) => `a: &x b\nc: ${list('*x', count)}`, 50],
    [nested, 64],
    [(count) => `a: |${'\n x'.repeat(count - 1)}`, 50_000],
  ];
  for (const [fields, most] of limits) {
    expect((await read(fields(most))).fields).toHaveProperty('a');
    await expect(read(fields(most + 1)).then(() => `${most + 1} were read`)).rejects.toThrow(
      'too many entries, aliases or levels',
    );
  }
});

test("a file of a built-in ticket's log may take 4 MiB, and no larger one is written", async () => {
  expect((await readLogFile(padded(LOG_ENTRY, 4 * MIB))).entries).toHaveLength(1);
  expect(await readLogFile(padded(LOG_ENTRY, 4 * MIB + 1))).toMatchObject({
    entries: [],
    problems: [{ message: 'the file is larger than 4 MiB.' }],
  });
  const event = { event_type: 'work', summary: 'Commented', ours: { comment: 'x'.repeat(4 * MIB) } };
  expect(() => logFile({ id: ID, time: 0, actor: 'reviewer' }, [event])).toThrow('larger than 4 MiB');
});

test("a settings file, Stitch's or another tool's, may take 1 MiB and 2,000 tokens", async () => {
  const { root, write } = bareFolders();
  const readers = [
    (text) => write('.st.yml', text) && loadSettings({ env: { HOME: root }, root, stateDir: null }),
    (text) => readConfigFile(write('.stackit.yaml', text)),
  ];
  for (const read of readers) {
    expect((await read('trunk: main #'.padEnd(MIB))).trunk).toBe('main');
    await expect(read('trunk: main #'.padEnd(MIB + 1))).rejects.toThrow('larger than 1 MiB');
  }
  for (const read of [(text) => parseSettingsDocument('.st.yml', text), readers[1]]) {
    await expect(read(`a: ${list('x', 998)}`)).resolves.toBeDefined();
    await expect(read(`a: ${list('x', 999)}`).then(() => 'read')).rejects.toThrow(
      'too many entries, aliases or levels',
    );
  }
});

test("another tool's state may take 64 MiB, and must be an ordinary file", async () => {
  const { root, write } = bareFolders();
  const path = write('stacks.db', '');
  truncateSync(path, 64 * MIB);
  expect(readForeignFile(path).length).toBe(64 * MIB);
  truncateSync(path, 64 * MIB + 1);
  expect(() => readForeignFile(path)).toThrow('stacks.db: it is larger than 64 MiB.');

  symlinkSync(root, join(root, '.stackit.yaml'));
  await expect(readConfigFile(join(root, '.stackit.yaml'))).rejects.toThrow('it is not an ordinary file');
});

test('an ezstack stack may be 250 branches deep', () => {
  const { root, repo, write } = bareFolders();
  const read = (depth) => {
    const own = `{"stacks":{"one":{"root":"main","tree":${nested(depth, '{}')}}}}`;
    write('.ezstack/stacks.json', `{"version":5,"repos":{${JSON.stringify(root)}:${own}}}`);
    return READERS.ezstack.read({ repo });
  };
  expect(read(250).branches).toHaveLength(250);
  expect(() => read(251)).toThrow('nested more than 256 levels deep');
});

test('a stack has no limit on its depth: one of 20,000 branches is walked', () => {
  const names = ['main', ...Array.from({ length: 20_000 }, (_, n) => `part-${n}`)];
  const records = new Map(names.slice(1).map((name, n) => [name, { parsed: newMeta(names[n], A) }]));
  const heads = new Map(names.map((name) => [name, A]));
  const stacks = new Stacks(null, { trunks: new Map([['main', A]]), heads, records, renames: new Map() });

  expect(stacks.ancestorsOf(names.at(-1))).toHaveLength(19_999);
  expect(stacks.all()).toEqual(names.slice(1));
});
