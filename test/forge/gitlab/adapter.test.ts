import { describe, expect, test } from 'vitest';
import { withOneOpen } from './lab.js';

const named = ({ checks }) => Object.fromEntries(checks.map(({ name, state }) => [name, state]));

describe('pipelines', () => {
  test('jobs, triggers and outside statuses are checks, and optional jobs hold nothing up', async () => {
    const { gitlab, status } = await withOneOpen();
    gitlab.job('api', 'test', 'running');
    gitlab.job('api', 'lint', 'failed', { allowFailure: true });
    gitlab.job('api', 'deploy', 'manual', { allowFailure: true });
    gitlab.job('api', 'sign-off', 'manual');
    gitlab.job('api', 'child', 'canceled', { kind: 'bridge' });
    gitlab.status('api', 'outside', 'failed');
    expect(named(await status())).toEqual({
      test: 'pending',
      lint: 'passed',
      'sign-off': 'pending',
      child: 'failed',
      outside: 'failed',
    });
  });

  test('one that ran on a merge with the target counts until the next push', async () => {
    const { repo, gitlab, status } = await withOneOpen({
      mergedResultsPipelines: true,
      pipelineMustSucceed: true,
    });
    expect(gitlab.job(1, 'test', 'success').sha).not.toBe(repo.head());
    expect(await status()).toMatchObject({ checks: [{ name: 'test', required: true }], mergeState: 'clean' });

    repo.commit('More');
    repo.git('push', '--quiet', 'origin', 'api');
    expect(await status()).toMatchObject({ checks: [], requiredChecks: ['pipeline'], mergeState: 'blocked' });
  });
});

test('a reason that Stitch has never heard of blocks the merge, and is named', async () => {
  const { repo, gitlab, forge, status } = await withOneOpen();
  gitlab.block(1, 'new_policy');
  expect(await status()).toMatchObject({ mergeState: 'blocked', mergeable: 'yes' });
  expect(await forge.merge(1, { sha: repo.head(), method: 'merge' })).toEqual({
    merged: false,
    reason: 'rejected',
    message: 'It cannot be merged (new policy)',
  });
});

test('on the free tier a request for changes still counts, and a dropped reviewer is reported', async () => {
  const { gitlab, forge, status, warnings } = await withOneOpen({ tier: 'free' });
  await forge.requestReviewers(1, ['@ann', 'bob']);
  expect(warnings).toEqual([expect.stringContaining('GitLab left bob off the reviewers of !1')]);
  gitlab.review(1, 'requested_changes', 'ann');
  expect(await status()).toMatchObject({ review: 'changes_requested' });
  expect(await forge.rulesOf('main')).toMatchObject({ requiredApprovals: 0, hasQueue: false });
});

test('an approval rule counts only for its own branches', async () => {
  const { gitlab, forge } = await withOneOpen();
  gitlab.protect('release/*');
  gitlab.requireApprovals(1);
  gitlab.requireApprovals(3, { name: 'Releases', branches: ['release/*'] });
  expect(await forge.rulesOf('main')).toMatchObject({ requiredApprovals: 1, dismissesApprovals: true });
  expect(await forge.rulesOf('release/1.0')).toMatchObject({ requiredApprovals: 3 });
});

test.each([
  ['merge', 'default_on', ['squash', 'merge']],
  ['rebase_merge', 'never', ['merge']],
  ['ff', 'default_off', ['squash', 'rebase']],
  ['ff', 'always', ['squash']],
])('a project that lands by %s, with squashing %s, allows %j', async (mergeMethod, squashOption, allowed) => {
  const { forge } = await withOneOpen({ mergeMethod, squashOption });
  expect((await forge.repository()).mergeMethods).toEqual(allowed);
});

test('a merge keeps the commits and the branch, whatever the merge request inherited', async () => {
  const { repo, forge } = await withOneOpen({ squashOption: 'default_on' });
  await forge.merge(1, { sha: repo.head(), method: 'merge' });
  expect([repo.origin.head('main^2'), repo.origin.head('api')]).toEqual([repo.head(), repo.head()]);
});

test('a draft stays one under a new title, and keeps that title once it is ready', async () => {
  const { gitlab, forge } = await withOneOpen();
  gitlab.editMr(1, { title: '[Draft] (draft) Old' });
  const [stale] = await forge.pullRequests({ numbers: [1] });
  expect(stale).toMatchObject({ title: 'Old', draft: true });
  await forge.editPullRequest(1, { title: 'New' });
  expect(gitlab.mr(1).title).toBe('Draft: New');
  await forge.setDraft(stale, false);
  expect(gitlab.mr(1).title).toBe('New');
});

test('a project that has moved still takes writes', async () => {
  const { gitlab, forge } = await withOneOpen();
  gitlab.moveProject('other/group/store');
  expect(await forge.editPullRequest(1, { body: 'Moved' })).toMatchObject({
    body: 'Moved',
    headRepo: 'other/group/store',
  });
});

describe('refusals', () => {
  test('a missing scope is named', async () => {
    const { repo, gitlab, forge } = await withOneOpen();
    gitlab.addToken(repo.env.ST_FORGE_TOKEN, { scopes: ['read_api'] });
    await expect(forge.createComment(1, 'Hello')).rejects.toMatchObject({
      reason: 'denied',
      message: 'Could not comment on !1: the token lacks the api scope (HTTP 403).',
    });
  });

  test('a good token that may not merge is not called expired', async () => {
    const { repo, gitlab, forge } = await withOneOpen({ role: 'developer' });
    gitlab.protect('main');
    await expect(forge.merge(1, { sha: repo.head(), method: 'squash' })).rejects.toMatchObject({
      hints: [expect.stringContaining('developer may not merge into this branch')],
    });
  });

  test('a label with a comma is not split in two', async () => {
    const { gitlab, forge } = await withOneOpen();
    await expect(forge.addLabels(1, ['a,b'])).rejects.toThrow('cannot hold a comma');
    expect(gitlab.mr(1).labels).toEqual([]);
  });
});
