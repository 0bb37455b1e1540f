import { expect, test } from 'vitest';
import { runWalks } from './walk.js';

test('a team keeps its work and comes to agree on a random walk with each strategy', async () => {
  const { tally, failures, isChosen } = await runWalks({ seed: 1, steps: 36 }, 18);
  if (failures.length > 0) expect.fail(failures.join('\n\n'));
  if (isChosen) return;
  expect(tally.steps.size).toBeGreaterThan(12);
  for (const total of ['PRs merged', 'parents sent to the forge', 'parents taken from the forge'])
    expect(tally.totals.get(total), total).toBeGreaterThan(0);
});
