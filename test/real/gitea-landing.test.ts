import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import type { Clone } from '../support/clone.js';
import { GiteaRepo } from './gitea-repo.js';
import { eventually } from './gitea-server.js';

const QUICKLY = ['--interval', '1', '--settle', '0', '--timeout', '2', '--yes'];

/** Reports on each commit that is pushed to a branch, as CI does. */
function runCi(gitea: GiteaRepo, origin: Clone, red: Set<string>) {
  const reported = new Set<string>();
  let isRunning = true;
  const done = (async () => {
    for (; isRunning; await pause(400)) {
      const tips = origin.git('for-each-ref', '--format=%(refname:short) %(objectname)', 'refs/heads');
      for (const [branch, sha] of tips.split('\n').map((line) => line.split(' '))) {
        const state = red.has(branch) ? 'failure' : 'success';
        if (branch === 'main' || reported.has(sha + state)) continue;
        reported.add(sha + state);
        await gitea.setStatus(sha, 'CI / test (pull_request)', state);
      }
    }
  })();
  onTestFinished(() => ((isRunning = false), done));
}

/** What a job of Gitea Actions starts with: one commit, no branch, no identity, and no setting but a token. */
function actionsJob(gitea: GiteaRepo, number: number) {
  const job = gitea.clone('author', '--depth', '1');
  job.git('switch', '--quiet', '--detach');
  job.git('branch', '--quiet', '-D', 'main');
  for (const name of Object.keys(job.env))
    if (/^(ST_FORGE$|GIT_AUTHOR|GIT_COMMITTER)/.test(name)) delete job.env[name];
  const [event, output] = ['event.json', 'output'].map((name) => join(job.world.root, name));
  writeFileSync(event, JSON.stringify({ action: 'label_updated', number, pull_request: { number } }));
  Object.assign(job.env, {
    CI: 'true',
    GITEA_ACTIONS: 'true',
    GITHUB_ACTIONS: 'true',
    GITHUB_SERVER_URL: gitea.server.url,
    GITHUB_API_URL: gitea.apiUrl,
    GITHUB_REPOSITORY: gitea.path,
    GITHUB_EVENT_NAME: 'pull_request',
    GITHUB_EVENT_PATH: event,
    GITHUB_OUTPUT: output,
    GITHUB_WORKFLOW: 'Land',
    GITHUB_JOB: 'land',
    GITHUB_RUN_ID: '41',
    GITHUB_RUN_NUMBER: '7',
  });
  return { job, outputs: () => readFileSync(output, 'utf8') };
}

test('five PRs with tickets land from CI, stop at a red and at an unapproved one, and resume after a kill', async () => {
  const names = ['one', 'two', 'three', 'four', 'five'];
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  repo.commit('Keep tickets on Gitea', { '.st.yml': 'tickets:\n  provider: gitea\n' });
  repo.git('push', '--quiet');
  await gitea.protect({ checks: ['CI / *'], approvals: 1, dismiss_stale_approvals: true });
  for (const name of names) {
    const { number } = await gitea.api('POST', '/issues', { title: `Build ${name}` });
    await repo.branch(name, { [`${name}.txt`]: `${name}\n` }, '--ticket', String(number));
  }
  // The issues are 1 to 5, and so the PRs are 6 to 10.
  await repo.st('submit');
  for (const number of [6, 7, 8, 10]) await gitea.approve(number);
  const red = new Set(['three']);
  runCi(gitea, repo.origin, red);
  const openOnes = async () =>
    (await gitea.api('GET', '/issues?state=open')).map(({ number }) => number).sort((a, b) => a - b);

  const atRed = await actionsJob(gitea, 10).job.run('merge', '--when-ready', ...QUICKLY);
  expect(atRed.stderr).toContain('checks failed: CI / test (pull_request)');
  expect(atRed.code).toBe(10);
  expect(await openOnes()).toEqual([3, 4, 5, 8, 9, 10]);

  red.clear();
  const status = () => gitea.api('GET', `/commits/${repo.origin.head('three')}/status`);
  await eventually('the rerun', async () => (await status()).state === 'success');
  const atUnapproved = await actionsJob(gitea, 10).job.run('merge', ...QUICKLY);
  expect(atUnapproved.stderr).toContain('it needs an approving review');
  expect(atUnapproved.code).toBe(10);
  expect(await openOnes()).toEqual([4, 5, 9, 10]);

  await gitea.approve(9);
  const killed = actionsJob(gitea, 10).job.spawn('merge', '--when-ready', ...QUICKLY);
  await eventually('four to land', () => repo.origin.files('main').includes('four.txt'));
  process.kill(-killed.child.pid, 'SIGKILL');
  expect((await killed.done).code).toBeNull();
  expect(repo.origin.files('main')).not.toContain('five.txt');

  const { job, outputs } = actionsJob(gitea, 10);
  await job.st('merge', '--when-ready', ...QUICKLY);
  expect(outputs()).toContain('result=landed\n');
  expect(await openOnes()).toEqual([]);
  expect((await gitea.pulls()).map(({ merged, base }) => [merged, base.ref])).toEqual(
    names.map(() => [true, 'main']),
  );
  const landed = repo.origin.git('log', '-5', '--reverse', '--format=', '--name-only', 'main');
  expect(landed.split('\n')).toEqual(names.map((name) => `${name}.txt`));
  expect(repo.origin.branches()).toEqual(['main']);
});

test('a job waits for the other jobs of its run, but not for itself or its own earlier failure', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api');
  await repo.st('submit');
  const inRun = (job: number) => ({ target_url: `/${gitea.path}/actions/runs/7/jobs/${job}` });
  await gitea.setStatus(repo.head(), 'Land / land (pull_request_review)', 'failure');
  await gitea.setStatus(repo.head(), 'Land / land (pull_request)', 'pending', inRun(0));
  await gitea.setStatus(repo.head(), 'Land / test (pull_request)', 'pending', inRun(1));
  const { job } = actionsJob(gitea, 1);

  const early = await job.run('merge', ...QUICKLY);
  expect(early.stderr).toMatch(/checks are running: Land \/ test \(pull_request\)(?!,| and)/);
  expect(early.code).toBe(10);

  await gitea.setStatus(repo.head(), 'Land / test (pull_request)', 'success', inRun(1));
  await job.st('merge', '--when-ready', ...QUICKLY);
  expect(repo.origin.files('main')).toContain('api.txt');
});

test('a commit that was pushed after the merge is deleted neither on the server nor in a clone', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api', 'ui');
  await repo.st('submit');
  await gitea.merge(1);
  repo.commitOn('api', 'Afterthought');
  repo.git('push', '--quiet', 'origin', 'api');
  const late = repo.head('api');
  expect((await gitea.pull(1)).head.sha).toBe(late);

  const { job } = actionsJob(gitea, 2);
  expect((await job.run('merge', ...QUICKLY)).stderr).toContain('has moved on since #1 merged it');
  await gitea.api('PATCH', '/pulls/2', { base: 'main' });
  await job.st('merge', '--when-ready', ...QUICKLY);
  await repo.st('sync', '--yes');

  expect(repo.origin.files('main')).toEqual(['README.md', 'api.txt', 'ui.txt']);
  expect(repo.origin.head('api')).toBe(late);
  expect(repo.subjects('api')).toContain('Afterthought');
});

test('a conflict with trunk is named, though Gitea shows it as it does a check that is under way', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api');
  await repo.st('submit');
  repo.commitOn('main', 'Rival', { 'api.txt': 'rival\n' });
  repo.git('push', '--quiet', 'origin', 'main');
  await eventually('Gitea to notice', async () => !(await gitea.pull(1)).mergeable);

  const { code, stderr } = await repo.run('merge', '--when-ready', ...QUICKLY);

  expect(stderr).toContain('it conflicts with main');
  expect(code).toBe(10);
});

test.each([
  ['a rule that only admins can see', (gitea) => gitea.protect({ block_on_outdated_branch: true })],
  [
    'allowing only fast-forwards',
    (gitea) =>
      gitea.api('PATCH', '', {
        has_pull_requests: true,
        allow_rebase: false,
        allow_fast_forward_only_merge: true,
      }),
  ],
])('a PR is brought up to date where trunk demands that by %s', async (_, demand) => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone('reviewer');
  await repo.stack('api');
  repo.commitOn('main', 'Meanwhile');
  repo.git('push', '--quiet', 'origin', 'main', 'api');
  await gitea.api('POST', '/pulls', { head: 'api', base: 'main', title: 'Add api' });
  await demand(gitea);

  await repo.st('merge', '1', '--remote', '--method', 'rebase', ...QUICKLY);

  expect(repo.origin.subjects('main')).toEqual(['Add api', 'Meanwhile', 'Initial commit']);
  expect(repo.origin.subjects('refs/pull/1/head')).toContain('Meanwhile');
});

test("a squash keeps its commits' messages and co-authors", async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api');
  repo.commit('Test api\n\nCo-authored-by: Reviewer <reviewer@example.com>', { 'api.test': 'test\n' });
  await repo.st('submit', '--title', 'An API');

  await repo.st('merge', ...QUICKLY);

  expect(repo.origin.git('log', '-1', '--format=%B', 'main')).toMatch(
    /^An API \(#1\)\n\n\* Add api\n\n\* Test api\n\nCo-authored-by: Reviewer <reviewer@example.com>/,
  );
});

test("a rule that Stitch cannot see stops it with Gitea's reason, and only --admin goes past", async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await gitea.protect({ block_on_official_review_requests: true });
  await repo.stack('api');
  await repo.st('submit', '--reviewers', 'reviewer');

  const { code, stderr } = await repo.run('merge', '--remote', ...QUICKLY);
  expect(stderr).toMatch(/Gitea refused: .*review requests/);
  expect(code).toBe(10);

  await repo.st('merge', '--remote', '--admin', ...QUICKLY);
  expect(repo.origin.files('main')).toContain('api.txt');
});
