import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { failureOf, merge, onPolls, pulls, recordPushes } from './stacks.js';

const retargets = (repo) =>
  repo.github.requests.filter(({ method, body }) => method === 'PATCH' && body.base);

test('with auto-delete the stack lands, and no base is sent twice', async () => {
  const repo = await scene().stack('api', 'ui', 'docs').submitted();
  repo.github.settings.deleteBranchOnMerge = true;

  expect(await merge(repo, 'ui')).toMatchObject({ code: 0, warnings: [] });

  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'merged', docs: 'on main' });
  expect(repo.origin.subjects('main..docs')).toEqual(['Add docs']);
  expect(retargets(repo)).toEqual([]);
});

test('a child that a racing delete closed is not pushed, so it can be reopened', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const api = repo.head('api');
  repo.github.intercept('PUT', { when: 'after', run: () => repo.github.deleteBranch('api') });
  const pushes = recordPushes(repo);

  const { code, error, warnings } = await merge(repo);

  expect(failureOf({ code, error })).toEqual([10, '#2 (ui) is not ready: it is closed.']);
  expect(warnings).toContain('#2 is closed, and can be reopened only while api is on the remote.');
  expect(await pushes()).toEqual([]);
  repo.git('push', '--quiet', 'origin', `${api}:refs/heads/api`);
  repo.github.editPull('ui', { state: 'open' });
  expect((await merge(repo)).code).toBe(0);
});

test('a PR opened on the branch meanwhile keeps it from being deleted', async () => {
  const repo = await scene().stack('api').submitted();
  await repo.stack('late');
  repo.git('push', '--quiet', 'origin', 'late');
  onPolls(repo, () => repo.github.openPull({ head: 'late', base: 'api' }));

  const { warnings } = await merge(repo, 'api');

  expect(warnings).toContain('api stays on the remote, as #2 targets it.');
  expect(pulls(repo)).toEqual({ api: 'merged', late: 'on api' });
});

test('when the merge fails, no base has changed', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.intercept('PUT', { times: Infinity, status: 405, body: { message: 'A rule forbids it' } });

  const result = await merge(repo);

  expect(failureOf(result)).toEqual([10, '#1 (api) is not ready: GitHub refused: A rule forbids it.']);
  expect(retargets(repo)).toEqual([]);
});

test('a child that someone retargets meanwhile is not merged into its new base', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.git('push', '--quiet', 'origin', 'main:release');
  onPolls(repo, () => repo.github.editPull('ui', { base: 'release' }));

  expect((await merge(repo)).code).toBe(10);

  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'on release' });
});

test("a fork's PR on the stack is retargeted, but neither stops --all nor lands with it", async () => {
  const repo = await scene().stack('api').submitted();
  const stranger = repo.clone('stranger', '--branch', 'api');
  stranger.commit('Add extra');
  const gitDir = repo.clone('fork.git', '--bare').dir;
  stranger.git('push', '--quiet', gitDir, 'HEAD:refs/heads/extra');
  repo.github.addFork({ gitDir, repo: 'stranger/shop' });
  repo.github.openPull({ head: 'stranger:extra', base: 'api' });

  const { code, warnings } = await merge(repo, '--all');

  expect([code, warnings]).toEqual([0, ['#2 comes from a fork, so only its author can rebase it.']]);
  expect(pulls(repo)).toEqual({ api: 'merged', extra: 'on main' });
});
