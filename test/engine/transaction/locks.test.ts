import { rmSync, statSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lockOf } from '../../support/formats.js';
import { leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';

test('a live holder of the lock means exit 8 for a change but not for a read; a dead one is cleared', async () => {
  const repo = await scene().stack('api');
  const point = stall(repo);
  repo.hook('reference-transaction', point.script);
  const holder = await point.reach('create', 'ui');

  expect((await repo.json('ticket', 'link', 'ENG-12')).code).toBe(8);
  expect(await repo.parents()).toEqual({ api: 'main' });

  await holder.signal('SIGKILL');
  await repo.st('ticket', 'link', 'ENG-12');
  expect(leftovers(repo)).toEqual([]);
});

test('processes in several worktrees lose no update', async () => {
  const names = ['one', 'two', 'three', 'four'];
  const repo = await scene().stack(...names);
  repo.git('switch', '--quiet', 'main');
  const worktrees = names.map((name) => repo.worktree(name));
  for (const worktree of worktrees) worktree.write({ 'work.txt': worktree.dir });

  const runs = await Promise.all(worktrees.map((worktree) => worktree.binary('create', '-am', 'Work')));

  expect(runs).toMatchObject(names.map(() => ({ code: 0 })));
  const parents = await repo.parents();
  expect(worktrees.map((worktree) => parents[worktree.current()])).toEqual(names);
  expect(worktrees.map((worktree) => worktree.git('show', 'HEAD:work.txt'))).toEqual(
    worktrees.map(({ dir }) => dir),
  );
  expect((await repo.json('ops')).data.operations).toHaveLength(8);
  expect(leftovers(repo)).toEqual([]);
});

test('reads leave the index alone', async () => {
  const repo = await scene().stack('api');
  utimesSync(repo.path('api.txt'), 1, 1);
  const index = statSync(repo.path('.git/index')).ino;

  await repo.st('ls');
  await repo.st('create', 'ui', '-am', 'Nothing', '--dry-run');

  expect(statSync(repo.path('.git/index')).ino).toBe(index);
});

test.each([
  ['index.lock', 'modify -m Reworded'],
  ['index.lock', 'create ui --parent main'],
  [lockOf('refs/heads/ui'), 'create ui'],
])("an IDE's %s is waited for by st %s", async (lock, line) => {
  const repo = await scene().stack('api');
  repo.write({ [`.git/${lock}`]: '' });
  setTimeout(() => rmSync(repo.path(`.git/${lock}`), { force: true }), 700);

  expect(await repo.run(...line.split(' '))).toMatchObject({ code: 0 });
});

test('a ref lock that another git takes meanwhile means exit 8, and stays', async () => {
  const repo = await scene().stack('api');
  const before = localState(repo);
  repo.hook('reference-transaction', `touch .git/${lockOf('refs/heads/ui')}`);

  expect((await repo.run('create', 'ui', '--parent', 'main')).code).toBe(8);

  expect(localState(repo)).toEqual(before);
  expect(leftovers(repo)).toEqual([lockOf('refs/heads/ui')]);
});

test('a step that a locked HEAD stops halfway is finished by the next command', async () => {
  const repo = await scene().stack('api');
  repo.hook(
    'reference-transaction',
    `if [ $1 = committed ] && grep -q " refs/heads/ui"; then touch .git/${lockOf('HEAD')}; fi`,
  );
  expect((await repo.run('create', 'ui', '--parent', 'main')).code).toBe(8);

  repo.write({ [`.git/${lockOf('HEAD')}`]: null });
  await repo.st('ls');

  expect([repo.current(), repo.status(), leftovers(repo)]).toEqual(['ui', [], []]);
});
