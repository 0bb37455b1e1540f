import { expect, test } from 'vitest';
import { Clone } from '../../support/clone.js';
import { leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';

const TEN_LINES = 'one\n2\n3\n4\n5\n6\n7\n8\n9\nten\n';

/** api and ui need a restack that adds `new.txt` and changes the first line of `shared.txt`. */
function behindTrunk() {
  return scene()
    .commit('Share', { 'shared.txt': TEN_LINES })
    .stack('api', 'ui')
    .also((repo) =>
      repo.commitOn('main', 'Move on', { 'new.txt': 'new\n', 'shared.txt': TEN_LINES.replace('one', 'ONE') }),
    );
}

test('staged, unstaged and untracked edits are carried along without a stash', async () => {
  const repo = await behindTrunk();
  repo.write({ 'api.txt': 'staged\n' });
  repo.git('add', '.');
  repo.write({ 'api.txt': 'then edited\n', 'ui.txt': null, 'notes.txt': 'mine\n' });
  const { status, staged, unstaged } = localState(repo);

  await repo.st('restack');

  expect(localState(repo)).toMatchObject({ status, staged, unstaged });
  expect(repo.read('new.txt')).toBe('new\n');
});

test.each([
  ['an edited file', 'shared.txt', ''],
  ['an untracked file', 'new.txt', ''],
  ['an ignored file', 'new.txt', 'new.txt'],
  ['an ignored folder', 'new.txt/secret', 'new.txt'],
])('%s in the way refuses with nothing changed', async (_, file, ignore) => {
  const repo = await behindTrunk();
  repo.write({ [file]: 'mine\n', '.git/info/exclude': ignore });
  const before = localState(repo);

  for (const flags of [['--dry-run'], []]) {
    const { code, error } = await repo.json('restack', ...flags);
    expect([code, error.details.files]).toEqual([9, [file]]);
    expect(error.hints.join().includes('--auto-stash-pop')).toBe(!ignore);
  }

  expect(localState(repo)).toEqual(before);
  expect(repo.read(file)).toBe('mine\n');
  expect(leftovers(repo)).toEqual([]);
});

test('--auto-stash-pop merges a colliding edit, and keeps one that conflicts in the stash', async () => {
  const repo = await behindTrunk();
  repo.write({ 'shared.txt': TEN_LINES.replace('ten', 'TEN') });

  await repo.st('restack', '--auto-stash-pop');
  expect(repo.read('shared.txt')).toBe(TEN_LINES.toUpperCase());
  expect(repo.git('stash', 'list')).toBe('');

  repo.write({ 'shared.txt': TEN_LINES.replace('one', 'mine') });
  const { warnings } = await repo.json('undo', '--auto-stash-pop');
  expect(warnings.join()).toContain(repo.head('stash@{0}'));
  expect(repo.git('show', 'stash@{0}:shared.txt')).toContain('mine');
  expect(await repo.json('redo')).toMatchObject({
    code: 9,
    error: { message: expect.stringContaining('unresolved conflicts') },
  });
});

test.each([
  ['an edited file', 'ui.txt'],
  ['an untracked file', 'notes.txt'],
])('a branch is held back while its worktree has %s', async (_, file) => {
  const repo = await behindTrunk();
  repo.git('switch', '--quiet', 'api');
  const other = repo.worktree('ui');
  other.write({ [file]: 'mine\n' });
  const { head, status } = localState(other);

  const { code, error } = await repo.json('restack');
  expect(code).toBe(9);
  expect(error.message).toContain(other.dir);
  expect(localState(other)).toMatchObject({ head, status });

  await repo.st('restack', '--auto-stash-pop');
  expect([other.read('new.txt'), other.read(file), other.status()]).toEqual(['new\n', 'mine\n', status]);
});

test('in a bare repository, a clean worktree moves with its branch, and back on undo', async () => {
  const source = await scene();
  const bare = new Clone(`${source.dir}.git`, source.world);
  source.git('clone', '--quiet', '--bare', '.', bare.dir);
  const trunk = bare.worktree('main');
  await trunk.stack('api');
  trunk.git('switch', '--quiet', 'main');
  trunk.commit('Move on', { 'new.txt': 'new\n' });
  const api = bare.worktree('api');

  await bare.st('restack', '--all');
  expect([api.read('new.txt'), api.status()]).toEqual(['new\n', []]);

  await trunk.st('undo');
  expect([api.read('new.txt'), api.status()]).toEqual([null, []]);
  expect((await bare.run('create', 'ui')).code).toBe(2);
});

test('a branch that is mid-rebase in another worktree is neither restacked nor undone', async () => {
  const repo = await behindTrunk();
  await repo.st('restack');
  repo.git('switch', '--quiet', 'api');
  const other = repo.worktree('ui');
  other.git('-c', 'sequence.editor=sed -i.old s/^pick/edit/', 'rebase', '--interactive', 'api');
  const before = repo.refs();

  expect((await repo.run('undo', '--auto-stash-pop')).code).toBe(9);
  expect(repo.refs()).toEqual(before);

  repo.commit('More');
  expect((await repo.run('restack', '--auto-stash-pop')).code).toBe(9);
  expect(repo.head('ui')).toBe(before['refs/heads/ui']);
  expect((await other.run('create', 'docs')).code).toBe(7);
});

test("the user's stash is left alone, with a dirty submodule or a real collision", async () => {
  const repo = await behindTrunk();
  repo.git('init', '--quiet', 'library');
  const library = new Clone(repo.path('library'), repo.world);
  library.commit('Begin', { 'lib.txt': 'lib\n' });
  repo.git('add', 'library');
  repo.git('commit', '--quiet', '--message', 'Add the library');
  repo.write({ 'README.md': 'old idea\n' });
  repo.git('stash');
  const stashes = () => repo.git('stash', 'list', '--format=%H %gs');
  const before = stashes();
  library.write({ 'lib.txt': 'dirty\n' });

  await repo.st('sync', '--auto-stash-pop');
  repo.write({ 'shared.txt': TEN_LINES.toUpperCase() });
  await repo.st('undo', '--auto-stash-pop');

  expect(stashes()).toBe(before);
  expect(repo.status()).toEqual([' M library', ' M shared.txt']);
  expect(library.read('lib.txt')).toBe('dirty\n');
});

test.each(['refs/heads/', 'refs/'])(
  'a hook that rejects %s leaves refs and files as they were',
  async (prefix) => {
    const repo = await behindTrunk();
    repo.write({ 'ui.txt': 'mine\n' });
    const before = { ...localState(repo), backups: repo.git('for-each-ref', 'refs/backups') };
    repo.hook(
      'reference-transaction',
      `if [ $1 = prepared ] && grep -q ' ${prefix}'; then echo Frozen; exit 1; fi`,
    );

    const { code, stderr } = await repo.run('restack');

    expect(code).toBe(1);
    expect(stderr).toMatch(/Frozen[^]*Nothing was changed/);
    expect({ ...localState(repo), backups: repo.git('for-each-ref', 'refs/backups') }).toEqual(before);
    expect(leftovers(repo)).toEqual([]);
  },
);
