import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';

/** Alice has submitted a stack, and Bob has got it. */
async function shared(...names: string[]) {
  const alice = await scene()
    .stack(...names)
    .submitted();
  const bob = alice.clone();
  await bob.st('get', names.at(-1));
  return { alice, bob, github: alice.github };
}

/** Each branch as "parent: own commits, oldest first". */
async function shapeOf(repo: Clone) {
  const parents = Object.entries(await repo.parents());
  return Object.fromEntries(
    parents.map(([name, parent]) => [
      name,
      `${parent}: ${repo.subjects(`${parent}..${name}`).reverse().join(', ')}`,
    ]),
  );
}

function forgetAgreement(repo: Clone) {
  for (const branch of repo.branches().filter((name) => name !== 'main')) {
    const record = JSON.stringify({ ...repo.metadata(branch), stitchVersion: 1, agreedParent: undefined });
    repo.git(
      'update-ref',
      `refs/branch-metadata/${branch}`,
      repo.pipe(record, 'hash-object', '-w', '--stdin'),
    );
  }
}

const CHANGES: [string, (alice: Clone) => Promise<unknown>, Record<string, string>][] = [
  [
    'reorder',
    (alice) => alice.st('reorder', 'c', 'a', 'b'),
    { c: 'main: Add c, His', a: 'c: Add a', b: 'a: Add b' },
  ],
  ['move', (alice) => alice.st('move', '--onto', 'a'), { b: 'a: Add b', c: 'a: Add c, His' }],
  [
    'create --insert',
    async (alice) => (await alice.st('down'), alice.branch('x', { 'x.txt': 'x\n' }, '--insert')),
    { x: 'b: Add x', c: 'x: Add c, His' },
  ],
  ['fold --keep', (alice) => alice.st('fold', '--keep'), { c: 'a: Add b, Add c, His' }],
  [
    'fold',
    async (alice) => (await alice.st('down'), alice.st('fold')),
    { a: 'main: Add a, Add b', c: 'a: Add c, His' },
  ],
  ['delete', (alice) => alice.st('delete', 'b'), { c: 'a: Add c, His' }],
];

test.each(CHANGES)(
  "a colleague's %s is taken, with a commit that was made meanwhile",
  async (_, change, expected) => {
    const { alice, bob, github } = await shared('a', 'b', 'c');
    await change(alice);
    await alice.st('submit', '--all');
    bob.commit('His');
    const base = github.pull('c').base;

    expect((await bob.run('submit', '--all')).code).toBe(9);
    const { warnings } = await bob.json('sync');
    await bob.st('submit', '--downstack');
    await alice.st('sync');

    expect(warnings.join()).not.toContain('no longer has');
    expect(github.pull('c').base).toBe(base);
    expect(await shapeOf(bob)).toMatchObject(expected);
    expect(await shapeOf(alice)).toMatchObject(expected);
  },
);

test('a split brings its new branch, and one undo takes the whole sync back', async () => {
  const alice = await scene()
    .also((repo) => repo.branch('a', { 'one.txt': '1\n', 'two.txt': '2\n' }))
    .submitted();
  const bob = alice.clone();
  await bob.st('get', 'a');
  await alice.st('split', '--file', 'one.txt=first');
  await alice.st('submit');
  const before = bob.refs();

  const preview = await bob.json('sync', '--dry-run');
  expect(bob.refs()).toEqual(before);
  const { data } = await bob.json('sync');

  expect(data.moved).toEqual([
    { branch: 'first', from: null, parent: 'main' },
    { branch: 'a', from: 'main', parent: 'first' },
  ]);
  expect(preview.data.moved).toEqual(data.moved);
  expect([bob.head('first'), bob.head('a')]).toEqual([alice.head('first'), alice.head('a')]);
  await bob.st('undo');
  expect(bob.refs()).toEqual(before);
});

test.each([['sync'], ['get', 'b']])(
  'a retarget on the web is taken by %s, and never put back',
  async (...command) => {
    const { bob, github } = await shared('a', 'b');
    github.editPull('b', { base: 'main' });

    expect((await bob.json('submit')).error.message).toContain(
      'b was moved onto main on the remote, and is on a here.',
    );
    await bob.st(...command);
    await bob.st('submit');

    expect(await shapeOf(bob)).toEqual({ a: 'main: Add a', b: 'main: Add b' });
    expect(github.pull('b').base).toBe('main');
  },
);

test('a move to another trunk travels', async () => {
  const { alice, bob } = await shared('a');
  alice.git('push', 'origin', 'main:release');
  alice.commitOn('main', 'Only on main');
  alice.git('push', 'origin', 'main');
  await alice.st('sync');
  await alice.st('submit');
  await bob.st('sync');
  for (const repo of [alice, bob]) await repo.st('config', 'set', 'trunks', 'release');
  await alice.st('move', '--onto', 'release');
  await alice.st('submit');

  await bob.st('sync');

  expect(await bob.parents()).toEqual({ a: 'release' });
  expect(bob.head('a')).toBe(alice.head('a'));
});

test("a reorder that is not yet submitted survives a sync, and gains the colleague's commit", async () => {
  const { alice, bob, github } = await shared('a', 'b');
  await bob.st('reorder', 'b', 'a');
  alice.commitOn('a', 'Hers');
  await alice.st('submit');

  await bob.st('sync');
  await bob.st('submit');

  expect(await shapeOf(bob)).toEqual({ b: 'main: Add b', a: 'b: Add a, Hers' });
  expect(github.pull('a').base).toBe('b');
});

test.each([
  ['theirs', 'a'],
  ['ours', 'main'],
])('a branch that was moved on both sides waits for a choice: %s', async (side, parent) => {
  const { alice, bob, github } = await shared('a', 'b', 'c');
  await alice.st('move', '--onto', 'a');
  await alice.st('submit');
  await bob.st('move', '--onto', 'main');
  const before = bob.head('c');

  for (const command of ['sync', 'submit']) {
    const { code, error } = await bob.json(command);
    expect([code, error.message.split('\n')[0]]).toEqual([
      9,
      'c was moved onto main here, and onto a on the remote.',
    ]);
  }
  expect(bob.head('c')).toBe(before);
  await bob.st('sync', '--shape', side);
  await bob.st('submit');

  expect((await shapeOf(bob)).c).toBe(`${parent}: Add c`);
  expect(github.pull('c').base).toBe(parent);
});

test('records that remember no agreed parent tell by their commits who moved', async () => {
  const { alice, bob } = await shared('a', 'b');
  await alice.st('reorder', 'b', 'a');
  bob.commit('His');
  for (const repo of [alice, bob]) forgetAgreement(repo);

  await alice.st('submit');
  await bob.st('sync');

  expect(await shapeOf(bob)).toEqual({ b: 'main: Add b, His', a: 'b: Add a' });
});

test('the base of a batch that is landing is no new shape', async () => {
  const { bob, github } = await shared('a', 'b');
  const body = github.pull('b').body.replace('"more":false', '"more":false,"carries":[1]');
  github.editPull('b', { base: 'main', body });

  await bob.st('sync');

  expect(await bob.parents()).toEqual({ a: 'main', b: 'a' });
});

test('a reorder that was cut short between its push and its last retarget is taken whole', async () => {
  const { alice, bob, github } = await shared('a', 'b');
  await alice.st('reorder', 'b', 'a');
  await alice.st('submit');
  const moving = `"more":false,"moving":{"to":"b","head":"${alice.head('a')}"}`;
  github.editPull('a', { base: 'main', body: github.pull('a').body.replace('"more":false', moving) });

  await bob.st('sync');

  expect(await shapeOf(bob)).toEqual({ b: 'main: Add b', a: 'b: Add a' });
});

test('a reorder whose push is refused has said so on its PRs, and changes no other clone', async () => {
  const { alice, bob, github } = await shared('a', 'b');
  await alice.st('reorder', 'b', 'a');
  alice.hook('pre-push', 'exit 1');
  await alice.run('submit');
  // As if it had been killed before it could put the base back.
  github.editPull('b', { base: 'main' });

  await bob.st('sync');

  expect(await bob.parents()).toEqual({ a: 'main', b: 'a' });
});

test('a lock holds in a clone that has not synced, shows after get, and is undone', async () => {
  const { alice, bob, github } = await shared('a', 'b');
  await alice.st('lock', 'a', '--dry-run');
  expect(github.pull('a').body).not.toContain('locked');
  await alice.st('lock', 'a');
  const locked = alice.head('a');
  bob.commitOn('a', 'His');

  expect((await bob.json('submit', '--force')).warnings).toContain('a is locked, so it was not pushed.');
  expect(alice.origin.head('a')).toBe(locked);
  expect((await bob.json('squash', '--branch', 'a')).error.hints.join()).toContain('st unlock a');
  const carol = alice.clone('carol');
  await carol.st('get', 'b');
  expect((await carol.st('ls')).stdout).toMatch(/ a .*locked/);

  await alice.st('undo', '--yes');
  await bob.st('submit');
  expect(alice.origin.head('a')).toBe(bob.head('a'));
});

test("a locked branch's new commit is not pushed inside the branches above it", async () => {
  const { alice, bob } = await shared('a', 'b', 'c');
  await alice.st('lock', 'a');
  const tips = () => alice.origin.git('for-each-ref', 'refs/heads');
  bob.commitOn('b', 'Above');
  await bob.st('submit', '--branch', 'c');
  const before = tips();
  bob.commitOn('a', 'His');
  await bob.st('restack', '--all');

  for (const reach of ['--downstack', '--only']) {
    const { code, error } = await bob.json('submit', reach, '--branch', 'c');
    expect([code, error.hints]).toEqual([9, [expect.stringContaining('`st unlock a`')]]);
  }
  expect(tips()).toBe(before);

  await bob.st('unlock', 'a');
  await bob.st('submit', '--downstack', '--branch', 'c');
  expect(alice.origin.subjects('a..c')).toEqual(['Add c', 'Above', 'Add b']);
  expect(alice.origin.head('a')).toBe(bob.head('a'));
});

test('neither sync nor the cascade restacks a locked branch', async () => {
  const { alice, bob } = await shared('a', 'b');
  await alice.st('lock', 'b');
  const locked = alice.head('b');

  const { error } = await bob.json('merge', '--settle', '0', '--interval', '0.01');
  await bob.st('sync');

  expect(error.message).toContain('is locked');
  expect([alice.origin.head('b'), bob.head('b')]).toEqual([locked, locked]);
});

test('a ticket that is started in a clone that is behind stays in review', async () => {
  const alice = await scene().withGitHub();
  const { id } = (await alice.json('ticket', 'new', 'Refunds')).data;
  await alice.st('sync');
  const bob = alice.clone();
  await bob.st('sync');
  await alice.st('create', '-t', id, 'api');
  alice.commit('Add api');
  await alice.st('submit');

  await bob.st('ticket', 'start', id);
  await bob.st('sync');
  await alice.st('sync');

  for (const repo of [alice, bob]) expect((await repo.json('ticket', 'show', id)).data.status).toBe('review');
});
