import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { denyingRemote, mergeStrategy, ownDiff } from '../../support/no-force.js';
import { scene } from '../../support/scene.js';

const pushedStack = (...names: string[]) =>
  scene()
    .also(mergeStrategy)
    .also(denyingRemote)
    .stack(...names)
    .submitted();

const pulls = (repo: Clone) => repo.github.pulls().map(({ head, base, state }) => `${head} ${state} ${base}`);
const QUICKLY = ['--interval', '0.01', '--settle', '0', '--timeout', '2'];

function moveTrunk(repo: Clone) {
  repo.commitOn('main', 'Move on');
  repo.git('push', '--quiet', 'origin', 'main');
}

test('modify and absorb add commits to what is pushed, and say so', async () => {
  const repo = await pushedStack('api', 'ui');
  moveTrunk(repo);
  await repo.st('sync');
  repo.write({ 'api.txt': 'api, fixed\n', 'ui.txt': 'ui, fixed\n' });
  const absorbed = await repo.json('absorb', '-a');
  expect(absorbed.data.absorbed.map(({ commit }) => commit.subject)).toEqual(['Add api', 'Add ui']);
  expect(absorbed.warnings[0]).toContain('api gets its changes in a new commit');
  expect([repo.status(), repo.git('show', 'api:api.txt')]).toEqual([[], 'api, fixed']);
  await repo.st('undo');
  expect(repo.status()).toHaveLength(2);
  await repo.st('absorb', '-a');
  await repo.st('submit');

  expect((await repo.json('modify', '-m', 'Reword')).code).toBe(9);
  repo.write({ 'ui.txt': 'ui, again\n' });
  const modified = await repo.json('modify', '-a');
  expect([modified.data.amended, modified.warnings]).toEqual([false, [expect.stringContaining('is pushed')]]);
  await repo.st('submit');
  expect(ownDiff(repo.origin, 'api', 'ui')).toEqual(['ui.txt']);
});

test('a change of shape that needs a rewrite is refused, and copying the work leads out', async () => {
  const repo = await pushedStack('api', 'ui');
  repo.commit('Polish');
  const before = repo.refs();
  const commands = [['squash'], ['reorder', 'ui', 'api'], ['delete', 'api'], ['move', '--onto', 'main']];
  let message = '';
  for (const command of commands) {
    const { code, stderr } = await repo.run(...command);
    expect([code, (message = stderr)]).toEqual([9, expect.stringContaining('never rewrites')]);
  }
  expect(repo.refs()).toEqual(before);

  await repo.st('create', 'ui-2', '--parent', 'main');
  repo.git('cherry-pick', .../git cherry-pick ([\w ]+)/.exec(message)![1].split(' '));
  await repo.st('submit');
  expect(ownDiff(repo.origin, 'main', 'ui-2')).toEqual(['Polish.txt', 'ui.txt']);
});

test('insert, split and fold work by adding commits', async () => {
  const repo = await pushedStack('api', 'ui', 'docs');
  repo.git('switch', '--quiet', 'api');
  await repo.branch('mid', { 'mid.txt': 'mid\n', 'db.txt': 'db\n' }, '--insert');
  await repo.st('submit');
  await repo.st('split', '--file', 'db.txt=db');
  expect(repo.git('rev-list', 'mid')).toContain(repo.origin.head('mid'));
  await repo.st('submit');

  const line = ['main', 'api', 'db', 'mid', 'ui', 'docs'];
  expect(line.slice(1).flatMap((name, at) => ownDiff(repo.origin, line[at], name))).toEqual(
    line.slice(1).map((name) => `${name}.txt`),
  );
  expect((await repo.json('ls')).data.branches.map(({ ahead }) => ahead)).toEqual([1, 1, 1, 1, 1]);
  expect(pulls(repo).filter((pull) => !pull.includes(' open '))).toEqual([]);

  repo.git('switch', '--quiet', 'docs');
  await repo.st('fold');
  await repo.st('submit');
  expect(ownDiff(repo.origin, 'mid', 'ui')).toEqual(['docs.txt', 'ui.txt']);
});

test('after a refused force-push, the merge strategy pushes a stack that was rebased and reordered', async () => {
  const repo = await scene().also(denyingRemote).stack('api', 'ui').submitted();
  moveTrunk(repo);
  await repo.st('sync');
  await repo.st('reorder', 'ui', 'api');
  expect((await repo.run('submit')).stderr).toContain('st config set restack.strategy merge');

  await mergeStrategy(repo);
  await repo.st('submit', '--dry-run');
  const { warnings } = await repo.json('submit');

  expect(warnings).toEqual([expect.stringContaining('a merge keeps it in the history')]);
  expect(pulls(repo)).toEqual(['api open ui', 'ui open main']);
  expect([ownDiff(repo.origin, 'main', 'ui'), ownDiff(repo.origin, 'ui', 'api')]).toEqual([
    ['ui.txt'],
    ['api.txt'],
  ]);
  await repo.st('merge', 'api', '--method', 'merge', ...QUICKLY);
  expect(repo.origin.files('main')).toEqual(expect.arrayContaining(['Move-on.txt', 'api.txt', 'ui.txt']));
});

test('a branch that was rebased off an open PR is not pushed with that PR in its history', async () => {
  const repo = await scene().also(denyingRemote).stack('api', 'ui').submitted();
  await repo.st('move', '--onto', 'main');
  await mergeStrategy(repo);

  expect(await repo.run('submit')).toMatchObject({
    code: 9,
    stderr: expect.stringContaining('commits of api'),
  });
  expect(pulls(repo)).toEqual(['api open main', 'ui open api']);
});

test('undo says that the remote will not go back, and loses nothing', async () => {
  const repo = await pushedStack('api');
  repo.commit('Polish');
  await repo.st('submit');
  const before = repo.refs();

  const { code, stderr } = await repo.run('undo', '--yes');

  expect([code, stderr]).toEqual([1, expect.stringContaining('does not let a branch go back')]);
  expect(repo.refs()).toEqual(before);
  await repo.st('undo', '--no-push');
  await repo.st('submit');
  expect(repo.origin.head('api')).toBe(repo.head());
});

test.each([
  ['cascade', 'rebase'],
  ['together', 'squash'],
  ['together', 'merge'],
])('a stack that is behind trunk lands by %s with the %s method', async (strategy, method) => {
  const repo = await pushedStack('api', 'ui', 'docs');
  moveTrunk(repo);

  const { code, warnings } = await repo.json(
    'merge',
    'ui',
    '--strategy',
    strategy,
    '--method',
    method,
    ...QUICKLY,
  );

  expect([code, warnings]).toEqual([0, []]);
  expect(repo.origin.files('main')).toEqual(expect.arrayContaining(['Move-on.txt', 'api.txt', 'ui.txt']));
  expect(ownDiff(repo.origin, 'main', 'docs')).toEqual(['docs.txt']);
  expect([await repo.parents(), repo.head('docs')]).toEqual([{ docs: 'main' }, repo.origin.head('docs')]);
});

test('a batch that does not land leaves each PR with its own changes, and fast-forward is refused', async () => {
  const repo = await pushedStack('api', 'ui');
  moveTrunk(repo);
  repo.github.protect('main', { requiredChecks: ['ci'] });
  const refused = await repo.run('merge', '--strategy', 'fast-forward');
  expect(refused.stderr).toContain('--strategy together');

  const { code } = await repo.run('merge', '--strategy', 'together', ...QUICKLY, '--timeout', '0.01');

  expect([code, pulls(repo)]).toEqual([10, ['api open main', 'ui open api']]);
  expect(repo.origin.files('ui')).toContain('Move-on.txt');
  expect([ownDiff(repo.origin, 'main', 'api'), ownDiff(repo.origin, 'api', 'ui')]).toEqual([
    ['api.txt'],
    ['ui.txt'],
  ]);
});

test('a PR that a rebase would get wrong is refused, and lands by squashing', async () => {
  const repo = await scene().also(mergeStrategy).also(denyingRemote).stack('api');
  repo.commit('Rework', { 'api.txt': 'second\n' });
  await repo.branch('ui', { 'api.txt': 'third\n' });
  await repo.addGitHub();
  await repo.st('submit');

  const { code, stderr } = await repo.run('merge', 'ui', '--method', 'rebase', ...QUICKLY);
  expect([code, stderr]).toEqual([9, expect.stringContaining('--method squash')]);

  await repo.st('merge', '2', '--method', 'squash', ...QUICKLY);
  expect(repo.origin.git('show', 'main:api.txt')).toBe('third');
});

test('a PR whose change trunk has already is not landed as an empty commit', async () => {
  const repo = await pushedStack('api', 'ui');
  repo.commitOn('main', 'Add it too', { 'ui.txt': 'ui\n' });
  repo.git('push', '--quiet', 'origin', 'main');

  const { stderr } = await repo.run('merge', 'ui', ...QUICKLY);

  expect(stderr).toContain('has no change that main lacks');
  expect(pulls(repo)).toEqual(['api merged main', 'ui open main']);
});
