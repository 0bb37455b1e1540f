import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Clone } from '../support/clone.js';
import { localState } from '../support/local-state.js';
import { scene } from '../support/scene.js';

const COMMITS_OF_ALL = [
  ['modify', '-a'],
  ['create', 'ui', '-am', 'Add ui'],
];

/** On `api`, where the commits `first` and `second` both conflict with the tip, picked or reverted. */
async function atOdds() {
  const repo = await scene().stack('api');
  for (const name of ['first', 'second', 'third']) {
    repo.commit(name, { 'api.txt': `${name}\n` });
    repo.git('tag', name);
  }
  return repo;
}

function conflict(repo: Clone, ...args: string[]) {
  expect(() => repo.git(...args)).toThrow();
  expect(repo.read('api.txt')).toContain('<<<<<<<');
}

async function expectRefused(repo: Clone, args: string[], code: number, message: string) {
  const before = localState(repo);
  expect(await repo.json(...args)).toMatchObject({
    code,
    error: { message: expect.stringContaining(message) },
  });
  expect(localState(repo)).toEqual(before);
}

test.each(['cherry-pick', 'revert'])('the markers of a conflicted %s are not committed', async (command) => {
  const repo = await atOdds();
  conflict(repo, command, 'first');
  for (const args of COMMITS_OF_ALL)
    await expectRefused(repo, args, 7, `A git ${command} is in progress here.`);
});

test.each(['cherry-pick', 'revert'])(
  'a %s of several commits is still under way between two',
  async (command) => {
    const repo = await atOdds();
    conflict(repo, command, 'first', 'second');
    repo.commit('Resolve', { 'api.txt': 'resolved\n' });
    await expectRefused(repo, ['down'], 7, `A git ${command} is in progress here.`);
  },
);

test('a pick that is stopped in another worktree keeps its branch from being restacked', async () => {
  const repo = await atOdds();
  repo.git('switch', '--quiet', 'main');
  repo.commit('Move on');
  conflict(repo.worktree('api'), 'cherry-pick', 'first');
  const { worktrees } = (await repo.json('worktree', 'list')).data;
  expect(worktrees.map(({ activity }) => activity)).toEqual([null, 'cherry-pick']);
  await repo.run('restack', '--all', '--auto-stash-pop');
  expect(repo.head('api')).toBe(repo.head('third'));
});

test('changes that were picked without a commit can be committed', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('switch', '--quiet', 'main');
  repo.git('cherry-pick', '--no-commit', 'ui');
  await repo.st('create', 'copy', '-m', 'Copy ui');
  expect(repo.files()).toEqual(['README.md', 'ui.txt']);
});

test('the markers of a conflicted stash are not committed, until they are resolved', async () => {
  const repo = await scene().stack('api');
  repo.write({ 'api.txt': 'stashed\n' });
  repo.git('stash');
  repo.commit('Rewrite', { 'api.txt': 'rewritten\n' });
  conflict(repo, 'stash', 'pop');
  for (const args of COMMITS_OF_ALL)
    await expectRefused(repo, args, 9, 'The conflict in api.txt is not resolved.');

  repo.write({ 'api.txt': 'resolved\n' });
  await repo.st('modify', '-a');
  expect(repo.git('show', 'api:api.txt')).toBe('resolved');
});

test('commits that only a vanished worktree holds outlast a cleanup, and fix gives them a branch', async () => {
  const repo = await scene().stack('api', 'ui');
  const gone = repo.worktree('api');
  gone.git('switch', '--quiet', '--detach');
  gone.commit('Only copy');
  const onlyCopy = gone.head();
  rmSync(gone.dir, { recursive: true });
  expect((await repo.json('worktree', 'cleanup')).data.pruned).toEqual([]);
  await repo.st('fix', '--yes');
  expect(repo.head(`rescued-${onlyCopy.slice(0, 7)}`)).toBe(onlyCopy);
});
