import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { editMetadata } from '../graph/records.js';
import { conflictingStack, isRebasing, resolve } from './conflicting-stack.js';

const namesOf = ({ restacked }) => restacked.map(({ branch }) => branch);

test('each scope takes its part of a tree of stacks, parents first', async () => {
  const repo = await scene().stack('api', 'ui', 'docs');
  await repo.branch('cli', { cli: 'cli\n' }, '--parent', 'api');
  await repo.branch('other', { other: 'other\n' }, '--parent', 'main');
  repo.commitOn('api', 'More api');
  repo.commitOn('main', 'News');
  repo.git('switch', 'ui');
  const before = repo.refs();
  const planned = async (...flags) => namesOf((await repo.json('restack', '--dry-run', ...flags)).data);

  expect(await planned('--only')).toEqual(['ui']);
  expect(await planned('--upstack')).toEqual(['ui', 'docs']);
  expect(await planned('--downstack')).toEqual(['api', 'ui']);
  expect(await planned()).toEqual(['api', 'ui', 'docs']);
  expect(await planned('--branch', 'api')).toEqual(['api', 'cli', 'ui', 'docs']);
  expect(repo.refs()).toEqual(before);

  expect(namesOf((await repo.json('restack', '--all')).data)).toEqual(['api', 'cli', 'ui', 'docs', 'other']);
  expect(repo.subjects('docs')).toEqual(['Add docs', 'Add ui', 'More api', 'Add api', 'News', 'Start']);
  expect(repo.subjects('cli')).toEqual(['Add cli', 'More api', 'Add api', 'News', 'Start']);
});

test('a dry run reports a conflict and opens no rebase', async () => {
  const repo = await conflictingStack();
  const before = repo.refs();

  const { code, stderr } = await repo.run('restack', '--dry-run');

  expect([code, repo.refs(), isRebasing(repo)]).toEqual([3, before, false]);
  expect(stderr).toMatch(/ui conflicts with main in page.txt.*Nothing was changed/s);
});

test('uncommitted changes are carried along, and refuse the restack when they collide', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'News', { news: 'main\n' });
  repo.write({ 'api.txt': 'draft\n', news: 'mine\n' });
  const before = repo.refs();

  expect([(await repo.run('restack')).code, repo.refs(), repo.read('news')]).toEqual([9, before, 'mine\n']);
  repo.write({ news: null });
  await repo.st('restack');

  expect([repo.status(), repo.read('news')]).toEqual([[' M api.txt'], 'main\n']);
});

test('a frozen branch stays where it is, with its children on it', async () => {
  const repo = await scene().stack('api', 'ui', 'docs');
  editMetadata(repo, 'ui', { frozen: true });
  repo.commitOn('ui', 'More ui');
  repo.commitOn('main', 'News');

  const { data, warnings } = await repo.json('restack');

  expect(namesOf(data)).toEqual(['api', 'docs']);
  expect(warnings).toEqual(['ui is frozen, so it was not restacked.']);
  expect(repo.subjects('docs')).toEqual(['Add docs', 'More ui', 'Add ui', 'Add api', 'Start']);
});

test("a branch that merged its parent in does not replay the parent's commits", async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'First news', { news: 'first\n' });
  repo.git('merge', '--no-edit', 'main');
  repo.commitOn('main', 'Second news', { news: 'second\n' });

  await repo.st('restack');

  expect(repo.subjects('api')).toEqual(['Add api', 'Second news', 'First news', 'Start']);
});

test('post-rewrite hears of each commit once, across a conflict', async () => {
  const repo = await conflictingStack();
  repo.hook('post-rewrite', 'sed "s/^/$1 /" >> ../rewritten');
  const branches = ['api', 'ui', 'docs'];
  const before = branches.map((branch) => repo.head(branch));

  await repo.run('restack');
  resolve(repo);
  await repo.st('continue');

  const lines = branches.map((branch, index) => `rebase ${before[index]} ${repo.head(branch)}\n`);
  expect(repo.read('../rewritten')).toBe(lines.join(''));
});

test('a SHA-256 repository is restacked in memory and through a conflict', async () => {
  const repo = await scene();
  rmSync(repo.path('.git'), { recursive: true });
  repo.git('init', '--object-format=sha256');
  repo.commit('Start', { 'README.md': '# Shop\n', 'src/a': 'a\n' });
  await repo.branch('api', { 'src/api': 'api\n' });
  await repo.stack('ui');
  repo.commitOn('main', 'News', { 'src/news': 'news\n', 'ui.txt': 'main\n' });

  expect((await repo.run('restack')).code).toBe(3);
  resolve(repo, 'ui.txt');
  await repo.st('continue');

  expect(repo.files('ui')).toEqual(['README.md', 'src/a', 'src/api', 'src/news', 'ui.txt']);
  expect(repo.head()).toHaveLength(64);
  expect(repo.git('fsck', '--strict', '--no-dangling')).toBe('');
});
