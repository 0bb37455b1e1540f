// Every release must pass these on version-1.txt as it is. A failure is fixed in the source, never in that file.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMarker } from '../../src/forge/marker.js';
import { merge, pulls } from '../actions/merge/stacks.js';
import { collectGarbage, leftovers } from '../support/local-state.js';
import { openFixture, serveGitHub, serveJira, textOf, TICKET } from './fixture.js';

const tipOf = (branch: string) => textOf('file', `repo/.git/refs/heads/${branch}`).trim();

test('a killed command is recovered past its lock, and the stacks read the same without the caches', async () => {
  const { repo } = openFixture();

  const { data, warnings } = await repo.json('ls');

  expect(warnings).toContainEqual(expect.stringContaining('`st freeze` was cut short'));
  expect(leftovers(repo)).toEqual([]);
  const ticket = { id: TICKET, title: 'Add refunds', status: 'review' };
  expect(Object.fromEntries(data.branches.map((branch) => [branch.name, branch]))).toMatchObject({
    api: { parent: 'main', pr: { number: 1, state: 'open' }, ticket, frozen: false },
    ui: { parent: 'api', pr: { number: 2, state: 'open' }, ticket, frozen: false },
    queued: { parent: 'main', pr: null, ticket: { id: 'ENG-1' } },
    notes: { parent: 'docs' },
    faq: { parent: 'notes', frozen: true },
  });
  rmSync(repo.path('.git/st/cache'), { recursive: true });
  expect((await repo.json('ls')).data).toEqual(data);
});

test('operations are listed, redone and undone, from the backups alone', async () => {
  const { repo } = openFixture();
  repo.git('update-ref', '-d', 'refs/remotes/origin/ui');
  const { operations } = (await repo.json('ops', '--limit', '20')).data;
  expect(operations.map(({ command, state }) => `${command}: ${state}`)).toEqual([
    'freeze: done',
    'rename queued later: undone',
    'restack: paused',
    'restack: aborted',
    'create faq: done',
    'create notes: done',
    'create docs: done',
    'create queued: done',
    'submit: done',
    'create ui: done',
    'create api: done',
    `ticket comment ${TICKET}: done`,
    `ticket new ${TICKET}: done`,
  ]);
  collectGarbage(repo);

  await repo.st('undo');
  expect(repo.metadata('faq').frozen).toBe(false);

  await repo.st('redo', operations[1].id);
  expect(repo.head('later')).toBe(tipOf('queued'));
  expect(repo.metadata('later')).toMatchObject({ parentBranchName: 'main', ticket: 'ENG-1' });
  expect(repo.branches()).not.toContain('queued');
});

test('the paused restack is continued', async () => {
  const { paused } = openFixture();
  expect(paused.status()).toEqual(['UU README.md']);
  await paused.st('ls');
  paused.write({ 'README.md': '# Store notes\n' });

  await paused.st('continue', '--all');

  expect(paused.current()).toBe('faq');
  expect(paused.subjects('origin/main..notes')).toEqual(['Add notes', 'Add docs', 'Rename the shop']);
  expect(paused.git('show', 'notes:README.md')).toBe('# Store notes');
});

test('the ticket, the settings and the installed skill are read, and the queued update is sent', async () => {
  const { repo } = openFixture();
  expect((await repo.json('ticket', 'show', TICKET)).data).toMatchObject({
    title: 'Add refunds',
    status: 'review',
    priority: 'high',
    branches: ['api', 'ui'],
    comments: [{ body: 'Needs a migration' }],
    pullRequests: [expect.stringMatching('/pull/1$'), expect.stringMatching('/pull/2$')],
  });
  expect((await repo.json('config')).data.settings.filter(({ origin }) => origin)).toMatchObject([
    { key: 'branch.user', value: 'author', source: 'global' },
    { key: 'submit.stackLinks', value: 'both', source: 'local' },
    { key: 'tickets.keys', value: ['ENG'], source: 'repo' },
  ]);

  await repo.st('skills', 'install', '--agent', 'claude', '--global');
  expect(repo.read('../home/.claude/skills/stitch/SKILL.md')).toMatch(/-->\nOur own rule\.\n$/);

  const jira = await serveJira(repo);
  await repo.st('ticket', 'reconcile');
  expect(jira.issue('ENG-1').status).toBe('In Progress');
});

test('with the stored token, the blocks and comments on GitHub are recognised as ours', async () => {
  const { repo } = openFixture();
  const github = await serveGitHub(repo);
  expect(readMarker(github.pull('ui').body)).toEqual({
    base: tipOf('api'),
    parent: 1,
    ticket: TICKET,
    more: false,
  });
  const colleague = repo.clone();
  await colleague.st('get', '2');
  expect(colleague.metadata('ui')).toMatchObject({ parentBranchRevision: tipOf('api'), ticket: TICKET });
  expect(github.requests[0].token).toBe('not-a-real-token');

  await colleague.st('submit');
  expect(github.pull('api').comments).toHaveLength(1);

  github.comment('api', textOf('landed', 'api'), 'developer');
  await merge(colleague, '2', '--remote', '--strategy', 'together');
  expect(pulls(repo)).toEqual({ api: 'closed', ui: 'merged' });
  expect(github.pull('api').comments).toHaveLength(2);

  const issue = github.openIssue({ title: 'Show refunds' });
  await colleague.st('config', 'set', 'tickets.provider', 'github');
  await colleague.st('ticket', 'comment', `#${issue}`, '--body', textOf('link', 'ui'));
  expect((await colleague.json('ticket', 'show', `#${issue}`)).data).toMatchObject({
    comments: [],
    pullRequests: [expect.stringMatching('/pull/2$')],
  });
});

test('the stored stack goes through sync and submit with its commits, parents and PRs as they were', async () => {
  const { repo } = openFixture();
  const github = await serveGitHub(repo);
  const stack = () => ({
    here: ['api', 'ui'].map((branch) => [repo.head(branch), repo.metadata(branch).parentBranchName]),
    onGitHub: github
      .pulls()
      .map(({ state, head, headSha, base, body }) => [state, head, headSha, base, body]),
  });
  const before = stack();

  await repo.st('sync', '--branch', 'ui');
  await repo.st('submit', '--branch', 'ui');

  expect(stack()).toEqual(before);
});

test('the stored stack takes a colleague’s new order, although it remembers no agreed parent', async () => {
  const { repo } = openFixture();
  await serveGitHub(repo);
  const colleague = repo.clone();
  await colleague.st('get', '2');
  await colleague.st('reorder', 'ui', 'api');
  await colleague.st('submit');

  await repo.st('sync', '--branch', 'ui');
  await repo.st('submit', '--branch', 'ui');

  expect(pulls(repo)).toEqual({ ui: 'on main', api: 'on ui' });
  expect(await repo.parents()).toMatchObject({ ui: 'main', api: 'ui' });
  expect(repo.origin.head('api')).toBe(colleague.head('api'));
});

test('a submit is undone and redone, with its pushes, its PRs and the move of its ticket', async () => {
  const { repo } = openFixture();
  await serveGitHub(repo);
  const { id } = (await repo.json('ops', '--limit', '20')).data.operations.find(
    ({ command }) => command === 'submit',
  );
  const state = async () => [
    pulls(repo),
    repo.origin.branches(),
    (await repo.json('ticket', 'show', TICKET)).data.status,
  ];

  await repo.st('undo', id, '--yes');
  expect(await state()).toEqual([{ api: 'closed', ui: 'closed' }, ['main'], 'doing']);

  await repo.st('redo', id, '--yes');
  expect(await state()).toEqual([{ api: 'on main', ui: 'on api' }, ['api', 'main', 'ui'], 'review']);
});

test('undo takes a queued move out of the outbox, and redo makes it', async () => {
  const { repo } = openFixture();
  const jira = await serveJira(repo);
  const { operations } = (await repo.json('ops', '--limit', '20')).data;
  const { id } = operations.find(({ command }) => command === 'create queued');
  const { status } = jira.issue('ENG-1');

  await repo.st('undo', id, '--skip-changed');
  await repo.st('ticket', 'reconcile');
  expect(jira.issue('ENG-1').status).toBe(status);

  await repo.st('redo', id, '--skip-changed');
  expect(jira.issue('ENG-1').status).toBe('In Progress');
});
