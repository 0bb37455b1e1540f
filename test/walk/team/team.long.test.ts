import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { STEPS } from './steps.js';
import { runWalks, walk } from './walk.js';

const PROGRESS = [
  'walks with rebase that ended in agreement',
  'walks with merge that ended in agreement',
  'conflicts resolved',
  'hints followed',
  'parents sent to the forge',
  'parents taken from the forge',
  'stacks mended by the job',
];

// The variables in walk.ts can make this as long as one likes, so it has no time limit.
test('a team keeps its work and comes to agree on many random walks', { timeout: 0 }, async () => {
  const { tally, failures, isChosen } = await runWalks({ seed: 3, steps: 200 });
  process.stdout.write(`${tally}\n`);
  if (failures.length > 0) expect.fail(failures.join('\n\n'));
  if (isChosen) return;
  expect(Object.keys(STEPS).filter((kind) => !tally.steps.has(kind))).toEqual([]);
  expect(PROGRESS.filter((total) => !tally.totals.get(total))).toEqual([]);
});

function moveOnRemote({ origin }: Clone, branch: string, ...parents: string[]) {
  const commit = origin.git(
    'commit-tree',
    `${branch}^{tree}`,
    '-m',
    'Planted',
    ...parents.flatMap((each) => ['-p', each]),
  );
  origin.git('update-ref', `refs/heads/${branch}`, commit);
}

// Each walk begins with Ann's submit of b1, b2 and b3, which Bob then gets. This st locks b3 and misbehaves in `get`.
test.each<[string, (bob: Clone) => unknown]>([
  ['Work was lost', ({ origin }) => origin.git('update-ref', 'refs/heads/b2', 'b1')],
  ['A trunk was rewritten', (bob) => moveOnRemote(bob, 'release/1.x')],
  [
    'A trunk got work that nobody merged',
    ({ origin }) => origin.git('update-ref', 'refs/heads/release/1.x', 'b1'),
  ],
  ['A change of shape was reverted on the forge', ({ github }) => github.editPull('b2', { base: 'main' })],
  ['A locked branch moved', (bob) => moveOnRemote(bob, 'b3', 'b3')],
  ['The team does not come to agree', (bob) => bob.st('freeze', '--only').then(() => bob.commit('Unsent'))],
])('the walk finds a planted fault: %s', async (kind, misbehave) => {
  const failure = await walk(1, 5, async (clone, words) => {
    const result = await clone.run(...words);
    if (words.join(' ') === 'submit --branch b3') await clone.st('lock', 'b3');
    if (words[0] === 'get') await misbehave(clone);
    return result;
  });
  expect(failure?.fault.kind).toBe(kind);
});
