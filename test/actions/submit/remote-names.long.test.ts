import { describe, expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { gitProcessesDuring } from '../../support/git-processes.js';
import { scene } from '../../support/scene.js';
import { amend, colleaguePushes, markerOf, pullsOf } from './observe.js';

const upstreamOf = (repo: Clone, branch: string) =>
  repo.git('rev-parse', '--abbrev-ref', `${branch}@{upstream}`);

/** A second clone, of a remote on which `branch` has a PR. */
async function besidePullRequestOf(branch: string) {
  const author = await scene()
    .also((repo) => repo.branch(branch, { 'theirs.txt': 'theirs\n' }))
    .submitted();
  return author.clone();
}

describe("git's upstream", () => {
  test('is where the branch is pushed, and has its PR', async () => {
    const repo = await besidePullRequestOf('ann/login');
    repo.git('switch', '--quiet', '--create', 'login', 'origin/ann/login');
    repo.commit('Check the password');

    await repo.st('track');
    await repo.stack('ui');
    await repo.st('submit');

    expect(pullsOf(repo)).toEqual(['ann/login → main open', 'ui → ann/login open']);
    expect(markerOf(repo, 'ui').parent).toBe(1);
    expect(repo.origin.branches()).toEqual(['ann/login', 'main', 'ui']);
    expect(repo.origin.head('ann/login')).toBe(repo.head('login'));
    expect(upstreamOf(repo, 'login')).toBe('origin/ann/login');
    expect(repo.metadata('login')).toMatchObject({ stitchVersion: 2, remoteBranchName: 'ann/login' });
  });

  test('counts when it is set after the branch is tracked, whatever its name', async () => {
    const repo = await scene().stack('api').withGitHub();
    repo.git('push', '--quiet', '--set-upstream', 'origin', 'api:feature/"é#1');
    await amend(repo);

    await repo.st('submit');

    expect(pullsOf(repo)).toEqual(['feature/"é#1 → main open']);
    expect(repo.origin.head('feature/"é#1')).toBe(repo.head());
    const colleague = repo.clone();
    await colleague.st('get', '1');
    expect(upstreamOf(colleague, 'feature/"é#1')).toBe('origin/feature/"é#1');
  });

  test.each([
    ['was started from it', (repo) => repo.git('switch', '--quiet', '--create', 'mine', 'origin/theirs')],
    [
      'stands on it',
      async (repo) => {
        await repo.st('get', 'theirs');
        repo.git('switch', '--quiet', '--create', 'mine', '--track', 'origin/theirs');
      },
    ],
    [
      'stood on it until that was deleted here',
      async (repo) => {
        await repo.st('get', 'theirs');
        await repo.st('create', 'mine');
        repo.git('branch', '--set-upstream-to', 'origin/theirs');
        repo.git('update-ref', '--create-reflog', 'refs/remotes/origin/theirs', 'main');
        repo.git('fetch', '--quiet');
        await repo.st('delete', 'theirs');
      },
    ],
  ])('is never pushed onto by a branch that only %s', async (_, start) => {
    const repo = await besidePullRequestOf('theirs');
    const theirs = repo.origin.head('theirs');
    await start(repo);
    repo.commit('Add mine');

    await repo.st('track');
    await repo.st('submit');

    expect([repo.origin.head('theirs'), repo.origin.head('mine')]).toEqual([theirs, repo.head()]);
    expect(upstreamOf(repo, 'mine')).toBe('origin/mine');
  });

  test('costs ls no process', async () => {
    const repo = await besidePullRequestOf('theirs');
    repo.git('switch', '--quiet', '--create', 'mine', 'origin/theirs');
    expect((await repo.st('track')).stderr).toContain('run `st get theirs`');
    await repo.st('ls');

    const withUpstream = await gitProcessesDuring(repo.env, () => repo.st('ls'));
    repo.git('branch', '--unset-upstream');
    expect(await gitProcessesDuring(repo.env, () => repo.st('ls'))).toEqual(withUpstream);
  });

  test('is set by get, so that git pull works, and goes and comes with undo and redo', async () => {
    const repo = await besidePullRequestOf('api');
    await repo.st('get', 'api');
    await repo.st('undo');
    expect(repo.read('.git/config')).not.toContain('"api"');
    await repo.st('redo');

    const theirs = colleaguePushes(repo, 'api');
    repo.git('pull', '--quiet');
    expect(repo.head()).toBe(theirs);
  });
});

describe('a renamed branch', () => {
  test.each([
    ['st rename', (repo) => repo.st('rename', 'core', '--branch', 'api')],
    ['git branch -m', (repo) => repo.git('branch', '-m', 'api', 'core')],
  ])('keeps its PR from submit to merge, after %s', async (_, rename) => {
    const repo = await scene().stack('api', 'ui').submitted();
    await rename(repo);
    const theirs = colleaguePushes(repo, 'api');
    await repo.st('sync');
    expect(repo.head('core')).toBe(theirs);

    repo.commitOn('core', 'Add more');
    expect((await repo.run('merge', 'core')).stderr).toContain('core has 1 commit that #1 lacks');
    await repo.st('submit');
    expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
    expect(repo.origin.head('api')).toBe(repo.head('core'));
    await repo.st('undo', '--yes');
    expect(repo.origin.head('api')).toBe(theirs);
    await repo.st('submit');
    expect((await repo.json('get', '1')).data.branch).toBe('core');

    await repo.st('merge', 'core', '--settle', '0');
    expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
    expect([repo.branches(), repo.origin.branches()]).toEqual([
      ['main', 'ui'],
      ['main', 'ui'],
    ]);
  });

  test('does not share its name on the remote with a new branch', async () => {
    const repo = await scene().stack('api').submitted();
    await repo.st('rename', 'core');
    await repo.branch('api', { 'new.txt': 'new\n' });

    await repo.st('sync');
    await repo.st('submit');

    expect(pullsOf(repo)).toEqual(['api → main open', 'api-2 → api open']);
    expect([repo.origin.head('api'), repo.origin.head('api-2')]).toEqual([
      repo.head('core'),
      repo.head('api'),
    ]);
  });

  test("is left alone by get of a colleague's branch that has its new name", async () => {
    const repo = await scene().stack('api').submitted();
    await repo.st('rename', 'core');
    const [ours, colleague] = [repo.head(), repo.clone()];
    await colleague.stack('core');
    await colleague.st('submit');

    expect((await repo.json('get', '2')).data.branch).toBe('core-2');

    expect([repo.head('core'), upstreamOf(repo, 'core-2')]).toEqual([ours, 'origin/core']);
  });

  test('can take its new name on the remote later', async () => {
    const repo = await scene().stack('api').pushed();
    await repo.st('rename', 'core');

    await repo.st('rename', 'core', '--push');

    expect([repo.origin.branches(), upstreamOf(repo, 'core')]).toEqual([['core', 'main'], 'origin/core']);
    expect(repo.metadata('core').remoteBranchName).toBeUndefined();
  });

  test('is pushed under its new name if it never was before', async () => {
    const repo = await scene().stack('api').withRemote();
    await repo.st('rename', 'core');
    await repo.st('submit', '--no-pr');
    expect(repo.origin.branches()).toEqual(['core', 'main']);
  });
});
