import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, colleaguePushes, pullsOf } from './observe.js';

test('undoing a PR that was put in the middle leaves its child open', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  await repo.st('checkout', 'api');
  await repo.stack('model');
  await repo.st('track', 'ui', '--parent', 'model');
  await repo.st('submit');
  expect(repo.github.pull('ui').base).toBe('model');

  await repo.st('undo', '--yes');

  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'model → api closed']);
});

test('after undo --no-push the remote is as it was left, and a later submit reuses its PRs', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  repo.commitOn('api', 'Polish');
  await repo.st('submit');
  const remote = repo.origin.refs();

  await repo.st('undo', '--no-push');
  expect(repo.origin.refs()).toEqual(remote);
  await amend(repo);
  await repo.st('submit');

  expect(repo.origin.head('ui')).toBe(repo.head('ui'));
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
});

test('undo refuses once a colleague has pushed; --skip-changed keeps their branch and its base', async () => {
  const repo = await scene().stack('api', 'ui', 'docs').submitted();
  const theirs = colleaguePushes(repo, 'ui');
  const local = repo.refs();

  expect((await repo.run('undo', '--yes')).code).toBe(9);
  expect(repo.refs()).toEqual(local);
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'docs → ui open']);

  const { data } = await repo.json('undo', '--yes', '--skip-changed');
  expect(data.remote).toEqual(['delete docs from origin', 'close #3']);
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'docs → ui closed']);
  expect(repo.origin.head('ui')).toBe(theirs);
});

test("undo does not delete the base of a colleague's PR", async () => {
  const repo = await scene().stack('api').submitted();
  repo.git('push', 'origin', 'api:refs/heads/theirs');
  colleaguePushes(repo, 'theirs');
  repo.github.openPull({ head: 'theirs', base: 'api', author: 'colleague' });

  const { code, error } = await repo.json('undo', '--yes');

  expect([code, error?.message]).toEqual([9, expect.stringContaining('api is the base of #2')]);
  expect(pullsOf(repo)).toEqual(['api → main open', 'theirs → api open']);
});

test('an undo whose push fails reopens the PRs, and a rerun finishes', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const hook = repo.origin.hook('pre-receive', 'exit 1');

  expect((await repo.run('undo', '--yes')).code).toBe(1);
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);

  hook.remove();
  await repo.st('undo', '--yes');
  expect(repo.origin.branches()).toEqual(['main']);
});

test('undo brings back what --force overwrote, even after both sides collected garbage', async () => {
  const repo = await scene().stack('api').pushed();
  const theirs = colleaguePushes(repo, 'api');
  await repo.st('submit', '--no-pr', '--force');
  for (const side of [repo, repo.origin]) {
    side.git('reflog', 'expire', '--expire=now', '--all');
    side.git('gc', '--quiet', '--prune=now');
  }

  await repo.st('undo', '--yes');

  expect(repo.origin.head('api')).toBe(theirs);
  expect((await repo.run('submit', '--no-pr')).code).toBe(9);
});

test('undo never rewinds trunk on the remote', async () => {
  const repo = await scene().stack('api').pushed();
  await repo.st('merge', '--local', '--push');
  const landed = repo.origin.head('main');
  expect(repo.origin.files('main')).toContain('api.txt');

  const { data } = await repo.json('undo', '--yes');

  expect(data.irreversible).toEqual(['main stays as pushed to origin']);
  expect(repo.origin.head('main')).toBe(landed);
});
