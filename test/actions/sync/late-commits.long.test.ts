import { describe, expect, test } from 'vitest';
import { amend, apiAndUi, apiWithDebug, expectStacksForTwoRounds, REMOTES, team } from './team.js';

describe.each(REMOTES)('with %s', (remote) => {
  test.each([
    ['adds a file', (repo) => repo.commit('Late work'), 'Late work'],
    ['takes back a file', (repo) => repo.commit('Late work', { 'debug.txt': null }), 'Late work'],
    ['is empty', (repo) => repo.git('commit', '--allow-empty', '-m', 'Late work'), 'Late work'],
    ['amends white space', (repo) => amend(repo, { 'api.txt': 'if ok:\ngo()\n' }), 'Add api'],
    ['amends a file away', (repo) => amend(repo, { 'debug.txt': null }), 'Add api'],
  ])('a commit after the last push that %s is kept and named', async (_, edit, subject) => {
    const { repo, others } = await team(remote, apiWithDebug);
    others.land('api');
    others.deleteBranch('api');
    edit(repo);
    const late = repo.head('api');

    const { data, warnings } = await repo.json('sync');

    expect(data).toMatchObject({ deleted: [], kept: [{ branch: 'api', commits: [{ oid: late }] }] });
    expect(warnings.join()).toContain(`${late.slice(0, 7)} ${subject}`);
    expect(repo.head('api')).toBe(late);
    await expectStacksForTwoRounds({ repo, others }, { api: ['main', subject] }, { left: ['api'] });
  });

  test('a commit pushed after the merge is kept, and a restack makes it new work', async () => {
    const { repo, others } = await team(remote, async (repo) => {
      await repo.stack('api');
      repo.commit('Finish api', { 'api.txt': 'finished\n' });
    });
    others.land('api');
    repo.commit('Late work');
    repo.git('push', 'origin', 'api');

    expect((await repo.json('sync')).data.kept).toMatchObject([{ commits: [{ subject: 'Late work' }] }]);
    await repo.st('restack');

    await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Late work'] });
  });

  test('a branch that was only deleted on the remote keeps every commit', async () => {
    const { repo, others } = await team(remote, (repo) => repo.stack('api'));
    repo.commit('Late work');
    others.deleteBranch('api');

    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Add api', 'Late work'] });
  });

  test('a branch that the server added to before merging is cleaned up', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    others.commit('api', 'Apply suggestion');
    others.land('api');
    others.deleteBranch('api');

    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, { ui: ['main', 'Add ui'] });
  });
});

test('with no forge, an amend that was pushed after the squash is kept', async () => {
  const { repo, others } = await team('a plain remote', apiWithDebug);
  others.land('api');
  amend(repo, { 'debug.txt': null });
  repo.git('push', '--force', 'origin', 'api');

  await repo.st('sync');

  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Add api'] }, { left: ['api'] });
});

test('with no forge, a commit that a merge commit missed is named', async () => {
  const { repo, others } = await team('a plain remote', apiWithDebug);
  others.land('api', { method: 'merge' });
  repo.commit('Late work');

  expect((await repo.json('sync')).data.kept).toMatchObject([{ commits: [{ subject: 'Late work' }] }]);
  await repo.st('restack');

  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Late work'] });
});

test('a branch keeps the files of its landed parent while the one beneath that is kept', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api', 'ui', 'docs'));
  repo.commitOn('api', 'Late work');
  others.land('api');
  others.land('ui');

  await repo.st('sync');

  expect(repo.files('docs')).toContain('ui.txt');
  await repo.st('restack');
  await expectStacksForTwoRounds({ repo, others }, { api: ['main', 'Late work'], docs: ['api', 'Add docs'] });
});
