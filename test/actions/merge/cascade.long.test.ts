import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { failureOf, merge, METHODS, onPolls, pulls, pushToTrunk, recordPushes, tangled } from './stacks.js';

test.each(METHODS)('a stack that edits the same lines lands by %s', async (method) => {
  const repo = await tangled('api', 'ui', 'docs').submitted();
  const tree = repo.head('docs^{tree}');
  const pushes = recordPushes(repo);

  const { code, data, warnings } = await merge(repo, '--method', method);

  expect([code, warnings]).toEqual([0, []]);
  expect(data.merged.map(({ number }) => number)).toEqual([1, 2, 3]);
  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'merged', docs: 'merged' });
  expect(repo.origin.head('main^{tree}')).toBe(tree);
  expect(repo.origin.subjects('main')).toHaveLength({ squash: 4, merge: 10, rebase: 7 }[method]);
  expect(await pushes()).toEqual(method === 'merge' ? [] : ['ui', 'docs']);
  expect(repo.origin.branches()).toEqual(['main']);
  expect(repo.refs()).toEqual({ 'refs/heads/main': repo.origin.head('main') });
  expect([repo.current(), repo.status()]).toEqual(['main', []]);
});

test('in a forked stack --all asks which line; the other line ends up on trunk', async () => {
  const repo = await tangled('api', 'ui').withGitHub();
  await repo.branch('cli', { 'cli.txt': 'cli\n' }, '--parent', 'api');
  await repo.stack('man');
  await repo.st('submit', '--all');

  expect(await merge(repo, 'api', '--all')).toMatchObject({
    code: 6,
    error: { details: { choices: ['cli', 'ui'] } },
  });
  expect((await merge(repo, 'cli', '--all')).code).toBe(0);

  expect(pulls(repo)).toEqual({ api: 'merged', cli: 'merged', man: 'merged', ui: 'on main' });
  expect(repo.origin.subjects('main..ui')).toEqual(['Finish ui', 'Add ui']);
  expect(await repo.parents()).toEqual({ ui: 'main' });
  expect(repo.head('ui')).toBe(repo.origin.head('ui'));
});

test('PRs that Stitch did not open land from an untracked branch, and keep their text', async () => {
  const repo = await scene().withGitHub();
  for (const [head, base] of [
    ['api', 'main'],
    ['ui', 'api'],
  ]) {
    repo.git('switch', '--quiet', '--create', head);
    repo.commit(`Add ${head}`, { 'shared.txt': `${head} draft\n` });
    repo.commit(`Finish ${head}`, { 'shared.txt': `${head}\n` });
    repo.git('push', '--quiet', 'origin', head);
    repo.github.openPull({ head, base, body: `About ${head}` });
  }
  repo.commit('Not pushed');
  expect(failureOf(await merge(repo))).toEqual([9, 'ui has 1 commit that #2 lacks.']);
  repo.git('reset', '--quiet', '--hard', 'HEAD~');

  expect((await merge(repo)).code).toBe(0);

  expect(repo.origin.head('main^{tree}')).toBe(repo.head('ui^{tree}'));
  expect(repo.github.pull('ui').body).toMatch(/^About ui/);
  expect(repo.branches()).toEqual(['api', 'main', 'ui']);
});

test('what an amended parent dropped does not come back with its child', async () => {
  const repo = await scene().withGitHub();
  await repo.branch('api', { 'x.txt': 'x\n', 'y.txt': 'y\n' });
  await repo.stack('ui');
  await repo.st('submit');
  const colleague = repo.clone('colleague', '--branch', 'api');
  colleague.git('rm', '--quiet', 'y.txt');
  colleague.git('commit', '--quiet', '--amend', '--no-edit');
  colleague.git('push', '--quiet', '--force');

  expect((await merge(colleague, '2')).code).toBe(0);

  expect(repo.origin.files('main')).toEqual(['README.md', 'ui.txt', 'x.txt']);
});

test('a commit that a colleague pushes meanwhile lands with its branch', async () => {
  const repo = await tangled('api', 'ui').submitted();
  const colleague = repo.clone('colleague', '--branch', 'ui');
  colleague.commit('Fix rounding');
  onPolls(repo, () => colleague.git('push', '--quiet'));

  expect((await merge(repo)).code).toBe(0);

  expect(repo.origin.head('main^{tree}')).toBe(colleague.head('ui^{tree}'));
});

test.each([
  ['the next PR to land', 'docs'],
  ['a PR above what lands', 'api'],
])('a conflict in %s exits 3, with what landed cleared away', async (_, target) => {
  const repo = await scene().stack('api', 'ui', 'docs').submitted();
  pushToTrunk(repo, 'Clash', { 'ui.txt': 'other\n' });
  const pushes = recordPushes(repo);

  const { code, error } = await merge(repo, target);

  expect([code, error.details.files, error.details.deleted]).toEqual([3, ['ui.txt'], ['api']]);
  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'on main', docs: 'on ui' });
  expect(await pushes()).toEqual([]);
  expect(repo.origin.branches()).toEqual(['docs', 'main', 'ui']);
});

test('--no-delete keeps the branches, and --no-sync leaves this clone alone', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const refs = repo.refs();

  await merge(repo, 'api', '--no-delete', '--no-sync');
  expect(repo.refs()).toEqual(refs);
  await merge(repo, '--no-delete');

  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'merged' });
  expect(repo.head('main')).toBe(repo.origin.head('main'));
  expect(repo.branches()).toEqual(['api', 'main', 'ui']);
  expect(repo.origin.branches()).toEqual(['api', 'main', 'ui']);
});

test('--dry-run says what would land and what is not ready, and writes nothing', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.check('ui', 'test', 'failure');
  const before = [repo.refs(), repo.origin.refs(), repo.github.pulls()];

  const { stdout } = await repo.st('merge', '--dry-run');

  expect(stdout).toMatch(
    /#1 api on main \(squash\)\n.*#2 ui on main \(squash\)\n +not ready: checks failed: test/,
  );
  expect([repo.refs(), repo.origin.refs(), repo.github.pulls()]).toEqual(before);
});

test.each([false, true])(
  'undo lists the merge as irreversible and leaves remote trunk (auto-delete: %s)',
  async (deletes) => {
    const repo = await scene().stack('api', 'ui').submitted();
    const before = repo.refs();
    // The repository deletes the branch only after Stitch has retargeted its child.
    if (deletes)
      repo.github.intercept('PATCH', { when: 'after', run: () => repo.github.deleteBranch('api') });
    await merge(repo, 'api');
    const trunk = repo.origin.head('main');

    const { code, data } = await repo.json('undo', '--yes');

    expect([code, data.irreversible]).toEqual([0, ['#1 (api) stays merged']]);
    expect(repo.origin.head('main')).toBe(trunk);
    expect(repo.refs()).toEqual(before);
    expect(pulls(repo)).toEqual({ api: 'merged', ui: 'on api' });
    expect((await merge(repo)).code).toBe(0);
    expect(repo.origin.files('main')).toEqual(['README.md', 'api.txt', 'ui.txt']);
  },
);
