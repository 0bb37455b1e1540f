import fc from 'fast-check';
import loadSqlite from 'sql.js/dist/sql-wasm-inline.js';
import { expect, test } from 'vitest';
import { READERS } from '../../src/importers/detect.js';
import { querySqlite } from '../../src/importers/sqlite.js';
import { damagedJson, damagedYaml, fuzz, mutatedBytes } from './mutations.js';
import { bareFolders } from './places.js';
import { A, METADATA } from './samples.js';

const { url } = METADATA.prInfo;
const pullRequest = { number: 12, permalink: url, merged: true };
const stackit = { ...METADATA, scope: 'ENG-12', branchType: 'user' };

/** The tool, the file or ref that is damaged, and what it holds, given the repository's folder. */
const RECORDS = [
  [
    'av',
    '.git/av/av.db',
    () => damagedJson({ branches: { api: { parent: { name: 'main', trunk: true, head: A }, pullRequest } } }),
  ],
  [
    'gh-stack',
    '.git/gh-stack',
    () =>
      damagedJson({
        schemaVersion: 1,
        stacks: [
          {
            trunk: { branch: 'main' },
            branches: [{ branch: 'api', head: A, pullRequest }, { branch: 'ui' }],
          },
        ],
      }),
  ],
  [
    'ezstack',
    '.ezstack/stacks.json',
    (root) =>
      damagedJson({
        version: 5,
        repos: {
          [root]: {
            stacks: { one: { root: 'main', tree: { api: { ui: {} } } } },
            branches: { api: { pr_url: url, pr_state: 'OPEN' } },
          },
        },
      }),
  ],
  [
    'graphite',
    '.git/.graphite_pr_info',
    () =>
      damagedJson({
        prInfos: [
          { headRefName: 'api', prNumber: 12, url },
          { headRefName: 'api', prNumber: 3 },
        ],
      }),
  ],
  [
    'graphite',
    '.git/.graphite_repo_config',
    () => damagedJson({ trunk: 'main', trunks: [{ name: 'main' }] }),
  ],
  ['graphite', 'refs/branch-metadata/api', () => damagedJson(METADATA)],
  ['stackit', 'refs/stackit/metadata/api', () => damagedJson(stackit)],
  ['stackit', '.stackit.yaml', () => damagedYaml('trunk: main\nsubmit:\n  footer: true\n')],
  [
    'git-town',
    'git-town.toml',
    () => mutatedBytes('[branches]\nmain = "main"\nperennials = ["qa"]\n', [...'[]{.=', '__proto__']),
  ],
];

test.each(RECORDS)(
  'what %s keeps in %s is refused when damaged, or gives plain branches',
  async (tool, place, inputs) => {
    const { root, repo, write } = bareFolders();
    await fuzz(200, inputs(root), async (blob) => {
      const refs = new Map([
        ['refs/branch-metadata/api', { oid: A, blob: Buffer.from(JSON.stringify(METADATA)) }],
      ]);
      if (place.startsWith('refs/')) refs.set(place, { oid: A, blob });
      else write(place, blob);
      const { trunks, branches } = await READERS[tool].read({
        repo,
        refs,
        config: new Map(),
        branchNames: ['qa'],
      });
      const texts = branches.flatMap(({ name, parent, base, ticket, pr }) => [
        name,
        parent,
        base ?? '',
        ticket ?? '',
        pr?.url ?? '',
      ]);
      expect([...trunks, ...texts].filter((text) => typeof text !== 'string')).toEqual([]);
      expect(branches.every(({ pr }) => !pr || Number.isSafeInteger(pr.number))).toBe(true);
    });
  },
);

const PAGE = 512;

/** A log whose checksums are right, so that its other numbers are believed. */
function writeAheadLog(pageSize: number, frames: { page: number; pages: number; data: Buffer }[]) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  let [first, second] = [0, 0];
  const checksum = (bytes: Buffer) => {
    for (let at = 0; at < bytes.length; at += 8) {
      first = (first + bytes.readUInt32BE(at) + second) >>> 0;
      second = (second + bytes.readUInt32BE(at + 4) + first) >>> 0;
    }
    return words(first, second);
  };
  const header = words(0x377f0683, 3007000, pageSize, 0, 1, 2);
  const parts = [header, checksum(header)];
  for (const { page, pages, data } of frames)
    parts.push(words(page, pages, 1, 2), checksum(Buffer.concat([words(page, pages), data])), data);
  return Buffer.concat(parts);
}

test('a damaged SQLite database or write-ahead log is refused, or gives rows', async () => {
  const { Database } = await loadSqlite();
  const [old, now] = ['old', 'new'].map((name) => {
    const database = new Database();
    database.run(
      `PRAGMA page_size = ${PAGE}; CREATE TABLE branches (name); INSERT INTO branches VALUES ('${name}')`,
    );
    const image = Buffer.from(database.export());
    database.close();
    return image;
  });
  const { write } = bareFolders();
  const query = (file, log) => {
    write('stacks.db-wal', log);
    return querySqlite(write('stacks.db', file), 'SELECT * FROM branches');
  };
  const data = now.subarray(PAGE);
  const sound = writeAheadLog(PAGE, [{ page: 2, pages: 2, data }]);
  expect(await query(old, sound)).toEqual([{ name: 'new' }]);

  const number = fc.constantFrom(0, 1, 2, 3, 2 ** 31, 2 ** 32 - 1);
  const frames = fc.array(fc.record({ page: number, pages: number, data: fc.constant(data) }), {
    maxLength: 3,
  });
  const pageSize = fc.constantFrom(PAGE, PAGE, PAGE, 0, 1, PAGE - 1, 2 ** 32 - 1);
  const inputs = fc.oneof(
    fc.tuple(mutatedBytes(old), fc.constant(sound)),
    fc.tuple(fc.constant(old), mutatedBytes(sound)),
    fc.tuple(
      fc.constant(old),
      fc.tuple(pageSize, frames).map((parts) => writeAheadLog(...parts)),
    ),
  );
  await fuzz(300, inputs, async ([file, log]) => expect(await query(file, log)).toBeInstanceOf(Array));
});
