// A branch that is moved and merged before a clone hears of either.
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { pulls } from '../merge/stacks.js';

/** Alice has submitted `a <- b <- c`, and Bob has got it. `release` is a second trunk. */
async function shared() {
  const alice = await scene()
    .commit('Add the settings', { '.st.yml': 'trunks: [release]\n' })
    .also((repo) => repo.git('branch', 'release'))
    .stack('a', 'b', 'c')
    .submitted();
  alice.git('push', 'origin', 'release');
  const bob = alice.clone();
  await bob.st('get', 'c');
  return { alice, bob, github: alice.github };
}

test.each(['main', 'release'])(
  'what stood on a branch that left for %s and merged goes there too',
  async (trunk) => {
    const { alice, bob, github } = await shared();
    await alice.st('move', 'b', '--onto', trunk);
    await alice.st('submit');
    github.merge('b');

    await bob.st('sync');
    await bob.st('submit', '--all');

    expect(await bob.parents()).toEqual({ a: 'main', c: trunk });
    expect(pulls(bob)).toEqual({ a: 'on main', b: 'merged', c: `on ${trunk}` });
    expect(bob.subjects(`origin/${trunk}..origin/c`)).toEqual(['Add c']);
  },
);

test('a branch that merged into main is not proposed again to the trunk that it was moved to here', async () => {
  const { bob, github } = await shared();
  await bob.st('move', 'a', '--onto', 'release');
  github.merge('a');

  const { stdout } = await bob.st('sync');

  expect(stdout).toContain('Moved a onto main');
  expect(await bob.parents()).toEqual({ b: 'main', c: 'b' });
  expect(bob.subjects('main..c')).toEqual(['Add c', 'Add b']);
});

test('what is left of a merged branch stays on the trunk that it is then moved to', async () => {
  const { bob, github } = await shared();
  bob.commitOn('a', 'Late');
  github.merge('a');
  await bob.st('sync');
  await bob.st('move', 'a', '--onto', 'release');

  await bob.st('sync');

  expect(await bob.parents()).toMatchObject({ a: 'release' });
  expect(bob.subjects('origin/release..a')).toEqual(['Late']);
});
