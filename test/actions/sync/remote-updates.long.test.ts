import { describe, expect, test } from 'vitest';
import { apiAndUi, expectStacksForTwoRounds, REMOTES, team } from './team.js';

const STACK = { api: ['main', 'Add api'], ui: ['api', 'Add ui'] };
const twoBranches = (repo) => repo.stack('api', 'ui');

describe.each(REMOTES)('with %s', (remote) => {
  test('a stack that was rebased on the remote is adopted', async () => {
    const { repo, others } = await team(remote, twoBranches);
    others.commit('main', 'Unrelated');
    others.rebase('api', 'ui');

    const { data, warnings } = await repo.json('sync');

    expect(data).toMatchObject({ updated: [{ branch: 'api' }, { branch: 'ui' }], restacked: [] });
    expect(warnings).toEqual([]);
    expect(repo.head('ui')).toBe(repo.origin.head('ui'));
    await expectStacksForTwoRounds({ repo, others }, STACK);
  });

  test('a branch that changed on both sides keeps the commits of both', async () => {
    const { repo, others } = await team(remote, twoBranches);
    others.commit('main', 'Unrelated');
    others.rebase('api', 'ui');
    others.commit('ui', 'Theirs');
    repo.commit('Ours');

    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, { ...STACK, ui: ['api', 'Add ui', 'Theirs', 'Ours'] });
  });

  test("the landed parent's commits on the remote child are nobody's news", async () => {
    const { repo, others } = await team(remote, apiAndUi);
    others.land('api');
    others.deleteBranch('api');
    await repo.st('sync');

    expect((await repo.json('sync')).data).toMatchObject({ updated: [], diverged: [], operation: null });
    others.commit('ui', 'Theirs');
    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, { ui: ['main', 'Add ui', 'Theirs'] });
  });
});

test("a colleague's commit is taken in under a parent that was amended here", async () => {
  const { repo, others } = await team('a plain remote', twoBranches);
  await repo.st('down');
  repo.write({ 'api.txt': 'amended\n' });
  await repo.st('modify', '-a');
  others.commit('ui', 'Theirs');

  await repo.st('sync');

  expect(repo.git('show', 'ui:api.txt')).toBe('amended');
  await expectStacksForTwoRounds({ repo, others }, { ...STACK, ui: ['api', 'Add ui', 'Theirs'] });
});

test('a commit that was dropped here does not come back with a remote update', async () => {
  const { repo, others } = await team('a plain remote', async (repo) => {
    await repo.stack('api');
    repo.commit('Keep this');
  });
  repo.git('rebase', '--onto', 'main', 'api~');
  others.commit('api', 'Theirs');

  await repo.st('sync');

  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Keep this', 'Theirs'] });
});

test('a commit that the remote dropped is named', async () => {
  const { repo, others } = await team('a plain remote', async (repo) => {
    await repo.stack('api');
    repo.commit('Unwanted');
  });
  const dropped = repo.head('api').slice(0, 7);
  others.change('api', (colleague) => colleague.git('reset', '--hard', 'HEAD~'));

  const { warnings } = await repo.json('sync');

  expect(warnings).toEqual([expect.stringContaining(`${dropped} Unwanted`)]);
  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Add api'] });
});

test('a child waits for a parent whose dirty worktree holds back its update', async () => {
  const { repo, others } = await team('a plain remote', twoBranches);
  const worktree = repo.worktree('api');
  worktree.write({ 'notes.txt': 'notes\n' });
  others.commit('api', 'Add helper', { 'helper.txt': 'helper\n' });
  others.change('ui', (colleague) => {
    colleague.git('rebase', 'api');
    colleague.commit('Use helper', { 'helper.txt': 'used\n' });
  });

  const { data, warnings } = await repo.json('sync');

  expect(data.updated).toEqual([]);
  expect(warnings.join()).toMatch(/api is checked out .* not updated/);
  worktree.write({ 'notes.txt': null });
  await repo.st('sync');
  const stacks = { api: ['main', 'Add api', 'Add helper'], ui: ['api', 'Add ui', 'Use helper'] };
  await expectStacksForTwoRounds({ repo, others }, stacks);
});

test('a child rebased by hand does not keep what the remote amended out of its parent', async () => {
  const { repo, others } = await team('a plain remote', twoBranches);
  repo.commitOn('api', 'Add logging', { 'log.txt': 'log\n', 'secret.txt': 'secret\n' });
  repo.git('rebase', 'api');
  repo.git('push', 'origin', 'api');
  await repo.st('sync', '--no-restack');
  others.change('api', (colleague) => {
    colleague.git('rm', 'secret.txt');
    colleague.git('commit', '--amend', '--no-edit');
  });

  await repo.st('sync');

  expect(repo.files('ui')).not.toContain('secret.txt');
  await expectStacksForTwoRounds({ repo, others }, { ...STACK, api: ['main', 'Add api', 'Add logging'] });
});
