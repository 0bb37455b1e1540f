import { expect, test } from 'vitest';
import { trackerContract } from '../contract.js';
import { issuesScene, trackerAt } from './scene.js';

trackerContract('GitHub', {
  open: async () => (await issuesScene()).tracker,
  unknownId: '#999',
  lacks: ['priority'],
});

const failure = (code, text) => ({ code, message: expect.stringContaining(text) });

test('ids are normalised without a token, which only a request needs', async () => {
  const location = { repo: 'acme/app', host: 'github.example.com', apiUrl: 'http://127.0.0.1:1' };
  const { host } = await issuesScene();
  const tracker = await trackerAt(location, { ...host, env: { HOME: host.cwd, PATH: '' } });
  const ids = {
    '12': '#12',
    ' #012 ': '#12',
    'Acme/App#12': '#12',
    'Acme/Docs#3': 'acme/docs#3',
    'https://github.example.com/acme/app/issues/12#issuecomment-5': '#12',
    'https://github.example.com/acme/docs/issues/3/': 'acme/docs#3',
    'https://other.example.com/acme/app/issues/12': null,
    'https://github.example.com/acme/app/pull/12': null,
    'acme/..#1': null,
    '#0': null,
    'ENG-12': null,
  };
  for (const [text, id] of Object.entries(ids)) expect(tracker.parseId(text), text).toBe(id);
  expect(await tracker.find([])).toEqual(new Map());
  await expect(tracker.show('#1')).rejects.toMatchObject({
    code: 'tracker',
    details: { reason: 'no_token' },
  });
});

test('a state takes its label from the settings, the repository or the default, and keeps the others', async () => {
  const { github, tracker, writes } = await issuesScene({ names: { review: 'stage: QA/2' } });
  github.openIssue({ title: 'Other', labels: ['WIP'] });
  const number = github.openIssue({ title: 'Ours', labels: ['bug'] });
  const labelsAt = async (state) => (await tracker.setStatus('#2', state), github.issue(number).labels);

  expect(await labelsAt('doing')).toEqual(['bug', 'WIP']);
  expect(await labelsAt('review')).toEqual(['bug', 'stage: QA/2']);
  expect(await labelsAt('blocked')).toEqual(['bug', 'blocked']);
  expect(await tracker.edit('#2', { labels: ['api'] })).toMatchObject({ status: 'blocked', labels: ['api'] });
  await expect(tracker.edit('#2', { labels: ['wip'] })).rejects.toMatchObject(failure('invalid', 'a state'));
  expect(await labelsAt('done')).toEqual(['api']);
  expect(github.issue(number)).toMatchObject({ state: 'closed', stateReason: 'completed' });
  await tracker.setStatus('#2', 'canceled');
  expect(github.issue(number)).toMatchObject({ state: 'closed', stateReason: 'not_planned' });
  const before = writes().length;
  await tracker.setStatus('#2', 'Not planned');
  expect(writes()).toHaveLength(before);
});

test('two states with one name share its label', async () => {
  const { github, tracker } = await issuesScene({ names: { doing: 'busy', review: 'busy' } });
  github.openIssue({ title: 'Ours', labels: ['busy'] });
  expect(await tracker.setStatus('#1', 'review')).toMatchObject({ status: 'doing', statusName: 'busy' });
});

test('a keyword acts only on the default branch, a link has none, and a close is verified', async () => {
  const { github, tracker } = await issuesScene();
  github.openIssue({ title: 'Ours' });
  const upper = github.openPull({ head: 'ui', base: 'api', title: 'Fixes #1', body: 'Closes #1' });
  await tracker.linkPullRequest('#1', upper);
  github.merge('ui');
  expect(github.issue(1)).toMatchObject({
    state: 'open',
    comments: [{ body: `<!-- stitch-link v1 ${upper.url} -->\nPull request: ${upper.url}` }],
  });

  const unchanged = await (await fetch(`${github.url}/repos/acme/app/issues/1`)).json();
  github.intercept('PATCH', { status: 200, body: unchanged });
  await expect(tracker.setStatus('#1', 'done')).rejects.toMatchObject(failure('tracker', 'shows it as todo'));

  const [byBody, byCommit, mentioned] = ['a', 'b', 'c'].map((title) => github.openIssue({ title }));
  github.openPull({ head: 'api', title: `Fix #${byCommit}`, body: `Resolves #${byBody}, #${mentioned}` });
  github.merge('api');
  const states = [byBody, byCommit, mentioned].map((number) => github.issue(number).state);
  expect(states).toEqual(['closed', 'closed', 'open']);
});

test('a PR and a deleted issue are no tickets, and a transfer or a rename is followed', async () => {
  const { github, tracker, addFork } = await issuesScene();
  github.openPull({ head: 'api' });
  const [deleted, moved] = ['Deleted', 'Moved', 'Stays'].map((title) => github.openIssue({ title }));
  addFork('acme/docs');
  github.deleteIssue(deleted);
  github.transferIssue(moved, 'acme/docs');
  github.renameRepository('acme/store');

  await expect(tracker.setStatus('#1', 'done')).rejects.toMatchObject(
    failure('invalid', 'is a pull request'),
  );
  await expect(tracker.comment('#2', 'text')).rejects.toMatchObject(failure('invalid', 'was deleted'));
  expect(await tracker.list({})).toMatchObject([{ id: '#4' }]);
  const found = await tracker.find(['#1', '#2', '#3', '#4', 'acme/none#1']);
  expect([...found].map(([asked, { id }]) => [asked, id])).toEqual([
    ['#3', 'acme/docs#1'],
    ['#4', '#4'],
  ]);
  expect(await tracker.setStatus('#3', 'done')).toMatchObject({ id: 'acme/docs#1', status: 'done' });
  expect(await tracker.edit('#4', { dependsOn: ['#3'] })).toMatchObject({ dependsOn: ['acme/docs#1'] });
  expect(github.pull(1).state).toBe('open');
});

test('a list pages, stops at its limit, and asks for dependencies only where there are some', async () => {
  const { github, tracker } = await issuesScene();
  for (let count = 1; count <= 101; count++) github.openIssue({ title: `Issue ${count}` });
  github.openIssue({ title: 'Last', blockedBy: [1, 2] });
  github.editIssue(1, { state: 'closed' });

  const tickets = await tracker.list({});
  expect([tickets.length, tickets.at(-1).dependsOn]).toEqual([101, ['#1', '#2']]);
  expect(github.requests.splice(0)).toHaveLength(3);
  expect(await tracker.list({ limit: 2 })).toMatchObject([{ id: '#2' }, { id: '#3' }]);
  expect(github.requests).toHaveLength(1);
});

test('a server without dependencies lists its issues, and refuses a dependency before it writes', async () => {
  const { github, tracker, writes } = await issuesScene({ settings: { issueDependencies: false } });
  github.openIssue({ title: 'First' });
  expect(await tracker.list({})).toMatchObject([{ dependsOn: [] }]);
  const refused = failure('invalid', 'no dependencies');
  await expect(tracker.create({ title: 'Second', dependsOn: ['#1'] })).rejects.toMatchObject(refused);
  await expect(tracker.edit('#1', { title: 'New', dependsOn: ['#1'] })).rejects.toMatchObject(refused);
  expect(writes()).toEqual([]);
});

test.each(['before', 'after'] as const)(
  'each write happens once when a 502 comes %s its effect',
  async (when) => {
    const { github, tracker, writes } = await issuesScene();
    github.openIssue({ title: 'Same' });
    const seen = new Set();
    const isFirstTry = ({ writes, method, path }) => writes && seen.size < seen.add(method + path).size;
    await tracker.comment('#1', 'Again');
    github.intercept(isFirstTry, { when, status: 502, times: Infinity });

    expect(await tracker.create({ title: 'Same', dependsOn: ['#1'] })).toMatchObject({ id: '#2' });
    await tracker.comment('#1', 'Again');
    await tracker.setStatus('#2', 'doing');
    await tracker.setStatus('#2', 'done');
    expect(github.issue(2)).toMatchObject({ state: 'closed', labels: [], blockedBy: [1] });
    await tracker.edit('#2', { dependsOn: [] });

    expect(github.issue(1).comments).toHaveLength(2);
    expect(writes()).toHaveLength(when === 'before' ? 15 : 8);
  },
);

test('what can be mended is a tracker error, and refused content is invalid', async () => {
  const { github, tracker, location, host } = await issuesScene();
  github.openIssue({ title: 'Ours' });
  await expect(tracker.edit('#1', { title: 'x'.repeat(257) })).rejects.toMatchObject(
    failure('invalid', 'too long'),
  );
  const unseen = await trackerAt({ ...location, repo: 'acme/private' }, host);
  await expect(unseen.setStatus('#1', 'done')).rejects.toMatchObject(failure('tracker', 'acme/private'));
  github.settings.permission = 'read';
  await expect(tracker.setStatus('#1', 'done')).rejects.toMatchObject({
    code: 'tracker',
    hints: [expect.stringContaining('issues: write')],
  });
  github.intercept('GET', { status: 503, times: 3 });
  await expect(tracker.find(['#1'])).rejects.toMatchObject(failure('tracker', '503'));
});
