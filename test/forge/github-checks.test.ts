import { expect, test } from 'vitest';
import { hosted } from './hosted.js';

async function onePullRequest() {
  const { github, status } = await hosted();
  github.openPull({ head: 'api' });
  const checks = async () =>
    (await status(1)).checks
      .map(({ name, state, required }) => `${name} ${state}${required ? ' required' : ''}`)
      .sort();
  return { github, checks };
}

test('a run that a push started does not hide the failure of the one for the pull request', async () => {
  const { github, checks } = await onePullRequest();
  github.check(1, 'test', 'failure', { event: 'pull_request' });
  github.check(1, 'test', 'success', { event: 'push' });

  expect(await checks()).toEqual(['test failed', 'test passed']);
});

test('a workflow is pending before its first job and between two jobs', async () => {
  const { github, checks } = await onePullRequest();
  github.suite(1, 'queued');
  expect(await checks()).toEqual(['CI pending']);

  github.check(1, 'build', 'in_progress');
  expect(await checks()).toEqual(['build pending']);

  github.check(1, 'build', 'success');
  expect(await checks()).toEqual(['CI pending', 'build passed']);
  github.settings.readsActions = false;
  expect(await checks()).toEqual(['GitHub Actions pending', 'build passed']);

  github.suite(1, 'success');
  expect(await checks()).toEqual(['build passed']);
});

test('the empty suite that GitHub makes for every installed app is not waited for', async () => {
  const { github, checks } = await onePullRequest();
  github.suite(1, 'queued', { workflow: null });
  expect(await checks()).toEqual([]);

  github.settings.readsChecks = false;
  expect(await checks()).toEqual([]);
});

test('a workflow that awaits approval is pending, and one that could not start has failed', async () => {
  const { github, checks } = await onePullRequest();
  github.suite(1, 'action_required', { workflow: 'Tests' });
  github.suite(1, 'startup_failure', { workflow: 'Lint' });
  expect(await checks()).toEqual(['Lint failed', 'Tests pending']);

  github.check(1, 'lint', 'success', { workflow: 'Lint', runId: 2 });
  expect(await checks()).toEqual(['Tests pending', 'lint passed']);
});

test('a required job that passed for the push is still awaited from the run for the pull request', async () => {
  const { github, checks } = await onePullRequest();
  github.protect('main', { requiredChecks: ['test'] });
  github.check(1, 'test', 'success', { event: 'push' });
  github.check(1, 'build', 'in_progress', { event: 'pull_request' });

  expect(await checks()).toEqual(['build pending', 'test passed required', 'test pending required']);
});

test('a cancelled run has failed until another replaces it, unexpanded matrix jobs and all', async () => {
  const { github, checks } = await onePullRequest();
  github.check(1, 'test (${{ matrix.os }})', 'cancelled', { runId: 1 });
  github.check(1, 'all green', 'failure', { runId: 1 });
  github.check(1, 'lint', 'success', { workflow: 'Lint' });
  expect(await checks()).toEqual(['all green failed', 'lint passed', 'test (${{ matrix.os }}) failed']);

  github.suite(1, 'queued', { runId: 2 });
  expect(await checks()).toEqual(['CI pending', 'lint passed']);

  github.check(1, 'test (linux)', 'success', { runId: 2 });
  github.suite(1, 'success', { runId: 2 });
  expect(await checks()).toEqual(['lint passed', 'test (linux) passed']);
});

test('of twin runs the later may be the cancelled one, but a run that had ended replaces nothing', async () => {
  const { github, checks } = await onePullRequest();
  github.check(1, 'test', 'in_progress', { runId: 1 });
  github.check(1, 'test', 'cancelled', { runId: 2 });
  expect(await checks()).toEqual(['test pending']);
  github.check(1, 'test', 'success', { runId: 1 });
  expect(await checks()).toEqual(['test passed']);

  github.check(1, 'test', 'cancelled', { runId: 3 });
  expect(await checks()).toEqual(['test failed']);
});

test('a failure waits for the later run to reach that job, and stands if it never does', async () => {
  const { github, checks } = await onePullRequest();
  github.check(1, 'test', 'failure', { runId: 1 });
  github.check(1, 'build', 'in_progress', { runId: 2 });
  expect(await checks()).toEqual(['build pending', 'test pending']);

  github.check(1, 'build', 'success', { runId: 2 });
  expect(await checks()).toEqual(['build passed', 'test failed']);
});

test('an unfinished workflow is found behind a hundred finished ones', async () => {
  const { github, checks } = await onePullRequest();
  for (let runId = 1; runId <= 100; runId++) github.suite(1, 'skipped', { workflow: 'Triage', runId });
  github.suite(1, 'queued');

  expect(await checks()).toEqual(['CI pending']);
});
