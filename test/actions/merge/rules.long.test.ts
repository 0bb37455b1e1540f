import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { ciCheckout, greenAndApproved, openStack } from './ci-checkout.js';
import { isPoll, merge, mergeRequests, onPolls, pulls, recordPushes } from './stacks.js';

async function stackOnGitHub(...names: string[]) {
  const repo = await scene().withGitHub();
  openStack(repo, names);
  return { repo, github: repo.github, ci: ciCheckout(repo, names.length) };
}

test('it waits out the old green head, then the head with no checks, and retries a passing 405', async () => {
  const { repo, github, ci } = await stackOnGitHub('a', 'b');
  for (const number of [1, 2]) github.check(number, 'ci', 'success');
  github.settings.headLagReads = 3;
  const checked = [];
  github.onPush(({ branch, sha }) => {
    if (branch !== 'b') return;
    const idle = Array(5).fill(() => undefined);
    onPolls(
      repo,
      ...idle,
      () => github.check(sha, 'ci', 'pending'),
      () => checked.push(sha, github.check(sha, 'ci', 'success')),
    );
  });
  const isSecondMerge = ({ path }) => path.endsWith('/2/merge');
  github.intercept(isSecondMerge, {
    status: 405,
    body: { message: 'Base branch was modified. Review and try the merge again.' },
  });
  const checkedAtMerge = [];
  github.intercept(isSecondMerge, { run: () => checkedAtMerge.push(checked[0]) });

  expect((await ci.json('merge', '2', '--when-ready', '--interval', '0.01', '--settle', '4')).code).toBe(0);

  const attempts = mergeRequests(repo).filter(isSecondMerge);
  expect(attempts.map(({ status, body }) => [status, body.sha])).toEqual([
    [405, checked[0]],
    [200, checked[0]],
  ]);
  expect(checkedAtMerge).toEqual([checked[0]]);
});

test('the latest result of each check and reviewer counts, and unreadable checks are an error', async () => {
  const { repo, github, ci } = await stackOnGitHub('a');
  github.ruleset('main', { requiredChecks: ['ci'] });
  for (let index = 0; index < 105; index++)
    github.check(1, `optional ${index}`, index === 0 ? 'failure' : 'success');
  github.check(1, 'ci', 'cancelled', { runId: 1 });
  github.check(1, 'ci', 'success', { runId: 2 });
  github.review(1, 'changes_requested', 'reviewer');
  github.review(1, 'approved', 'reviewer');

  github.settings.readsChecks = false;
  expect((await merge(ci, '1')).code).toBe(4);
  expect(pulls(repo)).toEqual({ a: 'on main' });
  github.settings.readsChecks = true;
  expect((await merge(ci, '1')).code).toBe(0);
});

test('a child that GitHub retargets first is no failure, and no base is sent twice', async () => {
  const { repo, github, ci } = await stackOnGitHub('a', 'b');
  const isRetarget = ({ method, body }) => method === 'PATCH' && body.base;
  const refusal = {
    message: 'Validation Failed',
    errors: [
      {
        resource: 'PullRequest',
        code: 'custom',
        message: "A pull request already exists for base branch 'main' and head branch 'b'",
      },
    ],
  };
  github.intercept(isRetarget, {
    run: () => github.editPull(2, { base: 'main' }),
    status: 422,
    body: refusal,
  });

  expect((await merge(ci, '2')).code).toBe(0);

  expect(pulls(repo)).toEqual({ a: 'merged', b: 'merged' });
  expect(github.requests.filter(isRetarget)).toHaveLength(1);
});

test('two of four land and the rest stays a stack; dismissed approvals are foretold and stop it resumably', async () => {
  const { repo, github, ci } = await stackOnGitHub('a', 'b', 'c', 'd');
  greenAndApproved(repo, { dismissStaleReviews: true });
  const pushed = recordPushes(repo);

  const stopped = await merge(ci, '2');
  expect(stopped).toMatchObject({ code: 10, warnings: [expect.stringContaining('dismisses approvals')] });
  expect(stopped.error.details.waiting).toEqual([
    { branch: 'b', number: 2, reasons: ['it needs an approving review'] },
  ]);
  expect(await pushed()).toEqual(['b', 'c', 'd']);

  github.review(2, 'approved');
  expect((await merge(ci, '2')).code).toBe(0);
  expect(pulls(repo)).toEqual({ a: 'merged', b: 'merged', c: 'on main', d: 'on c' });
  expect(repo.origin.subjects('main..d')).toEqual(['Finish d', 'Add d', 'Finish c', 'Add c']);
});

test('a merge queue is followed, never pushed to, and an ejection is reported', async () => {
  const { repo, github, ci } = await stackOnGitHub('a', 'b');
  greenAndApproved(repo, { queue: true });
  expect((await merge(ci, '2', '--no-wait')).error.message).toContain(
    '#1 (a) is not ready: it is in the merge queue',
  );

  github.advanceQueue();
  github.intercept(() => github.pull(2).queued, { skip: 1, run: () => github.eject(2, 'failed_checks') });
  expect(await merge(ci, '2', '--when-ready')).toMatchObject({
    code: 10,
    error: { message: expect.stringContaining('ejected from the merge queue (failed_checks)') },
  });

  github.settings.queueMergesAfterReads = 2;
  expect((await merge(ci, '2', '--when-ready')).code).toBe(0);
  expect(pulls(repo)).toEqual({ a: 'merged', b: 'merged' });
  expect([mergeRequests(repo), repo.origin.branches()]).toEqual([[], ['main']]);
  expect((await merge(ci, '2', '--strategy', 'fast-forward')).code).toBe(5);
});

test.each([
  ['cascade', 3],
  ['together', 1],
])(
  "GitHub's own stack lands by its routes, with no push or base change of ours: %s",
  async (strategy, merges) => {
    const { repo, github, ci } = await stackOnGitHub('a', 'b', 'c');
    greenAndApproved(repo);
    github.stack([1, 2, 3]);
    const tree = repo.origin.head('c^{tree}');

    const result = await merge(ci, '3', '--when-ready', '--strategy', strategy);

    expect(result).toMatchObject({
      code: 0,
      warnings: [],
      data: { pushed: [], merged: [{ number: 1 }, { number: 2 }, { number: 3 }] },
    });
    expect(mergeRequests(repo).map(({ path }) => path.split('/').at(-1))).toEqual(
      Array(merges).fill('merge-async'),
    );
    expect(github.requests.filter(({ body }) => body?.base)).toEqual([]);
    expect([repo.origin.head('main^{tree}'), repo.origin.branches()]).toEqual([tree, ['main']]);
  },
);

test('an hour of polling a ten-PR stack costs well under 1,000 requests or points, and a rate limit is waited out', async () => {
  const { repo, github, ci } = await stackOnGitHub(...'abcdefghij');
  github.check(1, 'ci', 'pending');
  const POLLS_IN_AN_HOUR = 3600 / 15;
  github.intercept(isPoll, { limit: 'secondary', status: 429, retryAfter: 0 });
  github.intercept(isPoll, { skip: POLLS_IN_AN_HOUR, run: () => github.check(1, 'ci', 'failure') });

  const result = await ci.json('merge', '10', '--when-ready', '--interval', '0', '--settle', '0');

  expect(result.error.message).toContain('checks failed: ci');
  expect(github.requests.length).toBeGreaterThan(POLLS_IN_AN_HOUR);
  expect(github.requests.length).toBeLessThan(300);
  expect(Math.max(...Object.values(github.spent()))).toBeLessThan(300);
  expect(pulls(repo).a).toBe('on main');
});
