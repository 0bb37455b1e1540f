import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { Clone } from '../../support/clone.js';
import { onGitLab, QUICK, states } from './lab.js';

const submitted = (names, settings?) => onGitLab(names, settings).also((repo) => repo.st('submit'));

test('!2 names a merge request everywhere, and #2 never does', async () => {
  const repo = await onGitLab(['api', 'ui']);
  expect((await repo.st('submit', '--dry-run')).stdout).toContain('a merge request for api');
  expect((await repo.st('submit')).stdout).toContain('Opened !2 for ui');
  expect(repo.gitlab.mr(1).comments[0].body).toContain('- !2\n- !1 ← this one');

  await repo.st('checkout', '!1');
  expect(repo.current()).toBe('api');
  const colleague = repo.clone();
  await colleague.st('get', '!2');
  expect(await colleague.parents()).toMatchObject({ api: 'main', ui: 'api' });
  for (const command of ['ci', 'comments']) await repo.st(command, '!2');
  for (const command of ['get', 'ci', 'comments', 'merge', 'checkout'])
    expect((await repo.run(command, '#2')).code, command).not.toBe(0);

  await repo.st('merge', '!1', ...QUICK);
  expect(states(repo)).toEqual(['api merged', 'ui → main']);
});

test('Default.md is the default template, and the others go by name', async () => {
  const repo = await onGitLab([]);
  const folder = '.gitlab/merge_request_templates';
  repo.commit('Add templates', {
    [`${folder}/Bug.md`]: 'Steps',
    [`${folder}/Default.md`]: 'Why?\n/label ~new',
  });
  repo.git('push', '--quiet');
  await repo.stack('api');
  await repo.st('submit');
  await repo.stack('ui');
  await repo.st('submit', '--template', 'bug');
  expect(repo.gitlab.mrs().map(({ description }) => description.split('\n\n')[0])).toEqual([
    'Why?\n /label ~new',
    'Steps',
  ]);
});

test('a fix-up is said to make a draft, when it is pushed and before it is restacked', async () => {
  const repo = await submitted(['api', 'ui']);
  repo.commit('fixup! Add ui');
  expect((await repo.st('submit')).stderr).toContain(
    'GitLab makes !2 a draft when "fixup! Add ui" is pushed',
  );
  expect(repo.gitlab.mr(2).draft).toBe(true);
  expect((await repo.st('submit', '--ready')).stderr).not.toContain('a draft');
  expect(repo.gitlab.mr(2)).toMatchObject({ draft: false, title: 'Add ui' });
  expect((await repo.run('merge', '--dry-run')).stderr).toContain('GitLab will make !2 a draft');
});

test('approvals that a retarget resets are foreseen, and a rerun resumes', async () => {
  const repo = await submitted(['api', 'ui']);
  repo.gitlab.requireApprovals(1);
  for (const number of [1, 2]) repo.gitlab.review(number, 'approved');
  const stopped = await repo.run('merge', ...QUICK);
  expect(stopped.code).toBe(10);
  expect(stopped.stderr).toMatch(
    /dismisses approvals[^]*!2 \(ui\) is not ready: it needs an approving review/,
  );
  repo.gitlab.review(2, 'approved');
  await repo.st('merge', ...QUICK);
  expect(states(repo)).toEqual(['api merged', 'ui merged']);
});

test('a project that only fast-forwards gets each merge request rebased first', async () => {
  const repo = await submitted(['api', 'ui'], { mergeMethod: 'ff' });
  const colleague = repo.clone();
  colleague.commit('Trunk moves');
  colleague.git('push', '--quiet');
  await repo.st('merge', '--method', 'rebase', ...QUICK);
  expect(repo.origin.subjects('main').slice(0, 3)).toEqual(['Add ui', 'Add api', 'Trunk moves']);
});

describe('merge trains', () => {
  test('each merge request rides the train in turn', async () => {
    const repo = await submitted(['api', 'ui'], {
      mergeTrains: true,
      mergeTrainEnforced: true,
      trainMergesAfterRequests: 5,
    });
    await repo.st('merge', '--when-ready', ...QUICK);
    expect(states(repo)).toEqual(['api merged', 'ui merged']);
    expect(repo.origin.files('main')).toEqual(expect.arrayContaining(['api.txt', 'ui.txt']));
  });

  test('one on the train is not pushed, and its removal is reported with the reason', async () => {
    const repo = await submitted(['api'], { mergeTrains: true });
    const { sha } = repo.gitlab.addToTrain(1);
    repo.commit('Late');
    expect((await repo.st('submit')).stderr).toContain('!1 is in the merge queue');
    expect(repo.origin.head('api')).toBe(sha);

    let polls = 0;
    repo.gitlab.intercept(({ path }) => path.includes('/merge_trains'), {
      times: Infinity,
      run: () => ++polls === 6 && repo.gitlab.dropFromTrain(1),
    });
    const { error } = await repo.json('merge', '1', '--remote', '--when-ready', ...QUICK);
    expect(error.message).toContain('ejected from the merge queue (the pipeline did not succeed)');
  });
});

describe('in GitLab CI', () => {
  /** A shallow, detached checkout, which knows the server only by the job's variables. */
  function job(repo, subject: number | string) {
    const env = { ...repo.env };
    for (const name of ['ST_FORGE', 'ST_FORGE_API_URL', 'ST_FORGE_REPO']) delete env[name];
    const { dir } = repo.clone('job', '--depth=1');
    const { env: variables } = repo.gitlab.startJob(subject, { name: 'land' });
    const checkout = new Clone(dir, { ...repo.world, env: { ...env, ...variables } });
    checkout.git('checkout', '--quiet', '--detach');
    return checkout;
  }

  test('the documented recipe lands a stack whose pipelines must succeed', async () => {
    const repo = await submitted(['api', 'ui'], { pipelineMustSucceed: true });
    for (const number of [1, 2]) repo.gitlab.job(number, 'test', 'success');
    repo.gitlab.onMrEvent(
      ({ mr, startsPipeline }) => startsPipeline && repo.gitlab.job(mr.iid, 'test', 'success'),
    );
    const [, recipe] = /## GitLab CI[^]*?```yaml\n([^]*?)```/.exec(readFileSync('docs/ci.md', 'utf8'));
    const [, command, ...args] = parse(recipe).land.script.at(-1).replace('"$LAND"', '2').split(' ');

    await job(repo, 'main').st(command, ...QUICK, ...args);
    expect(states(repo)).toEqual(['api merged', 'ui merged']);
  });

  test("a job in the merge request's pipeline waits for the others, and not for itself", async () => {
    const repo = await submitted(['api']);
    repo.gitlab.job(1, 'test', 'running');
    const checkout = job(repo, 1);
    expect((await checkout.json('merge', ...QUICK)).error.message).toContain('checks are running: test.');
    repo.gitlab.job(1, 'test', 'success');
    await checkout.st('merge', '--when-ready', ...QUICK);
    expect(states(repo)).toEqual(['api merged']);
  });

  test('a job that its own pipeline must outlast stops at once, and says where to run', async () => {
    const repo = await submitted(['api'], { pipelineMustSucceed: true });
    const { error } = await job(repo, 1).json('merge', '--when-ready', ...QUICK);
    expect(error.hints).toEqual([expect.stringContaining('run it in a pipeline of the default branch')]);
  });
});

describe('setting up', () => {
  test('st auth recognises the server, and its status shows the scopes', async () => {
    const repo = await onGitLab([]);
    for (const name of Object.keys(repo.env)) if (name.startsWith('ST_FORGE')) delete repo.env[name];
    repo.git('remote', 'set-url', 'origin', `${repo.gitlab.origin}/acme/web/shop.git`);
    await repo.runWith({ input: 'glpat-secret\n' }, 'auth', '--with-token');
    expect((await repo.json('auth', 'status')).data).toMatchObject({
      kind: 'gitlab',
      login: 'developer',
      scopes: ['api'],
    });
  });

  test.each(['github', 'gitea'])('a GitLab that is set up as %s is named', async (kind) => {
    const repo = await onGitLab(['api']);
    const apiUrl = repo.gitlab.url.replace(/4$/, kind === 'github' ? '3' : '1');
    Object.assign(repo.env, { ST_FORGE: kind, ST_FORGE_API_URL: apiUrl, ST_FORGE_REPO: 'acme/shop' });
    expect((await repo.json('submit')).error.message).toContain('is a GitLab server');
    repo.gitlab.takeViolations();
  });
});
