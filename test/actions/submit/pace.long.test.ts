import { expect, test, vi } from 'vitest';
import { main } from '../../../src/main.js';
import { scene } from '../../support/scene.js';

const names = (count: number) => Array.from({ length: count }, (_, index) => `part-${index + 1}`);
const writesTo = (github) => github.requests.filter(({ writes }) => writes);

test('a stack of ten is submitted with no wait, and a terminal is told how far it has got', async () => {
  const repo = await scene()
    .stack(...names(10))
    .withGitHub();
  let shown = '';
  const screen = { isTTY: true, columns: 200, write: (chunk) => (shown += chunk) };
  // Progress shows only once a command has proved slow.
  repo.github.intercept('POST', { run: () => vi.waitUntil(() => shown !== '', 60_000), skip: 1 });

  const io = { cwd: repo.dir, env: repo.env, stdout: screen, stderr: screen, hasKeyboard: () => false };
  expect(await main(['submit'], io)).toBe(0);

  expect(writesTo(repo.github)).toHaveLength(20);
  expect(shown).toMatch(/for part-7 \(7 of 10\)[^]*Updating #10 \(10 of 10\)/);
  expect(shown).not.toContain('Waiting');
});

test('a submit over its budget says in a log what it waits for, stops at Ctrl-C, and is finished by a rerun', async () => {
  const repo = await scene()
    .stack(...names(3))
    .withGitHub();
  await repo.st('config', 'set', 'forge.writesPerMinute', '4');
  const { child, done } = repo.spawn('submit');
  child.stderr.on('data', (line) => String(line).includes('Waiting') && child.kill('SIGINT'));

  const { code, stderr } = await done;

  expect(stderr).toMatch(/^Waiting \d+ s to keep within 4 writes a minute on GitHub \(4 sent\)/m);
  expect([code, writesTo(repo.github).length]).toEqual([130, 4]);
  const { data } = await repo.json('submit');
  expect(data.branches.map(({ pr }) => pr.number)).toEqual([1, 2, 3]);
  expect(writesTo(repo.github)).toHaveLength(6);
});

test('comments are sent four at a time, and after a refusal a rerun adds only those that are missing', async () => {
  const repo = await scene()
    .stack(...names(6))
    .withGitHub();
  const comments = () => writesTo(repo.github).filter(({ path }) => path.endsWith('/comments'));
  const run = () => vi.waitUntil(() => comments().length >= 4, 20_000);
  repo.github.intercept('/comments', { run, times: 4, status: 403 });

  expect([(await repo.run('submit')).code, comments().length]).toEqual([4, 4]);

  repo.github.intercept('/issues/2/comments', { status: 403 });
  expect((await repo.run('submit')).code).toBe(4);
  await repo.st('submit');
  const made = comments().filter(({ status }) => status === 201);
  expect(made.map(({ path }) => Number(path.split('/').at(-2))).sort()).toEqual([1, 2, 3, 4, 5, 6]);
});
