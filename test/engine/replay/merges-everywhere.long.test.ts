import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { mergeResolving, mergeWithEdit, page, withMergedEdit } from './merged-stacks.js';

/** main <- api <- ui <- docs, where ui resolved a conflict with api in a merge, and added `edit.txt` in another. */
function resolvedStack() {
  return scene()
    .commit('Add the page', { page: page() })
    .stack('api')
    .also((repo) => repo.branch('ui', { page: page({ 1: 'ui' }), 'ui.txt': 'ui\n' }))
    .also((repo) => repo.commitOn('api', 'Clash', { page: page({ 1: 'api' }) }))
    .also((repo) => mergeResolving(repo, 'api', { page: page({ 1: 'both' }) }))
    .also((repo) => repo.commitOn('api', 'More api'))
    .also((repo) => mergeWithEdit(repo, 'api'))
    .stack('docs');
}

test.each([
  ['restack', 'docs'],
  ['sync', 'docs'],
  ['modify -a --into api', 'docs'],
  ['modify -a --into ui', 'docs'],
  ['absorb -a', 'docs'],
  ['squash ui', 'docs'],
  ['fold ui', 'docs'],
  ['fold docs', 'ui'],
  ['rename web --branch ui', 'docs'],
  ['reorder docs ui', 'ui'],
  ['split --branch ui --file edit.txt=edit', 'docs'],
  ['split --branch ui --hunk --pick 1=edit', 'docs'],
  ['split --branch ui --at ui~2=first', 'docs'],
  ['create between --parent api --insert', 'docs'],
  ['merge --local --method squash', 'main'],
  ['merge --local --method rebase', 'main'],
  ['merge --local --method merge', 'main'],
])('st %s keeps what merges resolved and added', async (command, top) => {
  const repo = await resolvedStack();
  repo.commitOn('main', 'News');
  if (command.includes(' -a')) repo.write({ 'api.txt': 'amended\n' });

  const { stderr } = await repo.st(...command.split(' '));
  await repo.st('restack', '--all');

  expect(stderr).not.toMatch(/no longer has|drop/);
  expect(`${repo.git('show', `${top}:page`)}\n`).toBe(page({ 1: 'both' }));
  expect(repo.files(top)).toEqual(expect.arrayContaining(['News.txt', 'edit.txt', 'ui.txt', 'docs.txt']));
});

test('a branch that is moved leaves behind the parent that it merged, and keeps its edit', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('api', 'More api');
  mergeWithEdit(repo, 'api');

  await repo.st('move', '--onto', 'main');

  expect(repo.files('ui')).toEqual(['README.md', 'edit.txt', 'ui.txt']);
});

test('squash keeps trunk merged where the parent lacks it', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'News');
  mergeWithEdit(repo, 'main');

  await repo.st('squash');
  await repo.st('restack');

  expect(repo.git('diff', '--name-only', 'api', 'ui')).toBe('edit.txt\nui.txt');
  expect(repo.subjects('api..ui')).toEqual(['Add ui']);
});

test('a branch whose only commit is a merge lands its edit', async () => {
  const repo = await scene().also((repo) => repo.st('create', 'api'));
  repo.commitOn('main', 'News');
  repo.git('merge', '--no-ff', '--no-commit', 'main');
  repo.commit('Merge and edit', { 'edit.txt': 'edit\n' });

  await repo.st('merge', '--local');

  expect(repo.files('main')).toContain('edit.txt');
});

test.each(['cascade', 'together', 'fast-forward'])(
  'merging by the %s strategy gives trunk what each PR held, and clears the branches away',
  async (strategy) => {
    const repo = await resolvedStack().submitted();

    const { code, warnings } = await repo.json(
      'merge',
      '--strategy',
      strategy,
      '--interval',
      '0.05',
      '--settle',
      '0',
    );

    expect([code, warnings, repo.branches()]).toEqual([0, [], ['main']]);
    expect(repo.origin.files('main')).toContain('edit.txt');
    expect(repo.read('page')).toBe(page({ 1: 'both' }));
  },
);

test('a branch that was only straightened here still counts as what its PR holds', async () => {
  const repo = await resolvedStack().submitted();
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('push');
  await repo.st('sync');

  const { code, warnings } = await repo.json('merge', '--interval', '0.05', '--settle', '0');

  expect([code, warnings, repo.branches()]).toEqual([0, [], ['main']]);
  expect([repo.read('page'), repo.read('edit.txt')]).toEqual([page({ 1: 'both' }), 'edit\n']);
});

test("sync takes a colleague's commit on a branch that was only straightened here", async () => {
  const repo = await withMergedEdit()
    .pushed()
    .also((repo) => repo.commitOn('main', 'Later news'))
    .also((repo) => repo.git('push', 'origin', 'main'))
    .also((repo) => repo.st('restack'));
  const colleague = repo.clone('colleague', '--branch', 'api');
  colleague.commit('Help');
  colleague.git('push');

  const { code, warnings } = await repo.json('sync');

  expect([code, warnings]).toEqual([0, []]);
  expect(repo.git('diff', '--name-only', 'main', 'api')).toBe('Help.txt\napi.txt\nedit.txt');
});

test('an edit in a merge that was made on the remote survives sync, and submit does not overwrite it', async () => {
  const repo = await scene().stack('api').pushed();
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('switch', 'api');
  mergeWithEdit(colleague, 'main');
  colleague.commitOn('main', 'Later news');
  colleague.git('push', '--all');

  expect((await repo.run('submit', '--no-pr')).code).toBe(9);
  await repo.st('sync');
  const { warnings } = await repo.json('submit', '--no-pr');

  expect(warnings).toEqual([]);
  expect(repo.origin.git('diff', '--name-only', 'main', 'api')).toBe('api.txt\nedit.txt');
});

test('sync keeps both sides of a branch that diverged by a merge on the remote', async () => {
  const repo = await scene().stack('api').pushed().commit('Mine');
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('switch', 'api');
  mergeWithEdit(colleague, 'main');
  colleague.git('push', '--all');

  await repo.st('sync');
  await repo.st('submit', '--no-pr');

  expect(repo.origin.git('diff', '--name-only', 'main', 'api')).toBe('Mine.txt\napi.txt\nedit.txt');
});

/** The PR holds the tip of trunk, so nothing calls for a restack. */
const submittedWithMergedEdit = () => withMergedEdit().submitted();

test('a PR that the forge will rebase first has the edit in its merge made a commit', async () => {
  const repo = await submittedWithMergedEdit();

  const { code, warnings } = await repo.json(
    'merge',
    '--method',
    'rebase',
    '--interval',
    '0.05',
    '--settle',
    '0',
  );

  expect([code, warnings, repo.branches()]).toEqual([0, [], ['main']]);
  expect(repo.origin.files('main')).toContain('edit.txt');
});

test('sync keeps a branch whose merge the forge left out, and a restack saves the edit', async () => {
  const repo = await submittedWithMergedEdit();
  await repo.github.merge(1, 'rebase');

  const { warnings } = await repo.json('sync');
  await repo.st('restack', '--branch', 'api');

  expect(warnings).toEqual([expect.stringContaining('kept for 1 commit that did not')]);
  expect(repo.git('diff', '--name-only', 'main', 'api')).toBe('edit.txt');
});

test("an edit in a colleague's merge stays theirs, and is not said to be dropped", async () => {
  const repo = await scene().stack('api').pushed();
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('switch', 'api');
  mergeWithEdit(colleague, 'main');
  colleague.git('commit', '--amend', '--no-edit', '--author', 'Colleague <colleague@example.com>');
  colleague.git('push', '--all');
  repo.commit('Mine', { 'api.txt': 'better\n' });
  repo.git('pull', '--no-rebase', '--no-edit');
  await repo.st('submit', '--no-pr');
  colleague.commitOn('main', 'Later news');
  colleague.git('push', 'origin', 'main');

  await repo.st('sync');

  expect(repo.git('log', '--format=%an', '--', 'edit.txt')).toBe('Colleague');
  expect((await repo.json('submit', '--no-pr')).warnings).toEqual([]);
});

test('skipping the pick that holds a whole branch is said to drop all of it', async () => {
  const repo = await withMergedEdit();
  repo.commitOn('main', 'Clash', { 'api.txt': 'main\n' });

  expect((await repo.json('restack')).error.message).toContain('The whole branch, from "Add api" on');
  repo.git('rebase', '--skip');

  expect((await repo.json('continue')).warnings).toEqual([
    expect.stringMatching(/no longer has .*Merge branch.*Add api/),
  ]);
});
