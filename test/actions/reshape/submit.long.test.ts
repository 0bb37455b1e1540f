import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { pullsOf } from '../submit/observe.js';

test.each([
  ['reorder db ui api', { db: 'main', ui: 'db', api: 'ui' }],
  ['reorder api db ui', { api: 'main', db: 'api', ui: 'db' }],
  ['reorder api ui db', { api: 'main', ui: 'api', db: 'ui' }],
  ['reorder ui db api', { ui: 'main', db: 'ui', api: 'db' }],
  ['reorder ui api db', { ui: 'main', api: 'ui', db: 'api' }],
  ['move api --onto main', { db: 'main', api: 'main', ui: 'api' }],
  ['move db --onto ui --only', { api: 'main', ui: 'api', db: 'ui' }],
  ['detach api', { db: 'main', api: 'main', ui: 'db' }],
  ['split ui --at ui~1=part', { db: 'main', api: 'db', part: 'api', ui: 'part' }],
  ['split ui --file More.txt=part', { db: 'main', api: 'db', part: 'api', ui: 'part' }],
  ['split ui --pick 1=part --siblings', { db: 'main', api: 'db', part: 'api', ui: 'api' }],
])('submit after `%s` leaves every PR open on the right base', async (command, parents) => {
  const repo = await scene().stack('db', 'api', 'ui').commit('More').submitted();

  await repo.st(...command.split(' '));
  await repo.st('submit', '--all');

  const expected = Object.entries(parents).map(([name, parent]) => `${name} → ${parent} open`);
  expect(pullsOf(repo).sort()).toEqual(expected.sort());
  for (const name of Object.keys(parents)) expect(repo.origin.head(name)).toBe(repo.head(name));
});

test('rename --push says that the PR will close, and then keeps the one above it open', async () => {
  const repo = await scene().stack('api', 'ui').submitted();

  const asked = await repo.run('rename', 'core', '--branch', 'api', '--push');
  expect([asked.code, asked.stderr]).toEqual([5, expect.stringContaining('closes #1')]);
  expect(repo.branches()).toEqual(['api', 'main', 'ui']);

  await repo.st('rename', 'core', '--branch', 'api', '--push', '--yes');
  await repo.st('submit');
  expect(repo.origin.branches()).toEqual(['core', 'main', 'ui']);
  expect(pullsOf(repo)).toEqual(['api → main closed', 'ui → core open', 'core → main open']);
});

test.each([
  ['fold api', ['db → main open', 'api → db merged', 'ui → db open']],
  ['fold api --keep', ['db → main open', 'api → main open', 'ui → api open']],
])('submit after `%s` does what its warning said', async (command, pulls) => {
  const repo = await scene().stack('db', 'api', 'ui').submitted();

  await repo.st(...command.split(' '));
  await repo.st('submit');

  expect(pullsOf(repo)).toEqual(pulls);
});
