import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scene } from '../../support/scene.js';
import { serve } from '../../trust/watch.js';
import { ciCheckout, greenAndApproved, openStack } from './ci-checkout.js';
import { merge, pulls } from './stacks.js';

const action = parse(readFileSync('action.yml', 'utf8'));

/** A checkout inside a workflow run that a label on this PR started. */
function workflowRun(repo, number: number, name = 'land') {
  const ci = ciCheckout(repo, number);
  const job = repo.github.startJob(number, { name, workflow: 'Land' });
  const file = (base) => join(repo.world.root, base);
  writeFileSync(file('event.json'), JSON.stringify({ action: 'labeled', pull_request: { number } }));
  Object.assign(ci.env, job.env, {
    GITHUB_ACTIONS: 'true',
    GITHUB_JOB: 'land',
    GITHUB_EVENT_PATH: file('event.json'),
    GITHUB_OUTPUT: file('output'),
    GITHUB_STEP_SUMMARY: file('summary'),
  });
  return { ci, job, read: (base) => readFileSync(file(base), 'utf8') };
}

function runScript(script: string, cwd: string, env: object) {
  return new Promise<{ code: unknown; log: string }>((done) =>
    execFile('bash', ['-eo', 'pipefail', '-c', script], { cwd, env }, (error, log) =>
      done({ code: error?.code ?? 0, log }),
    ),
  );
}

/** Runs the step that starts `st`, as a runner does. */
function runAction(ci, job, given: Record<string, string>) {
  const step = action.runs.steps.find(({ id }) => id === 'merge');
  const inputs = { token: 'app-token', settle: '0', timeout: '0.5', interval: '0.01', ...given };
  const context = {
    ...Object.fromEntries(
      Object.entries(action.inputs).map(([name, input]) => [`inputs.${name}`, inputs[name] ?? input.default]),
    ),
    'steps.node.outputs.folder': dirname(process.execPath),
    'job.check_run_id': job.checkRunId,
    'github.token': 'default-token',
  };
  const env = Object.entries(step.env).map(([name, text]) => [name, String(context[text.slice(4, -3)])]);
  return runScript(step.run, ci.dir, {
    ...ci.env,
    ...Object.fromEntries(env),
    GITHUB_ACTION_PATH: resolve('.'),
  });
}

test("the action tells a PR's place without a write, and mends the stack of the event's merged PR", async () => {
  const repo = await scene().stack('a', 'b', 'c').submitted();
  const { ci, job, read } = workflowRun(repo, 1);

  expect(await runAction(ci, job, { command: 'position', pr: '2' })).toMatchObject({ code: 0 });
  expect(read('output')).toBe('position=2\nsize=3\nis-bottom=false\nis-top=false\n');
  for (const line of read('output').trim().split('\n'))
    expect(action.outputs).toHaveProperty(line.split('=')[0]);
  expect(await runAction(ci, job, { command: 'land' })).toEqual({
    code: 5,
    log: expect.stringContaining('merge, sync or position'),
  });
  expect(pulls(repo)).toEqual({ a: 'on main', b: 'on a', c: 'on b' });

  repo.github.merge(1, 'squash');
  expect(await runAction(ci, job, { command: 'sync' })).toMatchObject({ code: 0 });

  expect(pulls(repo)).toEqual({ a: 'merged', b: 'on main', c: 'on b' });
  expect(read('output')).toMatch(/\nresult=synced\n$/);
  expect(read('summary')).toContain('- Retargeted b to main\n- Restacked b onto main\n- Restacked c onto b');
});

test('the recipe for landing by a comment goes on only for someone who may write', async () => {
  const recipes = [...readFileSync('docs/ci.md', 'utf8').matchAll(/```yaml\n([^]*?)```/g)].map(([, text]) =>
    parse(text),
  );
  const { steps } = recipes.find(({ on }) => on?.issue_comment).jobs.land;
  const permissions = { ann: 'admin', bob: 'write', cat: 'read', dan: 'none' };
  const api = await serve(({ url }, response) => {
    const permission = permissions[/^\/repos\/acme\/shop\/collaborators\/(\w+)\/permission$/.exec(url)[1]];
    response.writeHead(permission ? 200 : 404).end(JSON.stringify({ permission }));
  });
  const env = {
    PATH: process.env.PATH,
    GITHUB_API_URL: api.url,
    GITHUB_REPOSITORY: 'acme/shop',
    TOKEN: 'token',
  };

  const codes = [];
  for (const LOGIN of [...Object.keys(permissions), 'nobody'])
    codes.push((await runScript(steps.find(({ run }) => run).run, '.', { ...env, LOGIN })).code);

  expect(codes).toEqual([0, 0, 1, 1, 1]);
  expect(JSON.stringify(steps)).not.toContain('comment.body');
  for (const { run = '' } of recipes.flatMap(({ jobs = {} }) =>
    Object.values(jobs).flatMap((job) => job.steps),
  ))
    expect(run).not.toContain('${{');
});

test("the action's own script lands the event's stack past its own check, and reports without running PR text", async () => {
  const repo = await scene().withGitHub();
  const evil = 'c$(touch${IFS}pwned)`id`<b>|';
  openStack(repo, ['a', 'b', 'c']);
  repo.origin.git('branch', evil, 'c');
  repo.github.closePull('c');
  repo.github.openPull({ head: evil, base: 'b', title: '"; touch pwned; "', draft: true });
  repo.github.startJob(2, { name: 'Land the stack', workflow: 'Land' }).finish('failure');
  const { ci, job, read } = workflowRun(repo, 4, 'Land the stack');

  const { code, log } = await runAction(ci, job, { 'fail-when-waiting': 'false' });

  expect(code).toBe(0);
  expect(pulls(repo)).toMatchObject({ a: 'merged', b: 'merged', [evil]: 'on main' });
  expect(read('output')).toBe('result=waiting\nmerged=1,2\nwaiting=4\n');
  expect(read('summary')).toContain('| #4 | c$(touch${IFS}pwned)\\`id\\`\\<b\\>\\| | it is a draft |');
  expect(log).toMatch(/^::stop-commands::(\S+)\n[^]*\n::\1::\n$/);
  expect(ci.status()).toEqual([]);
  for (const { run = '' } of action.runs.steps) expect(run).not.toContain('${{');
});

test('a failing job of the same workflow run still counts, and a required merge job is named as the cause', async () => {
  const repo = await scene().withGitHub();
  openStack(repo, ['a']);
  const { ci, job } = workflowRun(repo, 1);
  repo.github.check(1, 'test', 'failure', { workflow: 'Land', runId: job.runId });
  expect((await merge(ci, '--when-ready')).error.details.waiting).toEqual([
    { branch: 'a', number: 1, reasons: ['checks failed: test'] },
  ]);

  repo.github.protect('main', { requiredChecks: ['land'] });
  expect(await merge(ci, '--when-ready')).toMatchObject({
    code: 10,
    error: { message: expect.stringContaining('land is required') },
  });
});

test.each([
  ['required', ['ci']],
  ['not required', []],
])(
  'with the default token, checks that are %s never start: it warns, then times out with the cause',
  async (_, requiredChecks) => {
    const repo = await scene().withGitHub();
    openStack(repo, ['a', 'b']);
    repo.github.settings.actionsToken = repo.env.ST_GITHUB_TOKEN;
    greenAndApproved(repo, { requiredChecks })();
    repo.github.onPush(
      ({ sha, startsWorkflows }) => startsWorkflows && repo.github.check(sha, 'ci', 'success'),
    );

    const result = await merge(workflowRun(repo, 2).ci, '--when-ready', '--timeout', '0.002');

    expect(result).toMatchObject({
      code: 10,
      warnings: [
        expect.stringContaining('may dismiss approvals'),
        expect.stringContaining('default GITHUB_TOKEN'),
      ],
      error: { details: { timedOut: true } },
    });
    expect(result.error.hints.join()).toMatch(/GITHUB_TOKEN.*filtered/);
    expect(pulls(repo)).toEqual({ a: 'merged', b: 'on main' });
  },
);

test('a checkout of one branch does not pass it off as trunk', async () => {
  const repo = await scene().withGitHub();
  openStack(repo, ['a', 'b'], { history: 40 });
  const ci = repo.clone('ci', '--depth=1', '--single-branch', '--branch=b');

  expect(await merge(ci, '--remote')).toMatchObject({ code: 0, data: { trunk: 'main' } });
  expect(pulls(repo)).toEqual({ a: 'merged', b: 'merged' });
  expect(ci.branches()).toEqual(['b']);
});

test('--remote leaves local branches, metadata and files alone', async () => {
  const repo = await scene().stack('a', 'b').submitted();
  repo.write({ 'b.txt': 'edited' });
  const refs = repo.refs();

  expect((await merge(repo, '--remote')).code).toBe(0);

  expect(pulls(repo)).toEqual({ a: 'merged', b: 'merged' });
  expect([repo.refs(), repo.status()]).toEqual([refs, [' M b.txt']]);
});
