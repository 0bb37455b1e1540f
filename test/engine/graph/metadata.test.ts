import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { editMetadata, writeMetadata } from './records.js';

test.each([
  { number: 7, state: 'OPEN', isDraft: false, reviewDecision: 'APPROVED' },
  { number: 0, state: '', title: 'Not opened yet' },
])('a stack that stax wrote works at once, and keeps unknown fields (case %#)', async (prInfo) => {
  const repo = await scene();
  const record = {
    parentBranchName: 'main',
    parentBranchRevision: repo.head(),
    prInfo,
    notes: { mine: [1] },
  };
  repo.git('switch', '--create', 'api');
  repo.commit('Add api');
  writeMetadata(repo, 'api', record);
  const untouched = repo.refs();
  await repo.st('restack');
  expect(repo.refs()).toEqual(untouched);

  repo.commitOn('main', 'News');
  await repo.st('restack');

  expect(repo.subjects('api')).toEqual(['Add api', 'News', 'Start']);
  expect(repo.metadata('api')).toMatchObject({ ...record, parentBranchRevision: repo.head('main') });
});

test.each([
  ['not JSON', (repo) => writeMetadata(repo, 'ui', '{"parent'), 'it is not a JSON object'],
  [
    'of a wrong type',
    (repo) => editMetadata(repo, 'ui', { frozen: 'no' }),
    'its frozen is not of type boolean',
  ],
  ['newer', (repo) => editMetadata(repo, 'ui', { stitchVersion: 3 }), 'it has format version 3'],
  ['cyclic', (repo) => editMetadata(repo, 'ui', { parentBranchName: 'ui' }), 'its parents form a cycle'],
])('metadata that is %s is reported by name and left as it is', async (_, damage, reason) => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'News');
  damage(repo);
  const record = repo.head('refs/branch-metadata/ui');
  const message = `The metadata of ui cannot be used: ${reason}`;

  const refused = await repo.json('restack');
  expect([refused.code, refused.error.message]).toEqual([1, expect.stringContaining(message)]);
  expect((await repo.st('ls')).stderr).toContain(message);
  expect((await repo.st('restack', '--all')).stderr).toContain(message);

  expect(repo.head('api~')).toBe(repo.head('main'));
  expect(repo.head('refs/branch-metadata/ui')).toBe(record);
});

test('every branch of a longer cycle is named', async () => {
  const repo = await scene().stack('api', 'ui');
  editMetadata(repo, 'api', { parentBranchName: 'ui' });

  const { warnings } = await repo.json('ls');

  expect(warnings).toEqual([expect.stringContaining('of api'), expect.stringContaining('of ui')]);
});
