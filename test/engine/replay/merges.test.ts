import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amendMerge, mergeResolving, page, withMergedEdit } from './merged-stacks.js';

test('an edit that was amended into a merge survives a restack, in a commit that says so', async () => {
  const repo = await withMergedEdit();
  repo.commitOn('main', 'Later news');

  const { warnings } = await repo.json('restack');

  expect(warnings).toEqual([]);
  expect(repo.subjects('main..api')).toEqual([
    `Keep the changes made in "Merge branch 'main' into api"`,
    'Add api',
  ]);
  expect(repo.files('api')).toEqual(['Later-news.txt', 'News.txt', 'README.md', 'api.txt', 'edit.txt']);
});

test('modify on a merge adds a commit, and says so', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'News');
  repo.git('merge', '--no-edit', 'main');
  const merge = repo.head();
  repo.write({ 'edit.txt': 'edit\n' });

  const { data, warnings } = await repo.json('modify', '-a');

  expect([data.amended, repo.head('api~'), repo.subjects('api~..api')]).toEqual([
    false,
    merge,
    ['Update api'],
  ]);
  expect(warnings).toEqual([expect.stringContaining('is a merge')]);
});

test('a conflict that a merge resolved is not asked again, and each commit keeps its own part', async () => {
  const repo = await scene()
    .commit('Add the page', { page: page() })
    .also((repo) => repo.branch('api', { page: page({ 1: 'api' }) }))
    .commit('Edit the end', { page: page({ 1: 'api', 9: 'end' }) });
  repo.commitOn('main', 'Clash', { page: page({ 1: 'main' }) });
  mergeResolving(repo, 'main', { page: page({ 1: 'both', 9: 'end' }) });
  repo.commitOn('main', 'Edit the middle', { page: page({ 1: 'main', 5: 'middle' }) });

  await repo.st('restack');

  expect(repo.subjects('main..api')).toEqual(['Edit the end', 'Add api']);
  expect(`${repo.git('show', 'api~:page')}\n`).toBe(page({ 1: 'both', 5: 'middle' }));
  expect(repo.read('page')).toBe(page({ 1: 'both', 5: 'middle', 9: 'end' }));
});

test('a new conflict is asked once, and the branch then has its commits back', async () => {
  const repo = await scene()
    .commit('Add the page', { page: page() })
    .also((repo) => repo.branch('api', { page: page({ 1: 'first' }), first: 'first\n' }))
    .commit('Second', { page: page({ 1: 'second' }), second: 'second\n' });
  repo.commitOn('main', 'News');
  repo.git('merge', '--no-edit', 'main');
  amendMerge(repo, { 'edit.txt': 'edit\n' });
  await repo.stack('ui');
  repo.commitOn('main', 'Clash', { page: page({ 1: 'main' }) });
  const before = repo.refs();

  expect(await repo.json('restack')).toMatchObject({ code: 3, error: { details: { files: ['page'] } } });
  repo.write({ page: page({ 1: 'both' }) });
  const { code, warnings } = await repo.json('continue', '-a');

  expect([code, warnings]).toEqual([0, []]);
  expect(repo.subjects('main..ui')).toEqual([
    'Add ui',
    expect.stringMatching(/^Keep the/),
    'Second',
    'Add api',
  ]);
  expect([repo.read('page'), repo.read('edit.txt'), repo.status()]).toEqual([
    page({ 1: 'both' }),
    'edit\n',
    [],
  ]);
  await repo.st('undo');
  expect(repo.refs()).toEqual(before);
});

test('trunk that a branch merged past its parent stays merged, until the parent has it too', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'News', { news: 'first\n', gone: 'soon\n' });
  repo.git('merge', '--no-edit', 'main');
  amendMerge(repo, { 'edit.txt': 'edit\n' });
  repo.commitOn('api', 'More api');

  await repo.st('restack', '--only');
  expect(repo.git('diff', '--name-only', 'main...ui')).toBe('More-api.txt\napi.txt\nedit.txt\nui.txt');

  repo.commitOn('main', 'Later news', { news: 'second\n', gone: null });
  await repo.st('restack');
  expect(repo.git('diff', '--name-only', 'api', 'ui')).toBe('edit.txt\nui.txt');
  expect(repo.git('rev-list', '--merges', 'ui')).toBe('');
});

test('a parent that was merged in, and then amended with plain git, is still told from the branch', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('api', 'More api', { more: 'first\n' });
  repo.git('merge', '--no-edit', 'api');
  amendMerge(repo, { 'edit.txt': 'edit\n' });
  repo.git('switch', 'api');
  repo.write({ more: 'second\n' });
  repo.git('commit', '--all', '--amend', '--no-edit');

  await repo.st('restack');

  expect(repo.git('diff', '--name-only', 'api', 'ui')).toBe('edit.txt\nui.txt');
});
