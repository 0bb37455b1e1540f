import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, pullsOf, requestsDuring, swapApiAndUi } from './observe.js';

test('--no-pr moves bases only for a reorder, and refuses one when GitHub is out of reach', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  await amend(repo);
  expect((await requestsDuring(repo, () => repo.st('submit', '--no-pr'))).writes).toEqual([]);

  const outage = repo.github.intercept('graphql', { status: 401, times: Infinity });
  await amend(repo, 'again\n');
  expect((await repo.st('submit', '--no-pr')).stderr).toContain('without a look at the pull requests');
  await swapApiAndUi(repo);
  const remote = repo.origin.refs();
  const { code, stderr } = await repo.run('submit', '--no-pr');
  expect([code, stderr]).toEqual([9, expect.stringContaining('could mark #2 as merged')]);
  expect(repo.origin.refs()).toEqual(remote);

  outage.remove();
  await repo.st('submit', '--no-pr');
  expect(pullsOf(repo)).toEqual(['api → ui open', 'ui → main open']);
});

test('swapping the top two of three parks a PR on trunk, and leaves all three open', async () => {
  const repo = await scene().stack('db', 'api', 'ui').submitted();
  repo.git('rebase', '--quiet', '--onto', 'db', 'api', 'ui');
  repo.git('rebase', '--quiet', '--onto', 'ui', 'db', 'api');
  await repo.st('track', 'ui', '--parent', 'db');
  await repo.st('track', 'api', '--parent', 'ui');

  await repo.st('submit');

  expect(pullsOf(repo)).toEqual(['db → main open', 'api → ui open', 'ui → db open']);
});

test('a depth-1 single-branch clone submits twice, also detached and with no local main', async () => {
  const full = await scene().commit('Older').commit('Old').withGitHub();
  const repo = full.clone('shallow', '--depth', '1', '--single-branch');
  await repo.stack('api', 'ui');
  await repo.st('submit');
  await amend(repo);
  await repo.st('submit');
  expect(repo.origin.head('ui')).toBe(repo.head('ui'));

  full.commit('Meanwhile');
  full.git('push', '--quiet', 'origin', 'main');
  repo.github.merge('api');
  repo.git('switch', '--quiet', '--detach');
  repo.git('branch', '--delete', '--force', 'main');
  await repo.st('sync');
  await repo.st('submit', '--branch', 'ui');

  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
  expect(repo.origin.subjects('main..ui')).toEqual(['Add ui']);
  expect(repo.origin.head('ui~')).toBe(repo.origin.head('main'));
});

test('a shallow clone of a long branch is deepened until it meets trunk', async () => {
  const full = await scene().withGitHub();
  full.git('switch', '--quiet', '--create', 'api');
  for (const step of ['One', 'Two', 'Three']) full.commit(step);
  full.git('push', '--quiet', 'origin', 'api');
  const repo = full.clone('shallow', '--depth', '1', '--branch', 'api');
  repo.git('fetch', '--quiet', '--depth', '1', 'origin', 'main:refs/remotes/origin/main');
  repo.git('update-ref', 'refs/branch-metadata/api', metadataOn(repo, 'main'));

  await repo.st('submit');

  expect(repo.github.pull('api')).toMatchObject({ base: 'main', title: 'One' });
  expect(repo.origin.head('api')).toBe(full.head('api'));
});

function metadataOn(repo, parent) {
  const record = { parentBranchName: parent, parentBranchRevision: repo.head(`origin/${parent}`) };
  repo.write({ '.git/record': JSON.stringify(record) });
  return repo.git('hash-object', '-w', '.git/record');
}
