import { utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { conflictingStack, isRebasing, resolve } from './conflicting-stack.js';

const SECRET = 'secret\n';

function ignore(repo: Clone, file: string, pattern = file) {
  repo.write({ '.git/info/exclude': `${pattern}\n`, [file]: SECRET });
}

function hide(repo: Clone, mark: string, file: string) {
  repo.git('update-index', `--${mark}`, file);
  repo.write({ [file]: SECRET });
}

/** The command must name the file, and leave it and everything else as it was. */
async function expectRefusal(repo: Clone, file: string, ...command: string[]) {
  const before = localState(repo);
  const { code, error } = await repo.json(...command);
  expect([code, error?.message]).toEqual([9, expect.stringContaining(file.split('/')[0])]);
  expect([repo.read(file), localState(repo)]).toEqual([SECRET, before]);
}

describe('a conflict is not handed to git over an ignored file', () => {
  test.each([
    ['that trunk adds', '.env', '.env'],
    ['where trunk adds a folder', 'local', 'local/settings'],
    ['in a folder where trunk adds a file', 'local/settings', 'local'],
  ])('%s', async (_, mine, theirs) => {
    const repo = await conflictingStack();
    repo.commitOn('main', 'Track it', { [theirs]: 'sample\n' });
    ignore(repo, mine);

    await expectRefusal(repo, mine, 'restack');
    await expectRefusal(repo, mine, 'restack', '--auto-stash-pop');
  });

  test('in an ignored repository', async () => {
    const repo = await conflictingStack();
    repo.commitOn('main', 'Vendor it', { 'vendor/lib.js': 'sample\n' });
    repo.git('init', '--quiet', 'vendor');
    ignore(repo, 'vendor/lib.js', 'vendor');

    await expectRefusal(repo, 'vendor/lib.js', 'restack');
  });

  test('that a later commit adds and the next removes', async () => {
    const repo = await conflictingStack();
    repo.commitOn('ui', 'Oops', { '.env': 'sample\n' });
    repo.commitOn('ui', 'Remove it', { '.env': null });
    ignore(repo, '.env');

    await expectRefusal(repo, '.env', 'restack');
  });

  test('that only trunk ignores', async () => {
    const repo = await conflictingStack();
    repo.commitOn('ui', 'Add it', { '.env': 'sample\n' });
    repo.commitOn('main', 'Ignore it', { '.gitignore': '.env\n' });
    repo.write({ '.env': SECRET });

    await expectRefusal(repo, '.env', 'restack');
  });

  test('that a new file would meet by following its renamed folder', async () => {
    const repo = await scene().commit('Add a folder', { 'old/app.js': 'app\n' });
    await repo.branch('ui', { 'old/.env': 'sample\n' });
    repo.commitOn('main', 'Rename it', { 'old/app.js': null, 'new/app.js': 'app\n' });
    ignore(repo, 'new/.env');

    await expectRefusal(repo, 'new/.env', 'restack');
  });
});

describe.each([
  ['an ignored', ignore],
  ['an untracked', (repo: Clone, file: string) => repo.write({ [file]: SECRET })],
])('%s file that was made during the pause', (_, make) => {
  test.each([
    ['a later commit', 'logo.txt', 'continue'],
    ['the branch to return to', 'docs.txt', 'abort'],
  ])('is not overwritten by %s', async (_, file, command) => {
    const repo = await conflictingStack();
    repo.commitOn('ui', 'Add a logo', { 'logo.txt': 'logo\n' });
    await repo.run('restack');
    resolve(repo);
    make(repo, file);

    await expectRefusal(repo, file, command);

    expect(isRebasing(repo)).toBe(true);
    repo.write({ [file]: null });
    await repo.st(command);
    expect([repo.current(), repo.status()]).toEqual(['docs', []]);
  });

  test('stops an abort halfway, which goes on once the file is gone', async () => {
    const repo = await scene().commit('Track it', { '.env': 'sample\n' }).stack('api', 'ui');
    repo.commitOn('main', 'Untrack it', { '.env': null, 'ui.txt': 'main\n' });
    repo.git('switch', '--quiet', 'api');
    const before = localState(repo);
    await repo.run('restack');
    make(repo, '.env');

    const { code, stderr } = await repo.run('abort');

    expect([code, repo.read('.env')]).toEqual([9, SECRET]);
    expect(stderr).toContain('Finish putting everything back with `st abort`');
    expect([(await repo.run('continue')).code, (await repo.run('restack')).code]).toEqual([7, 7]);
    repo.write({ '.env': null });
    await repo.st('abort');
    expect(localState(repo)).toEqual(before);
  });
});

describe.each([
  ['assume-unchanged', 'h'],
  ['skip-worktree', 'S'],
])('an edit to a file marked %s', (mark, tag) => {
  test.each(['abort', 'continue'])('outlasts a stash, a pause and %s, with its mark', async (command) => {
    const repo = await conflictingStack();
    hide(repo, mark, 'README.md');
    repo.write({ 'docs.txt': 'staged\n' });
    repo.git('add', 'docs.txt');
    expect((await repo.run('restack', '--auto-stash-pop')).code).toBe(3);
    resolve(repo);

    await repo.st(command);

    expect([repo.read('README.md'), repo.status()]).toEqual([SECRET, ['M  docs.txt']]);
    expect(repo.git('ls-files', '-v', 'README.md')).toBe(`${tag} README.md`);
  });

  test('refuses every command that would write or remove the file', async () => {
    const repo = await conflictingStack();
    hide(repo, mark, 'docs.txt');

    await expectRefusal(repo, 'docs.txt', 'restack', '--auto-stash-pop');
    await expectRefusal(repo, 'docs.txt', 'down');
    await expectRefusal(repo, 'docs.txt', 'delete', '--force', '--auto-stash-pop');

    repo.write({ 'docs.txt': null });
    await repo.run('restack');
    expect(repo.status()).toEqual(['UU page.txt']);
  });

  test('refuses the undo of a restack that brought the file', async () => {
    const repo = await scene().stack('api');
    repo.commitOn('main', 'Add settings', { settings: 'sample\n' });
    await repo.st('restack');
    hide(repo, mark, 'settings');

    await expectRefusal(repo, 'settings', 'undo', '--auto-stash-pop');
  });

  test('that was made during the pause refuses an abort that would write the file', async () => {
    const repo = await conflictingStack();
    repo.commitOn('main', 'Add settings', { settings: 'sample\n' });
    await repo.run('restack');
    hide(repo, mark, 'settings');

    await expectRefusal(repo, 'settings', 'abort');

    repo.write({ settings: null });
    await repo.st('abort');
    expect([repo.current(), repo.status()]).toEqual(['docs', []]);
  });
});

test.each(['--index-version=2', '--index-version=4', '--split-index'])(
  'a marked edit that keeps the size and time of its file is seen, with %s',
  async (format) => {
    const repo = await scene()
      .commit('Add settings', { 'a/long/name': 'a\n', settings: 'sample\n' })
      .stack('api');
    repo.commitOn('main', 'Change them', { settings: 'other\n' });
    repo.git('config', 'core.trustCtime', 'false');
    utimesSync(repo.path('settings'), 1000, 1000);
    repo.git('update-index', '--refresh');
    hide(repo, 'assume-unchanged', 'settings');
    utimesSync(repo.path('settings'), 1000, 1000);
    repo.git('update-index', format);

    await expectRefusal(repo, 'settings', 'checkout', 'main');
    await expectRefusal(repo, 'settings', 'restack');
  },
);

test('moving to a branch, undo and redo overwrite no ignored file', async () => {
  const repo = await scene().commit('Add one', { old: 'old\n' }).stack('api');
  repo.commitOn('main', 'Swap it', { old: null, fresh: 'fresh\n' });
  await repo.st('restack');
  ignore(repo, 'old');
  await expectRefusal(repo, 'old', 'undo', '--auto-stash-pop');
  repo.write({ old: null });
  await repo.st('undo');

  ignore(repo, 'fresh/notes', 'fresh');
  await expectRefusal(repo, 'fresh/notes', 'redo', '--auto-stash-pop');
  await expectRefusal(repo, 'fresh/notes', 'checkout', 'main');
});

describe('a stash', () => {
  test('is not made over a file that is being untracked and ignored', async () => {
    const repo = await conflictingStack();
    repo.git('rm', '--quiet', '--cached', 'README.md');
    ignore(repo, 'README.md');

    const { code, stderr } = await repo.run('restack', '--auto-stash-pop');

    expect([code, repo.read('README.md'), repo.status()]).toEqual([9, SECRET, ['D  README.md']]);
    expect(stderr).toContain('Ignored files (README.md)');
  });

  test.each(['abort', 'continue'])(
    'that takes the rule which ignores a file leaves it through %s',
    async (command) => {
      const repo = await conflictingStack();
      repo.write({ '.gitignore': '.env\n', '.env': SECRET });
      await repo.run('restack', '--auto-stash-pop');
      resolve(repo);

      await repo.st(command);

      expect([repo.read('.env'), repo.status()]).toEqual([SECRET, ['?? .gitignore']]);
    },
  );

  test('stays in the list rather than overwrite an ignored file on its way back', async () => {
    const repo = await conflictingStack();
    repo.write({ '.env': 'staged\n' });
    repo.git('add', '.env');
    await repo.run('restack', '--auto-stash-pop');
    ignore(repo, '.env');

    const { data } = await repo.json('abort');

    expect(data.stashConflicts).toMatchObject([{ stash: 'stash@{0}', files: ['.env'] }]);
    expect([repo.read('.env'), repo.git('show', 'stash:.env')]).toEqual([SECRET, 'staged']);
  });
});
