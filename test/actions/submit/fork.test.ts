import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, pullsOf } from './observe.js';

/** `origin` is the developer's fork of `upstream`, and `api <- ui` is not yet pushed. */
async function inFork() {
  const repo = await scene().withGitHub().stack('api', 'ui');
  const fork = repo.clone('fork.git', '--bare');
  repo.github.addFork({ gitDir: fork.dir, repo: 'developer/shop' });
  repo.git('remote', 'rename', 'origin', 'upstream');
  repo.git('config', `url.${fork.dir}.insteadOf`, 'git@git.example.test:developer/shop.git');
  repo.git('remote', 'add', 'origin', 'git@git.example.test:developer/shop.git');
  const setUp = async () => {
    await repo.st('config', 'set', 'remote', 'upstream');
    await repo.st('config', 'set', 'pushRemote', 'origin');
  };
  return { repo, fork, setUp };
}

test('a stack from a fork goes up one PR at a time', async () => {
  const { repo, fork, setUp } = await inFork();
  expect((await repo.st('sync')).stderr).toContain('`st config set remote upstream`');
  await setUp();

  const first = await repo.json('submit');

  expect(first.warnings).toEqual([expect.stringContaining('none is opened yet for ui')]);
  expect(first.data.branches).toMatchObject([
    { name: 'api', pr: { number: 1, base: 'main' }, waitsFor: null },
    { name: 'ui', pushed: true, pr: null, waitsFor: 'api' },
  ]);
  expect([fork.branches(), repo.origin.branches()]).toEqual([['api', 'main', 'ui'], ['main']]);
  expect((await repo.st('submit')).stdout).toMatch(/Unchanged: #1.*\n.*waits for api to land/);

  repo.github.merge(1);
  await repo.st('sync');
  expect(await repo.parents()).toEqual({ ui: 'main' });
  expect(repo.head('ui~')).toBe(repo.origin.head('main'));
  await repo.st('submit');
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
  expect(fork.head('ui')).toBe(repo.head('ui'));

  await repo.st('undo', '--yes');
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main closed']);
});

test("upstream's own branch of the same name, and its PR, are not taken for the fork's", async () => {
  const { repo, fork, setUp } = await inFork();
  await setUp();
  const colleague = repo.clone();
  colleague.commit('Their api');
  colleague.git('push', 'origin', 'HEAD:refs/heads/api');
  const theirs = repo.github.openPull({ head: 'api', author: 'colleague' });
  repo.git('push', 'origin', 'api');
  repo.github.openPull({ head: 'developer:api' });
  expect((await repo.json('ci', 'api')).data.branches[0].pr.number).toBe(2);
  expect((await repo.json('comments', 'api')).data.number).toBe(2);

  await repo.st('submit');

  expect(repo.github.pull(1)).toEqual(theirs);
  expect(repo.github.pulls()).toHaveLength(2);
  expect(repo.metadata('api').prInfo.number).toBe(2);

  await repo.st('config', 'set', 'pushRemote', 'upstream');
  await amend(repo);
  const { code, stderr } = await repo.run('submit');
  expect([code, stderr]).toEqual([9, expect.stringContaining('#2 takes api from developer/shop')]);
  expect(fork.head('ui')).not.toBe(repo.head('ui'));
});
