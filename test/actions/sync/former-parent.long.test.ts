import { expect, test } from 'vitest';
import { mergeStrategy, ownDiff } from '../../support/no-force.js';
import { scene } from '../../support/scene.js';

/** Bob has merged an unpushed commit of `a` into `b`, which Alice has since taken to main. */
async function movedAway() {
  const alice = await scene().stack('a', 'b').submitted();
  const bob = alice.clone();
  for (const repo of [alice, bob]) await mergeStrategy(repo);
  await bob.st('get', 'b');
  bob.commitOn('a', 'His on a', { 'his-a.txt': 'a\n' });
  await bob.st('restack');
  alice.github.editPull('b', { base: 'main' });
  await alice.st('sync');
  await alice.st('submit');
  alice.origin.git('config', 'receive.denyNonFastForwards', 'true');
  return { alice, bob };
}

test('a branch that a colleague moved is joined without the new commits of its former parent', async () => {
  const { alice, bob } = await movedAway();
  bob.commit('His on b', { 'his-b.txt': 'b\n' });

  const { warnings } = await bob.json('sync');
  await bob.st('submit');

  expect(warnings).toEqual([]);
  expect(ownDiff(alice.origin, 'main', 'b')).toEqual(['b.txt', 'his-b.txt']);
  expect(alice.origin.subjects('main..b')).not.toContain('His on a');
  expect(bob.subjects('main..a')).toContain('His on a');
});

test('a commit that builds on the former parent waits to be resolved', async () => {
  const { alice, bob } = await movedAway();
  bob.commit('His on b', { 'his-a.txt': 'a\nb\n' });
  const before = bob.head('b');

  expect((await bob.json('sync')).error.hints.join()).toContain('st sync --resolve');
  expect(bob.head('b')).toBe(before);
  await bob.run('sync', '--resolve');
  bob.write({ 'his-a.txt': 'b\n' });
  bob.git('add', 'his-a.txt');
  await bob.st('continue');
  await bob.st('submit');

  expect(ownDiff(alice.origin, 'main', 'b')).toEqual(['b.txt', 'his-a.txt']);
  expect(alice.origin.subjects('main..b')).not.toContain('His on a');
});

test("an edit in the merge of the former parent is kept, and sync says how to take that parent's commit out", async () => {
  const { alice, bob } = await movedAway();
  bob.write({ 'edit.txt': 'edit\n' });
  bob.git('add', 'edit.txt');
  bob.git('commit', '--amend', '--no-edit');

  const { warnings } = await bob.json('sync');
  const [, stray] = /b keeps \w+ His on a .*`git revert (\w+)`/.exec(warnings.join())!;
  bob.git('revert', '--no-edit', stray);
  await bob.st('submit');

  expect(ownDiff(alice.origin, 'main', 'b')).toEqual(['b.txt', 'edit.txt']);
});
