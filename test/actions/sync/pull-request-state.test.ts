import { expect, test } from 'vitest';
import { amend, pullsOf } from '../submit/observe.js';
import { team } from './team.js';

test('a queued PR is neither rebased nor pushed, and its child stays on it', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api', 'ui'));
  repo.github.protect('main', { queue: true, requiredChecks: ['test'] });
  repo.github.check('api', 'test', 'success');
  repo.github.enqueue('api');
  const queued = repo.head('api');
  others.commit('main', 'Meanwhile');

  expect((await repo.st('sync')).stderr).toContain('#1 is in the merge queue');
  await amend(repo);
  await repo.st('submit');
  expect([repo.head('api'), repo.origin.head('ui~')]).toEqual([queued, queued]);

  repo.commitOn('api', 'Late');
  await repo.st('submit', '--no-pr', '--only', '--branch', 'api');
  expect(repo.origin.head('api')).toBe(queued);
  expect(await repo.parents()).toEqual({ api: 'main', ui: 'api' });
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
});

test('sync refreshes the checks and reviews in ls, and goes on when it may not read them', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api'));
  repo.github.check('api', 'test', 'failure');
  repo.github.review('api', 'approved');

  await repo.st('sync');
  expect((await repo.json('ls')).data.branches[0].pr).toMatchObject({ checks: 'failed', review: 'approved' });

  others.land('api');
  await repo.stack('ui');
  await repo.st('sync');
  await repo.st('submit');
  others.commit('main', 'Meanwhile');
  repo.github.intercept(({ body }) => body?.query?.includes('statusCheckRollup'), { status: 403 });
  const { code, warnings } = await repo.json('sync');
  expect([code, warnings]).toEqual([0, [expect.stringContaining('Checks and reviews were not refreshed')]]);
  expect(repo.head('ui~')).toBe(repo.origin.head('main'));
});
