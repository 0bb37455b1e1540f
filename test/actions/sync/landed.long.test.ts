import { describe, expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { apiAndUi, expectStacksForTwoRounds, REMOTES, team } from './team.js';

const ONLY_UI = { ui: ['main', 'Add ui'] };

describe.each(REMOTES)('with %s', (remote) => {
  test.each(['squash', 'rebase', 'merge'])(
    'three commits that land by %s are deleted, and the child keeps only its own',
    async (method) => {
      const { repo, others } = await team(remote, apiAndUi);
      others.commit('main', 'Unrelated');
      others.land('api', { method });

      const { data } = await repo.json('sync');

      expect(data).toMatchObject({ deleted: ['api'], restacked: [{ branch: 'ui', dropped: [] }] });
      expect(repo.head('main')).toBe(repo.origin.head('main'));
      await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
    },
  );

  test('two parents land between syncs', async () => {
    const { repo, others } = await team(remote, async (repo) => {
      await apiAndUi(repo);
      repo.commit('Polish ui', { 'ui.txt': 'polished\n' });
      await repo.stack('docs');
    });
    others.commit('main', 'Unrelated');
    others.land('api');
    others.land('ui', { after: 'api' });

    expect((await repo.json('sync')).data.deleted).toEqual(['api', 'ui']);

    await expectStacksForTwoRounds({ repo, others }, { docs: ['main', 'Add docs'] });
  });

  test.each(['stale', 'reset to the remote by hand'])(
    'the stack was rebased elsewhere before the parent merged, and the child is %s',
    async (child) => {
      const { repo, others } = await team(remote, apiAndUi);
      others.commit('main', 'Unrelated');
      others.rebase('api', 'ui');
      others.land('api');
      others.deleteBranch('api');
      if (child !== 'stale') {
        repo.git('fetch');
        repo.git('reset', '--hard', 'origin/ui');
      }

      await repo.st('sync');

      await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
    },
  );

  test('the base is the commit the child sits on, while a dirty worktree holds a stale main', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    const stale = repo.head('main');
    repo.worktree('main').write({ 'README.md': 'edited\n' });
    others.land('api');

    const { warnings } = await repo.json('sync');

    expect(warnings.join()).toMatch(/main is checked out in .* uncommitted changes/);
    expect(repo.metadata('ui').parentBranchRevision).toBe(repo.origin.head('main'));
    await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
    expect(repo.head('main')).toBe(stale);
  });

  test('the first sync did not restack', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    const ui = repo.head('ui');
    others.land('api');

    const { data } = await repo.json('sync', '--no-restack');

    expect(data).toMatchObject({ deleted: ['api'], restacked: [] });
    expect(repo.head('ui')).toBe(ui);
    await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
  });

  test.each(['squash', 'rebase'])('trunk edited the same lines after the %s', async (method) => {
    const { repo, others } = await team(remote, apiAndUi);
    others.commit('main', 'Unrelated');
    others.land('api', { method });
    others.commit('main', 'Rework api', { 'api.txt': 'four\n' });

    await repo.st('sync');

    expect(repo.read('api.txt')).toBe('four\n');
    await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
  });

  test('a branch that was restacked here and not pushed lands as the remote has it', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    others.commit('main', 'Unrelated');
    await repo.st('sync');
    others.land('api', { method: 'merge' });
    others.commit('main', 'Rework api', { 'api.txt': 'four\n' });

    await repo.st('sync');

    await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
  });

  test('a whole stack is squashed as one commit', async () => {
    const { repo, others } = await team(remote, async (repo) => {
      await apiAndUi(repo);
      repo.commit('Adapt api', { 'api.txt': 'for ui\n' });
      await repo.stack('docs');
    });
    others.commit('main', 'Unrelated');
    others.land('ui');

    expect((await repo.json('sync', '--no-delete')).data.landed).toEqual(['api', 'ui']);
    expect((await repo.json('sync')).data.deleted).toEqual(['api', 'ui']);

    await expectStacksForTwoRounds({ repo, others }, { docs: ['main', 'Add docs'] });
  });

  test('the bottom lands alone, and the two above it as one commit', async () => {
    const { repo, others } = await team(remote, async (repo) => {
      await repo.stack('api', 'ui');
      await repo.branch('theme', { 'ui.txt': 'themed\n' });
    });
    others.land('api');
    others.land('theme', { after: 'api' });

    expect((await repo.json('sync')).data.deleted).toEqual(['api', 'ui', 'theme']);

    await expectStacksForTwoRounds({ repo, others }, {});
  });

  test('a branch merged into its parent has landed only once the parent has', async () => {
    const { repo, others } = await team(remote, (repo) => repo.stack('api', 'ui', 'docs'));
    others.land('docs', { into: 'ui', method: 'merge' });

    const { data } = await repo.json('sync');

    expect(data.landed).toEqual([]);
    expect(repo.branches()).toEqual(['api', ...(repo.github ? [] : ['docs']), 'main', 'ui']);
    expect(repo.files('ui')).toContain('docs.txt');
    if (repo.github)
      expect(repo.github.pulls().map(({ state }) => state)).toEqual(['open', 'open', 'merged']);

    others.land('api', { method: 'merge' });
    others.land('ui', { method: 'merge' });
    await repo.st('sync');

    // With no PR to say otherwise, a branch with no commits of its own may be a new one.
    await expectStacksForTwoRounds({ repo, others }, repo.github ? {} : { docs: ['main'] });
  });

  test('a branch merged into a parent that had already landed keeps its commits', async () => {
    const { repo, others } = await team(remote, apiAndUi);
    others.land('api');
    others.land('ui', { into: 'api' });

    await repo.st('sync');

    expect(repo.files('ui')).toContain('ui.txt');
    expect(repo.files('main')).not.toContain('ui.txt');
    others.commit('main', 'Second round');
    await repo.st('sync');
    expect(repo.files('ui')).toContain('ui.txt');
  });
});

test('the parent was amended elsewhere before it merged', async () => {
  const { repo, others } = await team('GitHub', apiAndUi);
  others.change('api', (colleague) => {
    colleague.write({ 'api.txt': 'reviewed\n' });
    colleague.git('commit', '--all', '--amend', '--no-edit');
  });
  others.change('ui', (colleague) => colleague.git('rebase', '--onto', 'api', 'ui~'));
  others.land('api');
  others.deleteBranch('api');

  await repo.st('sync');

  expect(repo.read('api.txt')).toBe('reviewed\n');
  await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
});

test('a PR squashed into its parent lands with it, though trunk has edited it since', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api', 'ui'));
  others.land('ui', { into: 'api' });
  others.land('api');
  others.commit('main', 'Rework ui', { 'ui.txt': 'reworked\n' });

  expect((await repo.json('sync')).data.deleted).toEqual(['api', 'ui']);

  await expectStacksForTwoRounds({ repo, others }, {});
});

test.each(['--squash', '--ff-only'])(
  'with no remote, what `git merge %s` put on main has landed',
  async (how) => {
    const repo = await scene().also(apiAndUi);
    repo.git('switch', 'main');
    repo.git('merge', how, 'api');
    repo.commit('Release');

    const { data, warnings } = await repo.json('sync');

    expect([data.deleted, warnings]).toEqual([['api'], []]);
    await expectStacksForTwoRounds({ repo }, ONLY_UI);
  },
);
