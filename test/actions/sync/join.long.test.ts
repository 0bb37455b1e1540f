import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { amend, team } from './team.js';

const LINES = 'one\n\n\n\n\n\n\n\ntwo\n';
const start = (remote: 'GitHub' | 'a plain remote' = 'a plain remote') =>
  team(remote, async (repo) => {
    await repo.branch('api', { 'api.txt': LINES });
    await repo.stack('ui');
    repo.git('switch', 'api');
  });
const commits = (repo: Clone) => repo.subjects('origin/main..ui').reverse();

test('a commit on each side is joined, and the next push only adds to the remote', async () => {
  const { repo, others } = await start();
  others.commit('api', 'Theirs');
  repo.commit('Ours');
  const theirs = repo.origin.head('api');

  expect((await repo.json('submit', '--no-pr')).error.hints[0]).toContain('st sync');
  const { data, warnings } = await repo.json('sync');
  await repo.st('submit', '--no-pr');

  expect(data.joined).toMatchObject([{ branch: 'api' }]);
  expect(warnings).toEqual([]);
  expect(commits(repo)).toEqual(['Add api', 'Theirs', 'Ours', 'Add ui']);
  expect(repo.origin.head('api~')).toBe(theirs);
});

test('an amend here meets a commit and a restack there, with no duplicate and no warning', async () => {
  const { repo, others } = await start();
  others.commit('api', 'Theirs');
  others.change('ui', (colleague) => colleague.git('rebase', 'api'));
  repo.write({ 'api.txt': LINES.replace('one', 'ours') });
  await repo.st('modify', '-a');

  expect((await repo.json('sync')).warnings).toEqual([]);
  expect((await repo.json('submit', '--no-pr')).warnings).toEqual([]);

  expect(commits(repo)).toEqual(['Add api', 'Theirs', 'Add ui']);
  expect(repo.origin.git('show', 'ui:api.txt')).toMatch(/^ours/);
});

test('two amends of one commit become one', async () => {
  const { repo, others } = await start();
  others.change('api', (colleague) => amend(colleague, { 'api.txt': LINES.replace('two', 'theirs') }));
  amend(repo, { 'api.txt': LINES.replace('one', 'ours') });

  await repo.st('sync');

  expect(commits(repo)).toEqual(['Add api', 'Add ui']);
  expect(repo.read('api.txt')).toMatch(/^ours\n+theirs\n$/);
});

test('a commit that the remote dropped stays dropped under a new one here, and is named', async () => {
  const { repo, others } = await start();
  repo.commit('Unwanted');
  await repo.st('submit', '--no-pr');
  others.change('api', (colleague) => colleague.git('reset', '--hard', 'HEAD~'));
  repo.commit('Ours');

  expect((await repo.json('sync')).warnings.join()).toContain('Unwanted');

  expect(commits(repo)).toEqual(['Add api', 'Ours', 'Add ui']);
});

test('a commit here goes on top of a child that was restacked there after its parent was squashed', async () => {
  const { repo, others } = await start('GitHub');
  repo.commitOn('ui', 'Ours');
  others.land('api');
  repo.github.editPull('ui', { base: 'main' });
  others.change('ui', (colleague) => colleague.git('rebase', '--onto', 'origin/main', 'origin/api'));

  expect((await repo.json('sync')).warnings).toEqual([]);

  expect(commits(repo)).toEqual(['Add ui', 'Ours']);
  expect(repo.head('ui~')).toBe(repo.origin.head('ui'));
});

test.each([
  ['a commit', (repo: Clone, files) => repo.commit('Ours', files), ['Add api', 'Theirs', 'Ours', 'Add ui']],
  ['an amend', amend, ['Add api', 'Theirs', 'Add ui']],
])('%s that conflicts is reported, and --resolve pauses at it', async (_, change, expected) => {
  const { repo, others } = await start();
  others.commit('api', 'Theirs', { 'api.txt': 'theirs\n' });
  change(repo, { 'api.txt': 'ours\n' });
  await repo.st('restack');
  const before = repo.refs();

  const { code, error } = await repo.json('sync');
  expect([code, error.details.diverged[0].files]).toEqual([9, ['api.txt']]);
  expect(error.hints[0]).toContain('st sync --resolve');
  await repo.run('sync', '--resolve');
  await repo.st('abort');
  expect(repo.refs()).toEqual(before);

  expect((await repo.json('sync', '--resolve')).error.details.paused).toBe(true);
  repo.write({ 'api.txt': 'both\n' });
  expect((await repo.json('continue', '--all')).warnings).toEqual([]);
  await repo.st('submit', '--no-pr');

  expect(commits(repo)).toEqual(expected);
  expect(repo.origin.git('show', 'ui:api.txt')).toBe('both');
});

test('with the merge strategy the two sides are merged, and no push is forced', async () => {
  const { repo, others } = await start();
  await repo.st('config', 'set', 'restack.strategy', 'merge');
  others.commit('api', 'Theirs');
  repo.commit('Ours');
  const sides = [repo.head('api'), repo.origin.head('api')];
  repo.origin.git('config', 'receive.denyNonFastForwards', 'true');

  await repo.st('sync');
  await repo.st('submit', '--no-pr');

  expect([repo.origin.head('api^1'), repo.origin.head('api^2')]).toEqual(sides);
});
