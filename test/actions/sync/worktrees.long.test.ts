import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Clone } from '../../support/clone.js';
import { apiAndUi, expectStacksForTwoRounds, REMOTES, team } from './team.js';

const ONLY_UI = { ui: ['main', 'Add ui'] };

describe.each(REMOTES)('with %s', (remote) => {
  test('main is behind in another worktree, and moves with its files', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    repo.git('switch', 'main');
    const second = repo.worktree('ui');
    others.land('api');

    await second.st('sync');

    expect([repo.read('api.txt'), repo.status(), second.current()]).toEqual(['three\n', [], 'ui']);
    await expectStacksForTwoRounds({ repo: second, others }, ONLY_UI);
  });

  test('in a bare repository with worktrees, the landed branch is left without checking out main', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    const bare = new Clone(join(repo.world.root, 'bare.git'), repo.world);
    repo.git('clone', '--bare', repo.origin.dir, bare.dir);
    bare.git('fetch', repo.dir, 'refs/branch-metadata/*:refs/branch-metadata/*');
    const [main, api] = [bare.worktree('main'), bare.worktree('api')];
    others.land('api');

    const { data, warnings } = await api.json('sync');

    expect(data.deleted).toEqual(['api']);
    expect(warnings.join()).toContain('HEAD is now detached');
    expect([api.head(), main.head()]).toEqual([repo.origin.head('main'), repo.origin.head('main')]);
    await expectStacksForTwoRounds({ repo: bare, others }, ONLY_UI);
  });

  test('a landed parent stays in its worktree with its ignored files, and the child moves on', async () => {
    const { repo, others } = await team(remote, async (repo) => {
      repo.commit('Ignore .env', { '.gitignore': '.env\n' });
      repo.addRemote();
      await apiAndUi(repo);
    });
    const worktree = repo.worktree('api');
    worktree.write({ '.env': 'KEY=1\n' });
    others.land('api');

    const { data, warnings } = await repo.json('sync', '--yes');

    expect(data).toMatchObject({ landed: ['api'], deleted: [] });
    expect(warnings.join()).toContain(worktree.dir);
    const stacks = { api: ['main', 'Add api', 'Extend api', 'Finish api'], ...ONLY_UI };
    await expectStacksForTwoRounds({ repo, others }, stacks, { left: ['api'] });
    expect([worktree.read('.env'), worktree.current()]).toEqual(['KEY=1\n', 'api']);
  });

  test('a local commit on main is kept, reported, and stays out of the stack', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    repo.commitOn('main', 'Local only');
    const local = repo.head('main');
    others.land('api');

    const { warnings } = await repo.json('sync');

    expect(warnings.join()).toMatch(/main has 1 commit that origin lacks.*Local only/);
    await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
    expect(repo.head('main')).toBe(local);
    expect(repo.subjects('ui')).not.toContain('Local only');
  });
});

test.each([
  ['a clean work tree', {}, []],
  ['uncommitted edits', { 'api.txt': 'edited\n', 'notes.txt': 'notes\n' }, [' M api.txt', '?? notes.txt']],
])('when the current branch lands, %s moves to main', async (_, edits, status) => {
  const { repo, others } = await team('a plain remote', apiAndUi);
  await repo.st('down');
  repo.write(edits);
  others.commit('main', 'Unrelated');
  others.land('api');

  await repo.st('sync');

  expect([repo.current(), repo.read('Unrelated.txt')]).toEqual(['main', 'Unrelated\n']);
  await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
  expect(repo.status()).toEqual(status);
});

test('when the current branch lands, edits that collide with main refuse the sync unless they may be set aside', async () => {
  const lines = (first, last) => `${first}\n2\n3\n4\n5\n${last}\n`;
  const { repo, others } = await team('a plain remote', (repo) =>
    repo.branch('api', { 'api.txt': lines(1, 6) }),
  );
  others.land('api');
  others.commit('main', 'Rework api', { 'api.txt': lines('theirs', 6) });
  repo.write({ 'api.txt': lines(1, 'ours') });
  const before = repo.refs();

  expect((await repo.run('sync')).code).toBe(9);
  expect([repo.refs(), repo.read('api.txt')]).toEqual([before, lines(1, 'ours')]);
  await repo.st('sync', '--auto-stash-pop');

  await expectStacksForTwoRounds({ repo, others }, {});
  expect([repo.current(), repo.read('api.txt')]).toEqual(['main', lines('theirs', 'ours')]);
});
