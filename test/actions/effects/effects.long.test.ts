import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';
import { markerOf, pullsOf, textOf } from '../submit/observe.js';
import { newTicket, statusOf, workOn } from '../tickets/desk.js';

function fieldsOf(repo: Clone) {
  const { title, draft, labels, state } = repo.github.pull('api');
  return { title, text: textOf(repo, 'api'), draft, labels, state };
}

const EDITS = ['--title', 'Oops', '--body', 'Wrong', '--draft', '--labels', 'bug,ours'];

test("undo and redo restore a PR's title, description, draft state and labels, given a yes", async () => {
  const repo = await scene().withGitHub().stack('api');
  await repo.st('submit', '--body', 'Right', '--labels', 'ours');
  const [before, marker] = [fieldsOf(repo), markerOf(repo, 'api')];
  await repo.st('submit', ...EDITS);
  const after = fieldsOf(repo);
  expect(after).toEqual({
    title: 'Oops',
    text: 'Wrong',
    draft: true,
    labels: ['ours', 'bug'],
    state: 'open',
  });

  expect((await repo.json('undo')).error.details.remote).toEqual([
    'retitle #1 to "Add api"',
    'restore the description of #1',
    'mark #1 as ready',
    'take bug off #1',
  ]);
  expect(fieldsOf(repo)).toEqual(after);

  await repo.st('undo', '--yes');
  expect([fieldsOf(repo), markerOf(repo, 'api')]).toEqual([before, marker]);
  await repo.st('redo', '--yes');
  expect(fieldsOf(repo)).toEqual(after);
});

test('undo leaves a field that someone has changed since, says so, and restores the rest', async () => {
  const repo = await scene().stack('api').submitted();
  await repo.st('submit', ...EDITS);
  repo.github.editPull('api', { title: 'Theirs', body: 'Their text', labels: ['bug', 'theirs'] });

  const { data, warnings } = await repo.json('undo', '--yes');

  expect(warnings).toEqual([
    'Did not retitle #1 to "Add api": its title has been changed since.',
    'Did not restore the description of #1: it has been changed since.',
  ]);
  expect(data.remote).toHaveLength(2);
  expect(fieldsOf(repo)).toEqual({
    title: 'Theirs',
    text: 'Their text',
    draft: false,
    labels: ['theirs'],
    state: 'open',
  });
});

test('a submit that only keeps up the block and the list is no step of undo; one that asks for a review is', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.editPull('api', { body: 'The block is gone' });
  expect((await repo.json('submit')).data.operation).toBe(null);
  expect(markerOf(repo, 'api')).not.toBe(null);

  await repo.st('submit', '--only', '--reviewers', 'reviewer');

  expect((await repo.json('undo')).data).toMatchObject({
    remote: [],
    irreversible: ['#2 keeps reviewer among its reviewers'],
  });
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
});

test('after a kill while a PR is being opened, undo announces its close, and redo reopens it', async () => {
  const repo = await scene().withGitHub().stack('api');
  const { child, done } = repo.spawn('submit');
  repo.github.intercept(/^POST .*\/pulls$/, { when: 'after', run: () => (child.kill('SIGKILL'), done) });
  await done;
  expect(pullsOf(repo)).toEqual(['api → main open']);

  expect((await repo.json('undo')).error.details.remote).toEqual(['delete api from origin', 'close #1']);
  await repo.st('undo', '--yes');
  expect(pullsOf(repo)).toEqual(['api → main closed']);
  await repo.st('redo', '--yes');
  expect(pullsOf(repo)).toEqual(['api → main open']);
});

test.each([
  ['closes the ticket', false, 'done'],
  ["still heeds a colleague's open PR for the ticket", true, 'review'],
])('after an outage in the sync that deleted its branch, the next sync %s', async (_, isShared, status) => {
  const repo = await scene().withGitHub();
  const id = await newTicket(repo, 'Add refunds');
  await workOn(repo, id, 'api');
  await repo.st('submit');
  if (isShared) {
    repo.origin.git('branch', 'theirs', 'api');
    repo.github.openPull({ head: 'theirs', body: repo.github.pull('api').body });
  }
  repo.github.merge('api', 'squash');
  const outage = repo.github.intercept(() => !repo.branches().includes('api'), {
    status: 502,
    times: Infinity,
  });
  expect((await repo.run('sync')).code).toBe(4);
  outage.remove();
  expect([repo.branches(), await statusOf(repo, id)]).toEqual([['main'], 'review']);

  await repo.st('sync');

  expect(await statusOf(repo, id)).toBe(status);
  expect((await repo.json('sync')).data.operation).toBe(null);
});

test('a local merge that is refused does not close its ticket, then or later', async () => {
  const repo = await scene();
  const id = await newTicket(repo, 'Add refunds');
  await workOn(repo, id, 'api');
  const hook = repo.hook('reference-transaction', '! grep -q refs/heads/main');
  expect((await repo.run('merge', '--local')).code).not.toBe(0);
  hook.remove();

  await repo.st('sync');

  expect(await statusOf(repo, id)).toBe('doing');
});

test.each(['remote', 'effects'])(
  'an effect of an unknown kind under `%s` is listed as irreversible, and kept',
  async (field) => {
    const repo = await scene().stack('api', 'ui');
    const file = `.git/st/ops/${(await repo.json('ops')).data.operations[0].id}.json`;
    const effect = { kind: 'pr-milestone', milestone: 7 };
    repo.write({ [file]: `${JSON.stringify({ ...JSON.parse(repo.read(file)), [field]: [effect] })}\n` });

    expect(await repo.json('undo')).toMatchObject({
      warnings: [],
      data: { command: 'create ui', irreversible: [expect.stringContaining('"pr-milestone"')] },
    });
    expect(repo.branches()).toEqual(['api', 'main']);
    expect(JSON.parse(repo.read(file)).effects).toEqual([effect]);
  },
);
