import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';
import { pullsOf, requestsDuring, swapApiAndUi } from './observe.js';

/** The PRs of each of GitHub's own stacks, bottom first. */
async function nativeStacksOf({ github }: Clone) {
  const stacks = await (await fetch(`${github.url}/repos/acme/shop/stacks`)).json();
  return stacks.map(({ pull_requests }) => pull_requests.map(({ number }) => number));
}

test('--native registers a stack, extends it, and explains why not once it forks', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  expect((await repo.st('submit', '--native')).stdout).toMatch(/Registered GitHub stack \d+: #1 ← #2/);
  expect((await requestsDuring(repo, () => repo.st('submit', '--native'))).writes).toEqual([]);

  await repo.stack('docs');
  const { data } = await repo.json('submit', '--native');
  expect(data.nativeStacks).toMatchObject([{ action: 'extended', pullRequests: [1, 2, 3] }]);

  await repo.branch('cli', { 'cli.txt': 'cli\n' }, '--parent', 'api');
  expect((await repo.st('submit', '--native')).stderr).toContain('forks at api (#4, #2)');
  expect(await nativeStacksOf(repo)).toEqual([[1, 2, 3]]);
});

test('a native stack is dissolved for a change of base and made again, by undo too', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  await repo.st('submit', '--native');
  await swapApiAndUi(repo);

  await repo.st('submit');
  expect(pullsOf(repo)).toEqual(['api → ui open', 'ui → main open']);
  expect(await nativeStacksOf(repo)).toEqual([[2, 1]]);

  await repo.st('undo', '--yes');
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
  expect(await nativeStacksOf(repo)).toEqual([[1, 2]]);
});

test('a failed push leaves a native stack as it was, and an inserted branch joins it', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  await repo.st('submit', '--native');
  await repo.st('checkout', 'api');
  await repo.stack('auth');
  await repo.st('track', 'ui', '--parent', 'auth');
  await repo.st('submit');
  expect(await nativeStacksOf(repo)).toEqual([[1, 3, 2]]);

  repo.git('rebase', '--quiet', '--onto', 'main', 'auth', 'ui');
  await repo.st('track', 'ui', '--parent', 'main');
  repo.origin.hook('pre-receive', 'exit 1');
  expect((await repo.run('submit')).code).toBe(1);
  expect(await nativeStacksOf(repo)).toEqual([[1, 3, 2]]);
});

test('a base that GitHub has just set is no failure, and a right one is not sent', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.merge('api');
  await repo.st('sync');
  const run = () => repo.github.editPull('ui', { base: 'main' });
  const race = repo.github.intercept('PATCH', { run, status: 422, body: { message: 'Validation Failed' } });

  await repo.st('submit');
  repo.commit('More');
  await repo.st('submit');

  expect(race.hits).toBe(1);
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
  expect(repo.github.requests.filter(({ method, body }) => method === 'PATCH' && body.base)).toHaveLength(1);
});

test('on GitHub Enterprise a whole round stays under /api, and --native only explains', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  repo.env.ST_GITHUB_API_URL = `${repo.github.url}/api/v3`;
  repo.github.settings.nativeStacks = false;

  const { stderr } = await repo.st('submit', '--native', '--draft');
  await repo.st('submit', '--ready');
  repo.github.merge('api');
  await repo.st('sync');
  await repo.st('submit');

  expect(stderr).toContain('this server or repository does not have them');
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
  const roots = repo.github.requests.map(({ path }) => path.split('/').slice(0, 3).join('/'));
  expect(new Set(roots)).toEqual(new Set(['/api/graphql', '/api/v3']));
});
