import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';

test('up, down, top, bottom, trunk and prev walk the stack', async () => {
  const repo = await scene().stack('a', 'b', 'c');
  const visited = [];
  for (const move of ['prev', 'bottom', 'up', 'up 5', 'down 2', 'top', 'trunk', 'prev', 'down 9', 'up']) {
    await repo.st(...move.split(' '));
    visited.push(repo.current());
  }
  expect(visited).toEqual(['b', 'a', 'b', 'c', 'a', 'c', 'main', 'c', 'main', 'a']);
  expect((await repo.json('top', '--dry-run')).data).toEqual({ from: 'a', to: 'c' });
  expect(repo.current()).toBe('a');
});

test('with no terminal, a choice fails at once and lists the choices', async () => {
  const repo = await scene().stack('a', 'left');
  await repo.st('create', 'right', '--parent', 'a');
  await repo.st('checkout', 'a');

  const fork = await repo.binary('up');
  expect(fork.code).toBe(6);
  expect(fork.stderr).toContain('left, right');
  expect(await repo.json('top')).toMatchObject({
    code: 6,
    error: { details: { choices: ['left', 'right'] } },
  });
  expect(await repo.binary('checkout')).toMatchObject({
    code: 5,
    stderr: expect.stringContaining('<branch>'),
  });
  expect(await repo.binary('auth')).toMatchObject({
    code: 5,
    stderr: expect.stringContaining('--with-token'),
  });
  repo.write({ 'a.txt': 'edited' });
  expect(await repo.binary('create', 'next', '-a')).toMatchObject({
    code: 5,
    stderr: expect.stringContaining('-m <message>'),
  });
  expect(repo.current()).toBe('a');
});

test('checkout takes a PR number or a ticket', async () => {
  const repo = await scene().stack('a', 'b').submitted();
  await repo.st('ticket', 'link', 'ENG-7');
  await repo.st('checkout', '#1');
  expect(repo.current()).toBe('a');
  await repo.st('checkout', 'eng-7');
  expect(repo.current()).toBe('b');
  await repo.st('ticket', 'link', 'ENG-7', '--stack');
  expect(await repo.json('checkout', 'ENG-7')).toMatchObject({
    code: 6,
    error: { details: { choices: ['a', 'b'] } },
  });
});

test('a switch that would lose an edit, or take a branch from another worktree, is refused', async () => {
  const repo = await scene().stack('a', 'b');
  const other = repo.worktree('main');
  expect(await repo.json('trunk')).toMatchObject({ code: 9, error: { details: { worktree: other.dir } } });
  repo.write({ 'b.txt': 'edited' });
  expect((await repo.run('down')).code).toBe(9);
  expect([repo.current(), repo.read('b.txt')]).toEqual(['b', 'edited']);
});

test('trunk is created from the remote when this clone has none', async () => {
  const repo = await scene().stack('a').withRemote();
  repo.git('branch', '-D', 'main');
  await repo.st('down');
  expect([repo.current(), repo.head()]).toEqual(['main', repo.origin.head('main')]);
});
