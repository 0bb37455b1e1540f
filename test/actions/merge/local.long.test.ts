import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { newTicket } from '../tickets/desk.js';
import { failureOf, METHODS, pulls, pushToTrunk, tangled } from './stacks.js';

const mergeLocal = (repo, ...args) => repo.json('merge', '--local', ...args);

const FIRST_PARENTS = {
  squash: ['Add ui', 'Add api'],
  merge: ["Merge branch 'ui'", "Merge branch 'api'"],
  rebase: ['Finish ui', 'Add ui', 'Finish api', 'Add api'],
};

test.each(METHODS)('with no remote, the lower half lands by %s on a trunk that has moved', async (method) => {
  const repo = await tangled('api', 'ui', 'docs');
  repo.commitOn('main', 'Move on');
  const before = repo.refs();

  expect((await mergeLocal(repo, 'ui', '--method', method, '--dry-run')).data.deleted).toEqual(['api', 'ui']);
  expect(repo.refs()).toEqual(before);
  expect((await mergeLocal(repo, 'ui', '--method', method)).code).toBe(0);

  expect(repo.git('log', '--first-parent', '--format=%s', 'main').split('\n')).toEqual([
    ...FIRST_PARENTS[method],
    'Move on',
    'Start',
  ]);
  expect(repo.git('show', 'main:shared.txt')).toBe('ui');
  expect(repo.files('main')).toEqual(['Move-on.txt', 'README.md', 'api.txt', 'shared.txt', 'ui.txt']);
  expect(await repo.parents()).toEqual({ docs: 'main' });
  expect(repo.subjects('main..docs')).toEqual(['Finish docs', 'Add docs']);
  await repo.st('undo');
  expect([repo.refs(), repo.status()]).toEqual([before, []]);
});

test('a branch with no commits is refused, but one that plain git has merged is cleared away', async () => {
  const repo = await scene().withRemote();
  const id = await newTicket(repo, 'Add refunds');
  await repo.st('ticket', 'start', id, '--name', 'refunds');
  const before = repo.refs();

  expect(failureOf(await mergeLocal(repo))).toEqual([9, 'refunds has no commits of its own to land.']);
  expect(repo.refs()).toEqual(before);

  repo.commit('Add refunds');
  repo.git('branch', '--force', 'main', 'refunds');
  repo.git('push', '--quiet', 'origin', 'main');
  expect((await mergeLocal(repo)).data.deleted).toEqual(['refunds']);
});

test('a branch that plain git has merged is cleared away before trunk is pushed, but an empty one is not', async () => {
  const repo = await scene().withRemote().stack('api');
  repo.git('branch', '--force', 'main', 'api');
  const merged = repo.head('main');

  expect(await mergeLocal(repo)).toMatchObject({ code: 0, data: { deleted: ['api'] } });
  expect(repo.head('main')).toBe(merged);

  await repo.st('create', 'ui');
  repo.git('switch', '--quiet', 'main');
  repo.commit('Move on');
  repo.git('rebase', '--quiet', 'main', 'ui');
  expect(failureOf(await mergeLocal(repo))).toEqual([9, 'ui has no commits of its own to land.']);
});

test('a squash names the ticket, and credits every author', async () => {
  const repo = await scene();
  await repo.branch('api', { 'api.txt': 'api\n' }, '-t', 'ENG-12');
  repo.commit('Fix rounding');
  repo.git('commit', '--quiet', '--amend', '--no-edit', '--author', 'Colleague <colleague@example.com>');

  await mergeLocal(repo);

  expect(repo.git('log', '-1', '--format=%an: %B', 'main')).toBe(
    'Author: [ENG-12] Add api\n\n- Add api\n- Fix rounding\n\nCo-authored-by: Colleague <colleague@example.com>',
  );
});

test('--all asks which line of a fork, and --no-delete keeps branches that never land twice', async () => {
  const repo = await tangled('api', 'ui');
  await repo.branch('cli', { 'cli.txt': 'cli\n' }, '--parent', 'api');
  expect((await mergeLocal(repo, 'api', '--all')).code).toBe(6);

  await mergeLocal(repo, 'ui', '--no-delete');
  await mergeLocal(repo, 'ui', '--no-delete');

  expect(repo.branches()).toEqual(['api', 'cli', 'main', 'ui']);
  expect(repo.subjects('cli')).toEqual(['Add cli', 'Add ui', 'Add api', 'Start']);
  expect(repo.subjects('main')).toEqual(['Add ui', 'Add api', 'Start']);
});

test("--push lands on the remote's latest trunk, spares a colleague's commit, and is not undone", async () => {
  const repo = await scene().stack('api', 'ui').pushed();
  pushToTrunk(repo, 'Move on');
  const colleague = repo.clone('colleague', '--branch', 'ui');
  colleague.commit('Fix rounding');
  colleague.git('push', '--quiet');
  expect((await mergeLocal(repo, '--push', '--dry-run')).data.pushed).toEqual(['main']);
  expect(repo.origin.subjects('main')).toEqual(['Move on', 'Start']);

  expect((await mergeLocal(repo, '--push')).data).toMatchObject({
    pushed: ['main'],
    deletedOnRemote: ['api'],
  });
  expect(repo.origin.branches()).toEqual(['main', 'ui']);
  const undone = await repo.json('undo', '--yes');

  expect(undone.data.irreversible).toEqual(['main stays as pushed to origin']);
  expect(repo.origin.subjects('main')).toEqual(['Add ui', 'Add api', 'Move on', 'Start']);
});

test('--push deletes no branch that a PR needs', async () => {
  const repo = await scene().stack('api', 'ui').submitted();

  const { warnings } = await mergeLocal(repo, 'api', '--push');

  expect(warnings).toEqual(['The branches stay on origin, as deleting them would close #1, #2.']);
  expect(pulls(repo).ui).toBe('on api');
});

test('--push refuses with no remote or a diverged trunk, and changes nothing', async () => {
  const repo = await scene().stack('api');
  expect((await mergeLocal(repo, '--push')).code).toBe(5);
  repo.addRemote();
  repo.commitOn('main', 'Only here');
  pushToTrunk(repo, 'Only there');
  const before = [repo.refs(), repo.origin.refs()];

  expect(failureOf(await mergeLocal(repo, '--push'))).toEqual([
    9,
    'main has changed both here and on the remote.',
  ]);

  expect([repo.refs(), repo.origin.refs()]).toEqual(before);
  await mergeLocal(repo);
  expect(repo.subjects('main')).toEqual(['Add api', 'Only here', 'Start']);
});

test('a rejected push shows why, deletes nothing there, and can be taken back', async () => {
  const repo = await scene().stack('api').pushed();
  repo.origin.hook('update', 'test "$1" != refs/heads/main || { echo main is protected; exit 1; }');
  const before = [repo.refs(), repo.origin.refs()];

  const { code, stderr } = await repo.run('merge', '--local', '--push');

  expect(code).toBe(1);
  expect(stderr).toMatch(/main is protected.*landed on the local main only/s);
  await repo.st('undo');
  expect([repo.refs(), repo.origin.refs()]).toEqual(before);
});

test('trunk in another worktree moves with its files, but not while it is dirty', async () => {
  const repo = await scene().stack('api');
  const other = repo.worktree('main');
  other.write({ 'README.md': 'edited\n' });
  expect((await mergeLocal(repo)).code).toBe(9);

  expect((await mergeLocal(repo, '--auto-stash-pop')).code).toBe(0);

  expect([other.read('api.txt'), other.status()]).toEqual(['api\n', [' M README.md']]);
  expect([repo.current(), repo.head()]).toEqual(['', other.head()]);
});

test('uncommitted edits are carried along, or refuse the merge if they are in the way', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'Reword', { 'README.md': '# Store\n' });
  repo.write({ 'README.md': 'edited\n', 'api.txt': 'edited\n' });
  const before = repo.refs();
  expect((await mergeLocal(repo)).code).toBe(9);
  expect([repo.refs(), repo.read('README.md')]).toEqual([before, 'edited\n']);

  repo.git('restore', 'README.md');
  expect((await mergeLocal(repo)).code).toBe(0);

  expect([repo.current(), repo.status()]).toEqual(['main', [' M api.txt']]);
  expect(repo.git('show', 'main:api.txt')).toBe('api');
});

test('a conflict in what is to land changes nothing; one above it leaves that branch as it was', async () => {
  const repo = await scene().stack('api', 'ui').withRemote();
  pushToTrunk(repo, 'Clash', { 'ui.txt': 'other\n' });
  const before = repo.refs();

  const { code, error } = await mergeLocal(repo, '--push');
  expect([code, error.details.files, error.hints[0]]).toEqual([
    3,
    ['ui.txt'],
    'first update main with `st sync`',
  ]);
  expect(repo.refs()).toEqual(before);

  expect((await mergeLocal(repo, 'api', '--push')).code).toBe(3);
  expect(repo.origin.subjects('main')).toEqual(['Add api', 'Clash', 'Start']);
  expect(repo.head('ui')).toBe(before['refs/heads/ui']);
  expect(await repo.parents()).toEqual({ ui: 'main' });
});
