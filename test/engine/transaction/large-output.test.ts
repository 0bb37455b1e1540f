import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test('a move lists more than a megabyte of paths', async () => {
  const repo = await scene().stack('api');
  const folder = Array(4).fill('f'.repeat(200)).join('/');
  repo.git('switch', '--quiet', 'main');
  repo.write(
    Object.fromEntries(Array.from({ length: 1400 }, (_, index) => [`${folder}/${index}`, 'same\n'])),
  );
  repo.git('add', '.');
  repo.git('commit', '--quiet', '--message', 'Add many');
  repo.git('switch', '--quiet', 'api');
  repo.write({ [`${folder}/999`]: 'mine\n', '.git/info/exclude': '999' });

  expect((await repo.json('restack')).error.details.files).toEqual([`${folder}/999`]);
  repo.write({ [`${folder}/999`]: null });
  await repo.st('restack');

  expect([repo.read(`${folder}/999`), repo.status()]).toEqual(['same\n', []]);
});

test('a landed change of several megabytes is recognised by its patch', async () => {
  const big = Array.from({ length: 300_000 }, (_, index) => `line ${index}\n`).join('');
  const repo = await scene();
  await repo.branch('api', { 'big.txt': big });
  repo.git('switch', '--quiet', 'main');
  repo.commit('Move on');
  repo.commit('Squash api', { 'big.txt': big });
  repo.commit('Shrink it', { 'big.txt': 'small\n' });

  await repo.st('sync');

  expect(repo.branches()).toEqual(['main']);
});
