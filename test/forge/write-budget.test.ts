import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { WriteBudget, type WriteKind, type WriteLimit } from '../../src/forge/api/write-budget.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const EIGHTY = { most: 80, seconds: 60 };

function budgetOf(...limits: WriteLimit[]) {
  const said: string[] = [];
  const interruption = new AbortController();
  const host = { reporter: { progress: (text) => said.push(text) }, signal: interruption.signal };
  const budget = WriteBudget.shared('forge.test', limits, host, 'Forge');
  /** The second at which each write reached the server, at the end of its request. */
  const arrivals: number[] = [];
  const start = performance.now();
  const write = (kind: WriteKind = 'edit', takesMs = 0) =>
    budget.spend(kind, async () => {
      if (takesMs > 0) await new Promise((resolve) => setTimeout(resolve, takesMs));
      arrivals.push((performance.now() - start) / 1000);
    });
  return { budget, host, write, arrivals, said, interruption };
}

async function passingTime(work: () => Promise<unknown>) {
  await Promise.all([work(), vi.runAllTimersAsync()]);
}

test('writes go at once while there is room, and the next counts down its wait', async () => {
  const { write, arrivals, said } = budgetOf(EIGHTY);

  await passingTime(async () => {
    for (let count = 0; count < 81; count++) await write();
  });

  expect(arrivals).toEqual([...Array(80).fill(0), 60]);
  expect(said).toEqual(
    [60, 45, 30, 15].map((left) => `Waiting ${left} s to keep within 80 writes a minute on Forge (80 sent)`),
  );
});

test.each([1, 7])(
  '%i senders of slow and quick writes never pass the limit, and use it up',
  async (senders) => {
    const { write, arrivals } = budgetOf(EIGHTY);
    const send = async () => {
      for (let count = 0; count < 280 / senders; count++) await write('edit', count % 13 === 0 ? 2000 : 10);
    };

    await passingTime(() => Promise.all(Array.from({ length: senders }, send)));

    const perMinute = arrivals.map(
      (from) => arrivals.filter((at) => at >= from && at < from + 59.999).length,
    );
    expect([arrivals.length, Math.max(...perMinute)]).toEqual([280, 80]);
    expect(arrivals.at(-1)).toBeLessThan(240);
  },
);

test('a limit on some kinds of write neither counts nor holds back the others', async () => {
  const { write, arrivals, said } = budgetOf(EIGHTY, { most: 2, seconds: 3600, of: ['creation', 'comment'] });

  await passingTime(async () => {
    for (const kind of ['edit', 'creation', 'comment', 'edit', 'comment'] as const) await write(kind);
  });

  expect(arrivals).toEqual([0, 0, 0, 0, 3600]);
  expect(said[0]).toBe('Waiting 60 min to keep within 2 writes in 60 min on Forge (4 sent)');
});

test("a write that fails counts too, and a moment's wait is not announced", async () => {
  const { budget, write, arrivals, said } = budgetOf({ most: 1, seconds: 1 });
  await expect(budget.spend('edit', () => Promise.reject(new Error('lost')))).rejects.toThrow('lost');

  await passingTime(write);

  expect([arrivals, said]).toEqual([[1], []]);
});

test('Ctrl-C ends the wait, and the write is not sent', async () => {
  const { write, arrivals, interruption } = budgetOf({ most: 1, seconds: 60 });
  await write();
  const second = write();

  interruption.abort();

  await expect(second).rejects.toMatchObject({ code: 'interrupted' });
  expect(arrivals).toEqual([0]);
});

test('a command has one budget for each server, in whichever worktree it works', () => {
  const { budget, host } = budgetOf(EIGHTY);

  expect(WriteBudget.shared('forge.test', [EIGHTY], { ...host, cwd: 'other' }, 'Forge')).toBe(budget);
  expect(WriteBudget.shared('other.test', [EIGHTY], host, 'Forge')).not.toBe(budget);
  expect(budgetOf(EIGHTY).budget).not.toBe(budget);
});
