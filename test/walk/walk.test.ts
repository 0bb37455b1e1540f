import { expect, test } from 'vitest';
import { runWalks, walk } from './walk.js';

test('no line is lost on a few random walks through st and plain git', async () => {
  const { tally, failures } = await runWalks({ seed: 1, steps: 150 });
  if (failures.length > 0) expect.fail(failures.join('\n\n'));
  expect(tally.totals.get('st commands that exited 0')).toBeGreaterThan(0);
});

/** Each walk begins with `st create`. This st then throws that commit away, and says what `say` returns. */
async function faultOfAnStThatDrops(say: (dropped: string, kept: string) => string) {
  const failure = await walk(1, [1], async (repo, args) => {
    await repo.st(...args);
    const dropped = repo.head().slice(0, 7);
    repo.git('reset', '--hard', 'HEAD~');
    return { code: 0, stdout: '', stderr: say(dropped, repo.head().slice(0, 7)) };
  });
  return failure?.fault.message;
}

test.each([
  ['says nothing', () => ''],
  ['names another commit', (_, kept) => `b1 no longer has ${kept}`],
  ['says that the commit held nothing', (dropped) => `dropped ${dropped}: it became empty`],
  ['names the commit, but not as dropped', (dropped) => `Updated b1 from ${dropped}`],
])('the walk finds a lost line when st %s', async (_, say) => {
  expect(await faultOfAnStThatDrops(say)).toMatch(/^st create lost work: L1\.1,/);
});

test('the walk lets a line go when st names its commit as dropped', async () => {
  expect(await faultOfAnStThatDrops((dropped) => `b1 no longer has ${dropped}`)).toBeUndefined();
});
