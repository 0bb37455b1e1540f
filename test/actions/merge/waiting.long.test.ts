import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { isPoll, merge, mergeRequests, onPolls, pulls, pushToTrunk, recordPushes } from './stacks.js';

/** Why the merge exits 10. */
async function reasons(repo, ...flags) {
  const { code, error } = await merge(repo, ...flags);
  expect(code).toBe(10);
  return error.details.waiting.flatMap((entry) => entry.reasons);
}

test('--when-ready waits for a required check to start and pass, and for a review', async () => {
  const repo = await scene().stack('api').submitted();
  const { github } = repo;
  github.protect('main', { requiredChecks: ['test'], requiredApprovals: 1 });
  onPolls(
    repo,
    () => github.check('api', 'optional', 'failure'),
    () => github.check('api', 'test', 'in_progress'),
    () => github.check('api', 'test', 'success'),
    () => github.review('api', 'changes_requested'),
    () => github.review('api', 'approved'),
  );

  const { stderr } = await repo.st('merge', '--when-ready', '--interval', '0.01');

  expect(stderr.match(/(?<=is waiting: ).*/g)).toEqual([
    'checks have not started: test; it needs an approving review',
    'checks are running: test; it needs an approving review',
    'it needs an approving review',
    'changes were requested',
  ]);
  expect(pulls(repo).api).toBe('merged');
});

test("the old head's green checks do not count while GitHub lags a push", async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const { github } = repo;
  for (const branch of ['api', 'ui']) github.check(branch, 'test', 'success');
  github.settings.headLagReads = 4;
  github.onPush(({ sha }) => github.check(sha, 'test', 'failure'));

  expect(await reasons(repo, '--when-ready')).toEqual(['checks failed: test']);

  expect(mergeRequests(repo)).toHaveLength(1);
});

test('checks get time to appear after a push, even from a rerun with --no-wait', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.check('api', 'test', 'success');
  const stopped = async (...flags) => (await repo.json('merge', '--settle', '600', ...flags)).error.message;
  const justPushed = /#2 \(ui\) is not ready: it was just pushed/;

  expect(await stopped('--no-wait')).toMatch(justPushed);
  expect(await stopped('--no-wait')).toMatch(justPushed);
  repo.github.intercept(isPoll, { skip: 2, run: () => repo.github.check('ui', 'test', 'failure') });
  expect(await stopped('--interval', '0.01')).toMatch(/checks failed: test/);
});

test('a passing 405 is retried', async () => {
  const repo = await scene().stack('api').submitted();
  repo.github.intercept('PUT', { times: 2, status: 405, body: { message: 'Base branch was modified.' } });

  expect((await merge(repo)).code).toBe(0);
});

test('unknown mergeability and an unreported required check time out, and never merge', async () => {
  const repo = await scene().stack('api').withGitHub();
  repo.github.settings.unknownMergeabilityReads = 1e6;
  await repo.st('submit');
  expect(await reasons(repo)).toEqual(['GitHub has not worked out whether it can merge']);

  repo.github.protect('main', { requiredChecks: ['test'] });
  const { code, error } = await merge(repo, '--when-ready', '--timeout', '0.005');

  expect([code, error.details.timedOut]).toEqual([10, true]);
  expect(error.message).toContain('still not ready after 0.005 minutes: checks have not started: test');
  expect(mergeRequests(repo)).toEqual([]);
});

test('--when-ready stops at once for a draft or a conflict', async () => {
  const repo = await scene().stack('api').submitted();
  repo.github.editPull('api', { draft: true });
  expect(await reasons(repo, '--when-ready')).toEqual(['it is a draft']);

  repo.github.editPull('api', { draft: false });
  pushToTrunk(repo, 'Clash', { 'api.txt': 'other\n' });
  expect(await reasons(repo, '--when-ready')).toEqual(['it conflicts with main']);
  expect(mergeRequests(repo)).toEqual([]);
});

test("a job that passes does not hide the failure of another workflow's job of that name", async () => {
  const repo = await scene().stack('api').submitted();
  const { github } = repo;
  github.check('api', 'test', 'failure', { workflow: 'Server', runId: 1 });
  github.check('api', 'test', 'success', { workflow: 'Web', runId: 2 });
  github.check('api', 'test', 'success', { workflow: null });
  expect(await reasons(repo)).toEqual(['checks failed: test']);

  github.settings.readsActions = false;
  expect(await reasons(repo)).toEqual(['checks failed: test']);

  github.settings.readsActions = true;
  github.check('api', 'test', 'success', { workflow: 'Server', runId: 3 });
  expect((await merge(repo)).code).toBe(0);
});

test('a plain merge waits only for the checks that its own pushes start', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const { github } = repo;
  github.protect('main', { requiredChecks: ['test'] });
  github.check('api', 'test', 'queued');
  expect(await reasons(repo)).toEqual(['checks are running: test', 'checks have not started: test']);

  github.check('api', 'test', 'success');
  github.onPush(({ sha }) =>
    github.intercept(isPoll, { skip: 3, run: () => github.check(sha, 'test', 'success') }),
  );

  expect((await merge(repo)).code).toBe(0);
});

test('a stop leaves a proper stack, and a hint that works once the current branch is gone', async () => {
  const repo = await scene().stack('api', 'ui', 'docs').submitted();
  repo.github.review('ui', 'changes_requested');
  await repo.st('checkout', 'api');

  const { code, error } = await merge(repo, '--all', '--method', 'rebase');

  expect([code, error.hints]).toEqual([10, ['wait for it with `st merge 3 --when-ready --method rebase`']]);
  expect(error.details).toMatchObject({
    merged: [{ number: 1 }],
    waiting: [{ number: 2 }],
    deleted: ['api'],
  });
  expect(pulls(repo)).toEqual({ api: 'merged', ui: 'on main', docs: 'on ui' });
  expect(repo.origin.subjects('main..docs')).toEqual(['Add docs', 'Add ui']);
  expect(repo.head('docs')).toBe(repo.origin.head('docs'));
});

test('a PR that must be up to date is restacked, and the stack follows even if nothing lands', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.protect('main', { requiredChecks: ['test'], strict: true });
  repo.github.check('api', 'test', 'success');
  pushToTrunk(repo, 'Move on');
  const pushes = recordPushes(repo);

  expect(await reasons(repo, '--no-wait')).toEqual(Array(2).fill('checks have not started: test'));

  expect(await pushes()).toEqual(['api', 'ui']);
  expect(repo.origin.subjects('ui')).toEqual(['Add ui', 'Add api', 'Move on', 'Start']);
  expect(repo.head('ui')).toBe(repo.origin.head('ui'));
});
