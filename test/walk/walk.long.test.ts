import { expect, test } from 'vitest';
import { runWalks } from './walk.js';

// The variables in walk.ts can make this as long as one likes, so it has no time limit.
test('no line is lost on many random walks through st and plain git', { timeout: 0 }, async () => {
  const { tally, failures } = await runWalks({ seed: 101, steps: 800 });
  process.stdout.write(`${tally}\n`);
  if (failures.length > 0) expect.fail(failures.join('\n\n'));
  expect(tally.totals.get('st commands that exited 0')).toBeGreaterThan(0);
});
