import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';
import { connect } from './client.js';

test('every tool does its job, with a result that fits its schema', { timeout: 360_000 }, async () => {
  const repo = await scene().stack('api', 'ui').withGitHub();
  const server = await connect(repo, '--allow-merge');
  const called = new Set();
  const st = (name: string, args = {}) => {
    called.add(`st_${name}`);
    return server.call(`st_${name}`, args);
  };

  const { id } = await st('ticket_new', { title: 'Add refunds', label: ['api'] });
  expect((await st('ticket_edit', { id, priority: 'high' })).priority).toBe('high');
  expect((await st('ticket_ls', { search: 'refunds' })).tickets).toMatchObject([{ id, labels: ['api'] }]);
  expect((await st('ticket_claim', { as: 'agent' })).claim).not.toBeNull();
  await st('ticket_comment', { id, body: 'Halfway there' });
  await st('ticket_status', { id, state: 'review' });
  await st('ticket_link', { id, scope: 'stack' });
  expect(await st('ticket_show')).toMatchObject({
    branches: ['api', 'ui'],
    comments: [{ body: 'Halfway there' }],
  });
  expect((await st('ticket_board')).columns).toContainEqual({
    status: 'review',
    tickets: [expect.anything()],
  });
  expect(await st('ticket_stats')).toMatchObject({ total: 1, status: { review: 1 } });
  expect(await st('ticket_validate')).toEqual({ checked: 1 });
  expect(await st('ticket_reconcile', { dryRun: true })).toEqual({ tickets: [] });
  expect((await st('ticket_start', { id, as: 'agent' })).created).toBe(false);

  await st('checkout', { branch: 'main' });
  const moves = [await st('up'), await st('top'), await st('bottom'), await st('up'), await st('down')];
  expect(moves.map(({ to }) => to)).toEqual(['api', 'ui', 'api', 'ui', 'api']);
  expect((await st('info', { branch: 'ui' })).commits).toMatchObject([{ subject: 'Add ui' }]);
  expect((await st('log', { scope: 'only' })).branches).toMatchObject([{ name: 'api' }]);
  expect((await st('diff', { branch: 'ui' })).branches[0].patch).toContain('+ui');

  repo.write({ 'docs.txt': 'docs\n' });
  await st('modify', { all: true, commit: true, message: 'Add docs' });
  expect((await st('split', { dryRun: true })).pieces.commits).toHaveLength(2);
  await st('split', { file: ['docs.txt=docs'] });
  await st('fold', { keep: true });
  await st('squash', { message: 'Add api' });
  await st('rename', { branch: 'ui', name: 'page' });
  await st('move', { branch: 'page', onto: 'main' });
  await st('untrack', { branch: 'page' });
  await st('track', { branch: 'page', parent: 'main' });
  await st('create', { name: 'spare' });
  await st('delete');
  await st('undo');
  await st('redo');
  expect((await st('ops', { limit: 1 })).operations).toMatchObject([{ command: 'delete spare' }]);
  expect(await repo.parents()).toEqual({ api: 'main', page: 'main' });

  repo.commit('Clash', { 'ui.txt': 'theirs\n' });
  const conflict = () => server.attempt('st_move', { branch: 'page', onto: 'api' });
  expect((await conflict()).error.code).toBe('conflict');
  await st('abort');
  await conflict();
  repo.write({ 'ui.txt': 'both\n' });
  await st('continue', { all: true });
  expect((await st('restack', { scope: 'all' })).restacked).toEqual([]);

  await st('submit', { branch: 'api', scope: 'only', title: 'The API', body: 'Why it is needed' });
  for (const tool of ['lock', 'unlock'])
    expect((await st(tool, { branch: 'api' })).branches).toEqual(['api']);
  expect((await st('ci', { branch: 'api' })).branches).toHaveLength(1);
  expect(await st('comments', { target: '1' })).toMatchObject({ title: `[${id}] The API` });
  repo.git('branch', 'rel', 'main');
  expect((await st('backport', { target: '1', onto: 'rel', dryRun: true })).branches).toMatchObject([
    { name: 'api-on-rel' },
  ]);
  await st('merge', { target: 'api', settle: 0 });
  await st('sync');
  expect((await st('ls')).branches).toMatchObject([{ name: 'page', parent: 'main' }]);

  expect([...called].sort()).toEqual(server.tools.map(({ name }) => name).sort());
});
