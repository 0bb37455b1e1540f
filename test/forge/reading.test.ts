import { describe, expect, test } from 'vitest';
import { hosted } from './hosted.js';

const numbersOf = (pullRequests) => pullRequests.map(({ number }) => number).sort((a, b) => a - b);
const range = (length, prefix) => Array.from({ length }, (_, index) => `${prefix}${index}`);

test('a stack and its repository cost one request, and each pull request comes once', async () => {
  const { github, forge, open, git } = await hosted({ settings: { mergeMethods: ['squash'] } });
  const api = await open('api', 'main', { body: 'Why', draft: true });
  await open('ui', 'api');
  github.requests.length = 0;

  const found = await forge.pullRequests({
    numbers: [1, 99, 2 ** 40],
    heads: ['api', 'none'],
    bases: ['api'],
  });

  expect(numbersOf(found)).toEqual([1, 2]);
  expect(found[0]).toEqual(api);
  expect(api).toMatchObject({
    state: 'open',
    draft: true,
    body: 'Why',
    base: 'main',
    head: 'api',
    headSha: git('rev-parse', 'api'),
    headRepo: 'acme/app',
    fromFork: false,
    mergeCommit: null,
  });
  expect(await forge.repository()).toMatchObject({
    fullName: 'acme/app',
    defaultBranch: 'main',
    mergeMethods: ['squash'],
  });
  expect(github.requests).toHaveLength(1);
});

test('100 branches with their checks and comments take eight requests', async () => {
  const heads = range(100, 'topic-');
  const { github, forge } = await hosted({ extraBranches: heads });
  for (const head of heads) github.openPull({ head });

  const found = await forge.pullRequests({ heads, status: true, comments: true });

  expect(found.filter(({ status }) => status.mergeable === 'yes').map(({ head }) => head)).toEqual(heads);
  expect(github.requests).toHaveLength(8);
  expect(await forge.pullRequests({ bases: ['main'] })).toHaveLength(100);
});

test('a branch name is never part of a query', async () => {
  const head = 'é"){id}#$v0';
  const { github, forge, open } = await hosted({ extraBranches: [head] });
  await open(head);

  expect(await forge.pullRequests({ heads: [head] })).toMatchObject([{ head }]);
  expect(github.requests.at(-1).body.query).not.toContain('é');
});

test("a fork's pull request from the same name is told apart, and cannot bury ours", async () => {
  const { github, forge, open, addFork } = await hosted();
  addFork('stranger/app');
  await open('api');
  for (let count = 0; count < 11; count++) github.closePull(github.openPull({ head: 'stranger:api' }).number);
  const theirs = await open('api', 'main', { headRepo: 'stranger/app' });

  const found = (await forge.pullRequests({ heads: ['api'] })).filter(({ state }) => state === 'open');

  expect(found).toMatchObject([
    { number: theirs.number, fromFork: true, headRepo: 'stranger/app' },
    { number: 1, fromFork: false, headRepo: 'acme/app' },
  ]);
  expect((await open('api')).number).toBe(1);
  expect(await open('api', 'main', { headRepo: 'stranger/app' })).toEqual(theirs);
});

test('the name from before a rename still reads and writes', async () => {
  const { github, forge, open } = await hosted();
  github.renameRepository('company/product');

  await open('api');

  expect(await forge.pullRequests({ heads: ['api'] })).toMatchObject([
    { headRepo: 'company/product', fromFork: false },
  ]);
  expect((await forge.repository()).fullName).toBe('company/product');
});

describe('readiness', () => {
  test('the latest result of each check counts, runs and statuses alike', async () => {
    const { github, open, status } = await hosted();
    await open('api');
    expect(await status(1)).toEqual({
      checks: [],
      requiredChecks: [],
      review: null,
      approvals: 0,
      mergeable: 'yes',
      mergeState: 'clean',
    });
    github.protect('main', { requiredChecks: ['test', 'late'] });
    github.check(1, 'test', 'cancelled', { runId: 1 });
    github.check(1, 'test', 'success', { runId: 2, url: 'https://ci.example.com/2' });
    github.check(1, 'lint', 'success', { runId: 1 });
    github.check(1, 'lint', 'queued', { runId: 2 });
    github.check(1, 'docs', 'skipped');
    github.check(1, 'size', 'timed_out');
    github.status(1, 'test', 'error');

    const { checks, requiredChecks, mergeState } = await status(1);

    expect(checks.map(({ name, state, required }) => `${name} ${state} ${required}`).sort()).toEqual([
      'docs passed false',
      'lint pending false',
      'size failed false',
      'test failed true',
      'test passed true',
    ]);
    expect(checks.map(({ url }) => url)).toContain('https://ci.example.com/2');
    expect([requiredChecks, mergeState]).toEqual([['test', 'late'], 'blocked']);
  });

  test('rulesets and classic protection both name required checks, also to an admin who is exempt', async () => {
    const { github, forge, open, status } = await hosted();
    await open('api');
    github.protect('main', { requiredChecks: ['test', 'size'], requiredApprovals: 2 });
    github.ruleset('main', { requiredChecks: ['test', 'lint'], requiredApprovals: 1 });
    const requiredChecks = ['test', 'size', 'lint'];

    expect(await status(1)).toMatchObject({ requiredChecks });
    expect(await forge.rulesOf('main')).toMatchObject({ requiredChecks, requiredApprovals: 2 });
  });

  test('the latest review of each reviewer counts', async () => {
    const { github, open, status } = await hosted();
    await open('api');

    github.review(1, 'changes_requested');
    expect((await status(1)).review).toBe('changes_requested');
    github.review(1, 'approved');
    github.review(1, 'commented');
    expect((await status(1)).review).toBe('approved');
    github.protect('main', { requiredApprovals: 2 });
    expect((await status(1)).review).toBe('required');
  });

  test('checks that cannot be read are an error, never "no checks"', async () => {
    const { github, open, status } = await hosted();
    await open('api');
    const path = ['repository', 'q0', 'commits', 'nodes', 0, 'commit', 'statusCheckRollup'];
    const errors = [{ type: 'FORBIDDEN', path, message: 'Resource not accessible by personal access token' }];
    github.intercept('/graphql', { status: 200, body: { data: { repository: { q0: {} } }, errors } });

    await expect(status(1)).rejects.toMatchObject({
      code: 'forge',
      message: 'Could not read acme/app: Resource not accessible by personal access token.',
      hints: expect.arrayContaining([expect.stringContaining('fine-grained')]),
    });
  });

  test('mergeability is unknown until GitHub has worked it out', async () => {
    const { github, status } = await hosted({ settings: { unknownMergeabilityReads: 1 } });
    github.openPull({ head: 'api' });
    github.openPull({ head: 'rival' });
    github.merge('api');

    expect([(await status(2)).mergeable, (await status(2)).mergeable]).toEqual(['unknown', 'conflicting']);
  });

  test('later pages of checks, reviews and comments are read, in one more request', async () => {
    const { github, forge } = await hosted();
    github.openPull({ head: 'api' });
    for (const name of range(101, 'n')) {
      const last = name === 'n100';
      github.check(1, name, last ? 'failure' : 'success');
      github.review(1, last ? 'changes_requested' : 'approved', name);
      github.comment(1, name);
    }

    const [{ status, comments }] = await forge.pullRequests({ numbers: [1], status: true, comments: true });

    expect(status.checks).toHaveLength(101);
    expect([status.checks.at(-1).state, status.review]).toEqual(['failed', 'changes_requested']);
    expect(comments.map(({ body }) => body)).toEqual(range(101, 'n'));
    expect(github.requests).toHaveLength(2);
  });
});
