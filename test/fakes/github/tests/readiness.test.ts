import { describe, expect, test } from 'vitest';
import { stackScene } from './scene.js';

describe('mergeability', () => {
  test('is null for the set number of reads, and again when the base moves', async () => {
    const { api, commit, origin, push, shas } = await stackScene({ unknownMergeabilityReads: 1 });
    const read = async () => (await api('GET /pulls/1')).body;
    const unknown = { mergeable: null, mergeable_state: 'unknown' };

    expect(await read()).toMatchObject(unknown);
    const clean = await read();
    expect(clean).toMatchObject({ mergeable: true, mergeable_state: 'clean', merged: false });
    expect(origin.git('log', '-1', '--format=%H %P', 'refs/pull/1/merge')).toBe(
      `${clean.merge_commit_sha} ${shas.main} ${shas.a}`,
    );

    commit('main', { a: 'other\n' });
    push('main');
    expect(await read()).toMatchObject(unknown);
    expect(await read()).toMatchObject({
      mergeable: false,
      mergeable_state: 'dirty',
      merge_commit_sha: null,
    });
    expect(origin.git('for-each-ref', 'refs/pull/1/merge')).toBe('');
  });

  test('the merge state follows checks and protection', async () => {
    const { github, commit, push, queryPull } = await stackScene();
    const state = async () => (await queryPull(1, 'mergeStateStatus')).mergeStateStatus;

    github.check('a', 'lint', 'in_progress');
    expect(await state()).toBe('UNSTABLE');
    github.check('a', 'lint', 'neutral');
    expect(await state()).toBe('CLEAN');
    github.protect('main', { requiredChecks: ['test'], strict: true });
    expect(await state()).toBe('BLOCKED');
    github.check('a', 'test', 'skipped');
    expect(await state()).toBe('CLEAN');
    github.status('a', 'test', 'error');
    expect(await state()).toBe('BLOCKED');
    github.status('a', 'test', 'success');
    github.settings.preReceiveHooks = true;
    expect(await state()).toBe('HAS_HOOKS');
    commit('main', { news: 'x' });
    push('main');
    expect(await state()).toBe('BEHIND');
  });

  test('results on the test merge outrank those on the head', async () => {
    const { github, queryPull } = await stackScene();
    github.protect('main', { requiredChecks: ['test'] });
    github.check('a', 'test', 'success');
    const { potentialMergeCommit } = await queryPull(1, 'potentialMergeCommit { oid }');

    github.check(potentialMergeCommit.oid, 'test', 'failure');

    expect(await queryPull(1, 'mergeStateStatus')).toEqual({ mergeStateStatus: 'BLOCKED' });
  });
});

describe('reviews', () => {
  test('there is no decision until the PR targets a base that requires a review', async () => {
    const { github, queryPull } = await stackScene();
    github.protect('main', { requiredApprovals: 1 });
    github.review('b', 'changes_requested');
    github.review('b', 'commented');
    const decision = async () => (await queryPull(2, 'reviewDecision')).reviewDecision;

    expect(
      await queryPull(2, 'reviewDecision latestOpinionatedReviews(first: 9) { nodes { state } }'),
    ).toEqual({
      reviewDecision: null,
      latestOpinionatedReviews: { nodes: [{ state: 'CHANGES_REQUESTED' }] },
    });
    github.editPull('b', { base: 'main' });
    expect(await decision()).toBe('CHANGES_REQUESTED');
    github.review('b', 'dismissed');
    expect(await decision()).toBe('REVIEW_REQUIRED');
    github.review('b', 'approved');
    expect(await decision()).toBe('APPROVED');
  });

  test("each token, the author's too, reviews as a reviewer of its own", async () => {
    const { api, github, queryPull } = await stackScene();
    github.protect('main', { requiredApprovals: 2 });
    const approve = (token) => api('POST /pulls/1/reviews', { event: 'APPROVE' }, { token });

    await approve('token');
    await approve('token');
    expect(await queryPull(1, 'reviewDecision')).toEqual({ reviewDecision: 'REVIEW_REQUIRED' });
    await approve('another');
    expect(await queryPull(1, 'reviewDecision')).toEqual({ reviewDecision: 'APPROVED' });
    const { body } = await api('GET /pulls/1/reviews');
    expect(body.map((review) => review.user.login)).toEqual(['reviewer', 'reviewer', 'reviewer-2']);
  });
});

describe('checks', () => {
  test('the combined status is pending with no statuses, whatever the check runs say', async () => {
    const { api, github, shas } = await stackScene();
    const combined = async () => (await api('GET /commits/a/status')).body;
    github.check('a', 'test', 'success');

    expect(await combined()).toMatchObject({ state: 'pending', total_count: 0, statuses: [] });
    await api(`POST /statuses/${shas.a}`, { state: 'error', context: 'deploy' });
    expect((await combined()).state).toBe('failure');
    await api(`POST /statuses/${shas.a}`, { state: 'success', context: 'deploy' });
    expect(await combined()).toMatchObject({ state: 'success', total_count: 1 });
    expect((await api('GET /commits/a/statuses')).body).toMatchObject([
      { state: 'success' },
      { state: 'error' },
    ]);
  });

  test('a rerun hides the earlier run, unless that is in another suite', async () => {
    const { api, github } = await stackScene();
    const conclusions = async (query) =>
      (await api(`GET /commits/a/check-runs?${query}`)).body.check_runs.map((run) => run.conclusion);
    github.check('a', 'test', 'failure');
    github.check('a', 'test', 'cancelled');
    github.check('a', 'test', 'success', { runId: 7 });

    expect(await conclusions('')).toEqual(['success', 'cancelled']);
    expect(await conclusions('filter=all')).toEqual(['success', 'cancelled', 'failure']);
    expect(await conclusions('check_name=lint')).toEqual([]);
  });

  test('a script starts and finishes a check run', async () => {
    const { api, shas } = await stackScene();

    const { body: run } = await api('POST /check-runs', { name: 'test', head_sha: shas.a });
    expect(run).toMatchObject({ status: 'queued', conclusion: null });
    const unfinished = { name: 'lint', head_sha: shas.a, status: 'completed' };
    expect((await api('POST /check-runs', unfinished)).status).toBe(422);
    await api(`PATCH /check-runs/${run.id}`, { conclusion: 'timed_out' });

    expect((await api(`GET /check-runs/${run.id}`)).body).toMatchObject({
      status: 'completed',
      conclusion: 'timed_out',
    });
    expect((await api('POST /check-runs', { name: 'test', head_sha: '1'.repeat(40) })).status).toBe(422);
  });

  test('the rollup lists both kinds, and not a required check that has yet to report', async () => {
    const { github, queryPull } = await stackScene();
    github.protect('main', { requiredChecks: ['test', 'late'] });
    github.check(1, 'test', 'startup_failure', { workflow: 'Build', runId: 7 });
    github.status(1, 'deploy', 'pending');

    const { commits } = await queryPull(
      1,
      `commits(last: 1) { nodes { commit { statusCheckRollup { state contexts(first: 100) { nodes {
        ... on CheckRun { name conclusion isRequired(pullRequestNumber: 1)
          checkSuite { workflowRun { databaseId workflow { name } } } }
        ... on StatusContext { context state isRequired(pullRequestNumber: 1) }
      } } } } } }`,
    );

    const checkSuite = { workflowRun: { databaseId: 7, workflow: { name: 'Build' } } };
    expect(commits.nodes[0].commit.statusCheckRollup).toEqual({
      state: 'FAILURE',
      contexts: {
        nodes: [
          { name: 'test', conclusion: 'STARTUP_FAILURE', isRequired: true, checkSuite },
          { context: 'deploy', state: 'PENDING', isRequired: false },
        ],
      },
    });
  });
});

test('only an admin reads the protection rule; others get its summaries', async () => {
  const { api, github, queryPull } = await stackScene();
  await api('PUT /branches/main/protection', {
    required_status_checks: { strict: false, contexts: ['test'] },
    required_pull_request_reviews: { required_approving_review_count: 2 },
    enforce_admins: null,
    restrictions: null,
  });
  const fields = '{ requiredStatusCheckContexts requiredApprovingReviewCount }';
  const rules = async () =>
    (await queryPull(1, `baseRef { refUpdateRule ${fields} branchProtectionRule ${fields} }`)).baseRef;
  const rule = { requiredStatusCheckContexts: ['test'], requiredApprovingReviewCount: 2 };

  expect(await rules()).toEqual({ refUpdateRule: null, branchProtectionRule: rule });
  expect((await api('GET /branches/main/protection')).body.required_status_checks.contexts).toEqual(['test']);
  expect((await api('GET /branches?protected=true')).body).toMatchObject([{ name: 'main' }]);
  expect((await api('GET /rules/branches/main')).body).toEqual([]);

  github.settings.permission = 'write';
  expect(await rules()).toEqual({ refUpdateRule: rule, branchProtectionRule: null });
  expect((await api('GET /branches/main/protection')).status).toBe(403);
  expect((await api('GET /branches/main')).body.protection.required_status_checks.contexts).toEqual(['test']);

  github.settings.permission = 'admin';
  await api('DELETE /branches/main/protection');
  expect(await rules()).toEqual({ refUpdateRule: null, branchProtectionRule: null });
});
