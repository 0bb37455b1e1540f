import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test.each(['sync', 'restack', 'submit --no-pr', 'squash', 'merge --local'])(
  'a commit that was rescued from trunk is the branch’s own at st %s',
  async (command) => {
    const repo = await scene().withRemote().commit('Mistake');
    await repo.st('create', 'rescue');
    repo.git('branch', '--force', 'main', 'origin/main');

    await repo.st(...command.split(' '));

    expect(repo.files()).toContain('Mistake.txt');
    if (!command.startsWith('merge'))
      expect(repo.metadata('rescue').parentBranchRevision).toBe(repo.head('main'));
  },
);

test('a rescued commit is not deleted with its branch unasked', async () => {
  const repo = await scene().withRemote().commit('Mistake');
  await repo.st('create', 'rescue');
  repo.git('branch', '--force', 'main', 'origin/main');

  expect((await repo.json('delete')).error.message).toContain('rescue (1 commit)');
});

test.each([
  ['reset', (repo) => repo.git('branch', '--force', 'api', 'api~')],
  ['deleted and made anew', (repo) => (repo.git('branch', '-D', 'api'), repo.git('branch', 'api', 'ui~2'))],
])('an unpushed commit that a parent lost when it was %s goes to the child', async (_, leave) => {
  const repo = await scene().stack('api').commit('Misplaced').stack('ui');
  leave(repo);

  const { warnings } = await repo.json('restack');

  expect(repo.subjects('api..ui')).toEqual(['Add ui', 'Misplaced']);
  expect(warnings).toEqual([expect.stringMatching(/Misplaced.*now part of ui/)]);
});

test('a pushed commit that the parent was reset past leaves the child too, and is named', async () => {
  const repo = await scene().stack('api').commit('Regret').stack('ui').pushed();
  const regret = repo.head('api').slice(0, 7);
  repo.git('branch', '--force', 'api', 'api~');

  const { warnings } = await repo.json('restack');

  expect(repo.subjects('main..ui')).toEqual(['Add ui', 'Add api']);
  expect(warnings).toEqual([expect.stringContaining(`ui no longer has ${regret} Regret`)]);
});

test('a commit that the parent redid after a soft reset does not come back', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('switch', 'api');
  repo.git('reset', '--soft', 'main');
  repo.commit('Add a better api', { 'api.txt': 'better\n' });

  await repo.st('restack');

  expect(repo.subjects('main..ui')).toEqual(['Add ui', 'Add a better api']);
});

test('a commit that another branch took from the parent does not stay in the child', async () => {
  const repo = await scene().stack('api').commit('Later').stack('ui');
  repo.git('branch', 'later', 'api');
  repo.git('branch', '--force', 'api', 'api~');

  expect((await repo.json('restack')).warnings).toEqual([]);
  expect(repo.subjects('api..ui')).toEqual(['Add ui']);
});

function reorderWithGit(repo, order: string[]) {
  const top = repo.current();
  const todo = order.map(
    (name) => `pick ${repo.head(name)}\n${name === top ? '' : `update-ref refs/heads/${name}\n`}`,
  );
  repo.write({ '../todo': todo.join('') });
  const env = { ...repo.env, GIT_SEQUENCE_EDITOR: 'cp ../todo' };
  execFileSync('git', ['rebase', '-i', '--update-refs', 'main'], { cwd: repo.dir, env, stdio: 'pipe' });
}

test.each([
  [['b', 'a', 'c', 'top']],
  [['a', 'c', 'b', 'top']],
  [['c', 'a', 'b', 'top']],
  [['b', 'c', 'a', 'top']],
  [['c', 'b', 'a', 'top']],
])('restack follows the order %j that git rebase --update-refs gave', async (order) => {
  const repo = await scene().stack('a', 'b', 'c', 'top');
  reorderWithGit(repo, order);
  repo.commitOn('main', 'News');

  const { warnings } = await repo.json('restack');

  expect(warnings).toEqual([expect.stringContaining('reordered with git')]);
  for (const [index, name] of order.entries()) {
    const parent = order[index - 1] ?? 'main';
    expect([repo.metadata(name).parentBranchName, repo.subjects(`${parent}..${name}`)]).toEqual([
      parent,
      [`Add ${name}`],
    ]);
  }
});

test('modify follows a reorder too, before it amends', async () => {
  const repo = await scene().stack('a', 'b', 'top');
  reorderWithGit(repo, ['b', 'a', 'top']);
  repo.git('switch', 'b');
  repo.write({ 'b.txt': 'better\n' });

  await repo.st('modify', '-a');

  expect([repo.subjects('main..top'), repo.git('show', 'top:b.txt')]).toEqual([
    ['Add top', 'Add a', 'Add b'],
    'better',
  ]);
});

test('log counts the commits that it lists, after the parent was rewritten', async () => {
  const repo = await scene().stack('api').commit('Second').stack('ui');
  repo.commitOn('main', 'News');
  repo.git('rebase', 'main', 'api');

  const { data } = await repo.json('log');

  expect(data.branches.map(({ ahead, commits }) => [ahead, commits.length])).toEqual([
    [2, 2],
    [1, 1],
  ]);
});

test('deleting the current branch says that HEAD is detached when its parent is open elsewhere', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.worktree('api');

  const { warnings } = await repo.json('delete', '--force');

  expect(repo.current()).toBe('');
  expect(warnings).toContainEqual(expect.stringContaining('HEAD is now detached at api'));
});

test('a sync in the middle of a rescue says how to finish it, and that works', async () => {
  const repo = await scene().withRemote().commit('Mistake');
  await repo.st('create', 'rescue');
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('push');

  const { warnings } = await repo.json('sync');
  expect(warnings).toContainEqual(
    expect.stringMatching(/rescue no longer has \w+ Mistake.*`git branch -f main origin\/main`/),
  );
  await repo.st('undo');
  repo.git('branch', '-f', 'main', 'origin/main');
  await repo.st('restack');

  expect(repo.subjects('rescue')).toEqual(['Mistake', 'News', 'Start']);
});

test('submit stops once before it pushes a commit that may have been discarded', async () => {
  const repo = await scene().withRemote().stack('api').commit('Secret').stack('ui');
  repo.git('branch', '--force', 'api', 'api~');

  expect((await repo.run('submit', '--no-pr')).code).toBe(9);
  expect(repo.origin.branches()).toEqual(['main']);

  await repo.st('submit', '--no-pr');
  expect(repo.origin.subjects('api..ui')).toEqual(['Add ui', 'Secret']);
});

test('submit pushes branches in the order that git gave them', async () => {
  const repo = await scene().stack('a', 'b', 'top').pushed();
  reorderWithGit(repo, ['b', 'a', 'top']);

  const { data, warnings } = await repo.json('submit', '--no-pr');

  expect([data.branches.map(({ name }) => name), warnings.length]).toEqual([['b', 'a', 'top'], 1]);
});
