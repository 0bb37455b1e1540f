import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test('the submit of a reorder names only the commit that is on no branch any more', async () => {
  const alice = await scene().stack('a', 'b', 'c').submitted();
  alice.commit('Regret');
  const regret = alice.head('c');
  await alice.st('submit');
  alice.git('reset', '--quiet', '--hard', 'HEAD~');
  await alice.st('reorder', 'c', 'a', 'b');

  expect((await alice.json('submit', '--downstack')).warnings).toEqual([
    `This replaces c on origin, dropping ${regret.slice(0, 7)} Regret.`,
  ]);
  expect((await alice.json('submit', '--all')).warnings).toEqual([]);
});

test.each([
  ['a', false],
  ['b', true],
])("a colleague's rename of %s on the remote is followed, and opens no second PR", async (name, goesOn) => {
  const alice = await scene().stack('a', 'b').submitted();
  const bob = alice.clone();
  await bob.st('get', 'b');
  await alice.st('checkout', name);
  await alice.st('rename', 'core', '--push', '--yes');
  if (goesOn) alice.commit('Hers');
  await alice.st('submit', '--all');
  bob.git('switch', '--quiet', name);
  bob.commit('His');

  const preview = await bob.json('sync', '--dry-run');
  const { warnings } = await bob.json('sync');
  const { data } = await bob.json('submit', '--all');

  expect(warnings).toEqual([expect.stringContaining(`${name} was renamed to core on origin`)]);
  expect(preview.warnings).toEqual(warnings);
  expect(data.branches.map(({ pr }) => pr.action)).not.toContain('created');
  expect(bob.branches()).toEqual(['a', 'b', 'main']);
  expect(bob.subjects(`${name}~${goesOn ? 2 : 1}..origin/core`)).toEqual(goesOn ? ['His', 'Hers'] : ['His']);
  expect(bob.git('rev-parse', '--abbrev-ref', `${name}@{upstream}`)).toBe('origin/core');
  expect(alice.github.pull('b').base).toBe(name === 'a' ? 'core' : 'a');
});
