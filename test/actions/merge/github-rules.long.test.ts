import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { greenAndApproved } from './ci-checkout.js';
import { failureOf, isPoll, merge, mergeRequests, onPolls, pulls, recordPushes } from './stacks.js';

const twoPulls = () => scene().stack('api', 'ui').submitted();
const onePull = () => scene().stack('api').submitted();

test.each(['together', 'fast-forward'])(
  'an admin whom protection does not bind still lands no unapproved PR with %s',
  async (strategy) => {
    const repo = await twoPulls();
    repo.github.protect('main', { requiredApprovals: 1 });
    repo.github.review('api', 'approved');
    repo.github.review('ui', 'approved');
    for (const name of ['docs', 'site']) await repo.branch(name, { [name]: 'x\n' });
    await repo.st('submit');
    repo.github.review('site', 'approved');

    const result = await merge(repo, '--strategy', strategy);

    expect(failureOf(result)).toEqual([10, '#3 (docs) is not ready: it needs an approving review.']);
    expect(repo.origin.git('ls-tree', '--name-only', 'main')).not.toContain('docs');
  },
);

test('someone who cannot see whether approvals are dismissed is told that they may be', async () => {
  const repo = await twoPulls();
  repo.github.protect('main', { requiredApprovals: 1, dismissStaleReviews: true });
  repo.github.settings.permission = 'write';

  expect((await merge(repo, '--dry-run')).warnings).toEqual([
    expect.stringContaining('may dismiss approvals'),
  ]);
});

describe('workflows', () => {
  test('a poll between two jobs does not merge', async () => {
    const repo = await onePull();
    const { github } = repo;
    github.check(1, 'build', 'success');
    github.suite(1, 'in_progress');
    github.intercept(isPoll, { skip: 3, run: () => github.check(1, 'test', 'failure') });

    expect((await merge(repo, '--when-ready')).error.message).toContain('checks failed: test');
    expect(mergeRequests(repo)).toEqual([]);
  });

  test('a restacked PR is not expected to report what only stood for jobs on its old head', async () => {
    const repo = await twoPulls();
    const { github } = repo;
    github.suite('ui', 'queued', { workflow: 'Docs' });
    github.check('ui', 'test (${{ matrix.os }})', 'cancelled');
    github.onPush(({ sha }) => github.check(sha, 'test (linux)', 'success'));

    expect((await merge(repo, '--timeout', '0.2')).code).toBe(0);
  });

  test('a second run of the landing workflow, queued behind this one, is not waited for', async () => {
    const repo = await onePull();
    const { env } = repo.github.startJob(1);
    repo.github.suite(1, 'pending', { workflow: 'Merge', runId: 7 });
    Object.assign(repo.env, env);

    expect((await merge(repo, '1')).code).toBe(0);
  });
});

describe('where signatures are required', () => {
  async function signedStack() {
    const repo = await scene().withGitHub();
    const key = join(repo.world.root, 'signer');
    writeFileSync(
      key,
      "#!/bin/sh\ncat >/dev/null\nprintf '\\n[GNUPG:] SIG_CREATED \\n' >&2\nprintf -- '-----BEGIN PGP SIGNATURE-----\\n\\nx\\n-----END PGP SIGNATURE-----\\n'\n",
    );
    chmodSync(key, 0o755);
    repo.git('config', 'gpg.program', key);
    repo.git('config', 'commit.gpgSign', 'true');
    for (const name of ['api', 'ui']) await repo.branch(name, { [name]: 'x\n' });
    await repo.st('submit');
    return { repo, pushed: recordPushes(repo) };
  }

  test.each(['protect', 'ruleset'])(
    '%s: nothing lands until git can sign, and then all does',
    async (kind) => {
      const { repo, pushed } = await signedStack();
      repo.github[kind]('main', { signatures: true });
      repo.git('config', 'commit.gpgSign', 'false');
      expect(failureOf(await merge(repo))).toEqual([
        9,
        expect.stringContaining('main requires signed commits'),
      ]);

      repo.git('config', 'commit.gpgSign', 'true');
      repo.git('config', '--add', 'gpg.program', 'false');
      expect((await merge(repo)).error.message).toContain('could not be signed');
      expect([pulls(repo), await pushed()]).toEqual([{ api: 'on main', ui: 'on api' }, []]);

      repo.git('config', '--unset', 'gpg.program', '^false$');
      expect((await merge(repo)).code).toBe(0);
    },
  );

  test('with no key, merge commits land the stack, since they rewrite nothing', async () => {
    const { repo } = await signedStack();
    repo.github.ruleset('main', { signatures: true });
    repo.git('config', 'commit.gpgSign', 'false');

    expect((await merge(repo, '--method', 'merge')).code).toBe(0);
  });

  test('with no key, the bottom PR lands and the one above keeps its signed commits', async () => {
    const { repo, pushed } = await signedStack();
    repo.github.ruleset('main', { signatures: true });
    repo.git('config', 'commit.gpgSign', 'false');

    const { code, warnings } = await merge(repo, 'api', '--remote');

    expect([code, warnings]).toEqual([0, [expect.stringContaining('requires signed commits')]]);
    expect([pulls(repo), await pushed()]).toEqual([{ api: 'merged', ui: 'on main' }, []]);
  });
});

test('a conflict that is left over from before the restack does not end the cascade', async () => {
  const repo = await twoPulls();
  repo.github.settings.staleConflictReads = 3;

  expect((await merge(repo)).code).toBe(0);
});

describe('a merge queue', () => {
  test('that refuses a PR for an unmet rule is asked again until the rule is met', async () => {
    const repo = await onePull();
    const { github } = repo;
    github.ruleset('main', { queue: true, requiredWorkflows: ['Audit'] });
    github.settings.queueMergesAfterReads = 1;
    expect(failureOf(await merge(repo))).toEqual([10, expect.stringContaining("workflow 'Audit'")]);

    github.intercept(isPoll, {
      skip: 8,
      run: () => github.check(1, 'audit', 'success', { workflow: 'Audit' }),
    });
    expect((await merge(repo, '--when-ready')).code).toBe(0);
  });

  test.each(['cascade', 'together'])("takes one of GitHub's own stacks, with %s", async (strategy) => {
    const repo = await twoPulls();
    greenAndApproved(repo, { queue: true });
    repo.github.stack([1, 2]);
    repo.github.settings.queueMergesAfterReads = 1;

    expect((await merge(repo, '--when-ready', '--strategy', strategy)).code).toBe(0);
    expect(pulls(repo)).toEqual({ api: 'merged', ui: 'merged' });
  });
});

test("together waits for every layer of GitHub's own stack, and lands none that is red", async () => {
  const repo = await twoPulls();
  const { github } = repo;
  github.stack([1, 2]);
  github.check('ui', 'test', 'success');
  github.check('api', 'test', 'in_progress');
  onPolls(repo, ...Array(4).fill(() => undefined), () => github.check('api', 'test', 'failure'));

  const result = await merge(repo, '--when-ready', '--strategy', 'together');

  expect(failureOf(result)).toEqual([10, '#1 (api) is not ready: checks failed: test.']);
  expect(mergeRequests(repo)).toEqual([]);
});

describe('--admin', () => {
  test.each([false, true])('passes a rule that the token may bypass (own stack: %s)', async (isNative) => {
    const repo = await twoPulls();
    repo.github.ruleset('main', { restrictsUpdates: true, adminsBypass: true });
    if (isNative) repo.github.stack([1, 2]);
    const stopped = await merge(repo);
    expect([stopped.code, stopped.error.hints.at(-1)]).toEqual([
      10,
      expect.stringContaining('st merge 2 --admin'),
    ]);

    expect((await merge(repo, '--admin')).code).toBe(0);
  });

  test('passes no missing approval, no failed check, and no rule that binds the token', async () => {
    const repo = await onePull();
    const { github } = repo;
    const reason = async () => (await merge(repo, '--admin')).error.details.waiting[0].reasons.join();
    github.protect('main', { requiredApprovals: 1, requiredChecks: ['test'] });
    github.ruleset('main', { requiredWorkflows: ['Audit'], adminsBypass: true });
    github.check(1, 'test', 'success');
    github.check(1, 'audit', 'failure', { workflow: 'Audit' });
    expect(await reason()).toBe('it needs an approving review');
    github.review(1, 'approved');
    expect(await reason()).toBe('checks failed: audit');
    expect(mergeRequests(repo)).toEqual([]);

    github.check(1, 'audit', 'success', { workflow: 'Audit' });
    github.ruleset('main', { restrictsUpdates: true });
    expect(await reason()).toBe('GitHub refused: Cannot update this protected ref');
  });
});

test.each([
  ['squash', false],
  ['merge', false],
  ['squash', true],
])(
  'where a %s takes the description, our block stays out of trunk (own stack: %s)',
  async (method, isNative) => {
    const repo = await scene().stack('api').withGitHub();
    const coAuthor = 'Co-authored-by: Ann <ann@example.com>';
    repo.commit(`Polish\n\n${coAuthor}`, { 'polish.txt': 'x\n' });
    await repo.st('submit', '--body', 'Why it is so.');
    repo.github.settings.mergesUseBody = true;
    if (isNative) repo.github.editPull(1, { inNativeStack: true });

    expect((await merge(repo, '--method', method)).code).toBe(0);

    expect(repo.github.pull(1).body).toContain('stitch:begin');
    expect(repo.origin.git('log', '-1', '--format=%b', 'main')).toBe(
      method === 'squash' ? `Why it is so.\n\n${coAuthor}` : 'Why it is so.',
    );
  },
);
