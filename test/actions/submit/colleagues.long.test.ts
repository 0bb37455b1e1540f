import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';

async function actionsOfSubmit(repo: Clone) {
  const { data } = await repo.json('submit', '--all');
  return data.branches.map(({ pr }: { pr: { action: string } }) => pr.action);
}

test("the lists keep a colleague's PR that this clone lacks, for as long as it is open", async () => {
  const alice = await scene().stack('a').submitted();
  const bob = alice.clone();
  await bob.st('get', 'a');
  await alice.branch('hers', { 'hers.txt': 'hers\n' });
  await alice.st('submit');
  await bob.branch('his', { 'his.txt': 'his\n' });
  await bob.st('submit');

  expect(await actionsOfSubmit(alice)).toEqual(['unchanged', 'unchanged']);
  expect(await actionsOfSubmit(bob)).toEqual(['unchanged', 'unchanged']);

  const list = () => alice.github.pull('a').comments[0].body;
  expect(list()).toContain('- #3 (on #1)\n- #2\n- #1 ← this one');

  alice.github.merge('hers');
  await bob.st('sync');
  await bob.st('submit');
  expect(list()).toContain('first:\n\n- #3\n- #1 ← this one');
});

test('the lists lose the PR of a branch that was deleted here', async () => {
  const repo = await scene().stack('a', 'b', 'c').submitted();
  await repo.st('delete', 'c', '--force');

  await repo.st('submit');

  expect(repo.github.pull('a').comments[0].body).not.toContain('#3');
});

test('two who chose one name on different parents are told how to get a PR each', async () => {
  const alice = await scene().stack('a', 'fix').submitted();
  const bob = alice.clone();
  await bob.branch('fix', { 'his.txt': 'his\n' });

  const { code, error } = await bob.json('submit');
  expect([code, error.hints[0]]).toEqual([9, expect.stringContaining('`st rename <name> --branch fix`')]);
  await bob.st('rename', 'his-fix', '--branch', 'fix');
  await bob.st('submit');

  expect(['fix', 'his-fix'].map((name) => alice.github.pull(name).base)).toEqual(['a', 'main']);
  expect(alice.origin.head('fix')).toBe(alice.head('fix'));
});

test('two who began the same work under one name are told how to join it', async () => {
  const alice = await scene().stack('fix').submitted();
  const bob = alice.clone();
  await bob.branch('fix', { 'his.txt': 'his\n' });

  expect((await bob.json('submit')).error.hints[1]).toContain('`git pull --rebase origin fix`');
  bob.git('pull', '--rebase', 'origin', 'fix');
  await bob.st('submit');

  expect(alice.origin.files('fix')).toEqual(expect.arrayContaining(['fix.txt', 'his.txt']));
});
