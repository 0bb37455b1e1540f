import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, apiWithDebug, expectStacksForTwoRounds, Others, REMOTES, team } from './team.js';

describe.each(REMOTES)('with %s', (remote) => {
  test('branches with no commits survive, wherever they stand', async () => {
    const { repo, others } = await team(remote, (repo) => repo.stack('api'));
    await repo.st('create', 'on-api');
    await repo.st('create', 'on-main', '--parent', 'main');
    await repo.st('create', 'pulled', '--parent', 'main');
    repo.git('push', 'origin', 'on-api', 'on-main');
    others.land('api');
    repo.git('pull', '--ff-only', 'origin', 'main');

    expect((await repo.json('sync')).data.deleted).toEqual(['api']);

    const empty = { 'on-api': ['main'], 'on-main': ['main'], pulled: ['main'] };
    await expectStacksForTwoRounds({ repo, others }, empty);
    expect(repo.origin.branches()).toEqual(['api', 'main', 'on-api', 'on-main']);
  });

  test('a new branch with the name of a merged one is not cleaned up', async () => {
    const { repo, others } = await team(remote, (repo) => repo.stack('fix'));
    others.land('fix');
    await repo.st('sync');
    await repo.st('create', 'fix');
    await repo.st('sync');
    repo.commit('Fix more');

    await repo.st('sync');

    expect(repo.metadata('fix').prInfo).toBeUndefined();
    await expectStacksForTwoRounds({ repo, others }, { fix: ['main', 'Fix more'] });
  });

  test('nor is one that was deleted and made again with plain git', async () => {
    const { repo, others } = await team(remote, (repo) => repo.stack('fix'));
    others.land('fix');
    others.deleteBranch('fix');
    repo.git('switch', 'main');
    repo.git('pull', '--ff-only');
    repo.git('branch', '-D', 'fix');
    repo.git('switch', '--create', 'fix');

    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, { fix: ['main'] });
  });

  test('a child that reverts its parent has not landed, before or after the parent does', async () => {
    const { repo, others } = await team(remote, apiWithDebug);
    await repo.branch('revert', { 'api.txt': null, 'debug.txt': null });
    await repo.st('down');
    await repo.branch('tidy', { 'debug.txt': null });
    others.commit('main', 'Unrelated');

    expect((await repo.json('sync')).data.landed).toEqual([]);
    others.land('api');
    expect((await repo.json('sync')).data.landed).toEqual(['api']);

    const children = { revert: ['main', 'Add revert'], tidy: ['main', 'Add tidy'] };
    await expectStacksForTwoRounds({ repo, others }, children);
  });
});

test('a closed PR has not landed', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api', 'ui'));
  repo.github.closePull('api');

  await repo.st('sync');

  expect(repo.metadata('api').prInfo.state).toBe('CLOSED');
  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Add api'], ui: ['api', 'Add ui'] });
  expect(repo.origin.branches()).toEqual(['api', 'main', 'ui']);
});

test("a stranger's PRs from a fork's branch of the same name are not this branch's", async () => {
  const repo = await scene().withGitHub().stack('fix');
  const others = new Others(repo);
  const fork = join(repo.world.root, 'fork.git');
  repo.git('clone', '--bare', repo.origin.dir, fork);
  repo.github.addFork({ gitDir: fork, repo: 'stranger/shop' });
  const stranger = others.on('main');
  stranger.commit('Fix something else');
  stranger.git('push', fork, 'HEAD:refs/heads/fix');
  repo.github.openPull({ head: 'stranger:fix' });
  await repo.st('submit', '--no-pr');

  await repo.st('sync');
  expect(repo.metadata('fix').prInfo).toBeUndefined();
  repo.github.merge('stranger:fix');
  await repo.st('sync');

  await expectStacksForTwoRounds({ repo, others }, { fix: ['main', 'Add fix'] });
});

test('a pushed commit that was left out of the merged PR is kept', async () => {
  const { repo, others } = await team('GitHub', async (repo) => {
    await repo.stack('api');
    repo.commit('Left out');
  });
  others.change('api', (colleague) => {
    colleague.git('reset', '--hard', 'HEAD~');
    colleague.commit('Instead');
  });
  others.land('api');

  await repo.st('sync');

  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Left out'] }, { left: ['api'] });
});

test('a child that takes back part of its parent is not carried off by another version of the parent', async () => {
  const repo = await scene().also(apiWithDebug);
  await repo.branch('tidy', { 'debug.txt': null });
  repo.commitOn('main', 'Land api', { 'api.txt': 'if ok:\n  go()\n', 'debug.txt': 'more debug\n' });

  expect((await repo.run('sync')).code).toBe(3);

  const stacks = { api: ['main', 'Add api'], tidy: ['api', 'Add tidy'] };
  await expectStacksForTwoRounds({ repo }, stacks, { code: 3, left: ['api', 'tidy'] });
});

test('a child that reverts a parent deleted with plain git keeps the commits of both', async () => {
  const repo = await scene().stack('api');
  await repo.branch('revert', { 'api.txt': null });
  repo.git('branch', '-D', 'api');
  repo.commitOn('main', 'Unrelated');

  await repo.st('sync');

  await expectStacksForTwoRounds({ repo }, { revert: ['main', 'Add api', 'Add revert'] });
});

test('a commit amended out of a parent does not come back through a child rebased by hand', async () => {
  const repo = await scene().also(apiWithDebug).stack('ui');
  repo.git('switch', 'api');
  amend(repo, { 'api.txt': 'second\n' });
  repo.git('rebase', '--onto', 'api', 'ui~', 'ui');
  repo.git('switch', 'api');
  amend(repo, { 'debug.txt': null });

  await repo.st('sync');

  expect(repo.files('ui')).not.toContain('debug.txt');
  await expectStacksForTwoRounds({ repo }, { api: ['main', 'Add api'], ui: ['api', 'Add ui'] });
});

test('a branch that reverts an unpushed commit of main has not landed', async () => {
  const repo = await scene().withRemote().commit('Local only', { 'local.txt': 'local\n' });
  await repo.branch('revert', { 'local.txt': null });
  const others = new Others(repo);
  others.commit('main', 'Unrelated');

  const { data } = await repo.json('sync');

  expect(data).toMatchObject({ landed: [], restacked: [{ dropped: [{ subject: 'Add revert' }] }] });
  await expectStacksForTwoRounds({ repo, others }, { revert: ['main'] });
});
