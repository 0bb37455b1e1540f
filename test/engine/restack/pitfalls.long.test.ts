import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { conflictingStack, continueWithGit, isRebasing, resolve } from './conflicting-stack.js';
import { commitRaw, keptBytes } from './raw-commits.js';

test("an amended parent's old commit does not come back", async () => {
  const repo = await scene()
    .also((repo) => repo.branch('api', { x: 'x\n', y: 'y\n' }))
    .stack('ui');
  repo.git('switch', 'api');
  repo.git('rm', 'y');
  repo.git('commit', '--amend', '--no-edit');

  await repo.st('restack');

  expect(repo.subjects('api..ui')).toEqual(['Add ui']);
  expect(repo.files('ui')).toEqual(['README.md', 'ui.txt', 'x']);
});

test('a branch that was rebased by hand is left alone, and follows later changes', async () => {
  const repo = await scene().stack('api', 'ui');
  const amendApi = (contents) => {
    repo.git('switch', 'api');
    repo.write({ 'api.txt': contents });
    repo.git('commit', '--all', '--amend', '--no-edit');
  };
  amendApi('second\n');
  repo.git('rebase', '--onto', 'api', 'ui~', 'ui');
  expect((await repo.json('restack', '--dry-run')).data.restacked).toEqual([]);

  amendApi('third\n');
  await repo.st('restack');

  expect(repo.subjects('main..ui')).toEqual(['Add ui', 'Add api']);
  expect(repo.git('show', 'ui:api.txt')).toBe('third');
});

test('a renamed branch keeps its place', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('branch', '--move', 'api', 'backend');
  repo.commitOn('main', 'News');

  await repo.st('restack');

  expect(await repo.parents()).toEqual({ backend: 'main', ui: 'backend' });
  expect(repo.subjects('ui')).toEqual(['Add ui', 'Add api', 'News', 'Start']);
});

test.each([
  ['had landed', { 'api.txt': 'api\n' }, ['Add ui']],
  ['had not landed', { other: 'other\n' }, ['Add ui', 'Add api']],
])('deleting a parent that %s strands no child', async (_, files, subjects) => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'News', files);
  repo.git('branch', '-D', 'api');
  expect((await repo.st('ls')).stderr).toContain('`st restack` moves it onto main');

  await repo.st('restack');

  expect(repo.metadata('ui').parentBranchName).toBe('main');
  expect(repo.subjects('main..ui')).toEqual(subjects);
  expect(repo.read('api.txt')).toBe('api\n');
});

test('a commit that becomes empty is dropped and named', async () => {
  const repo = await scene().stack('api').commit('Fix a typo', { 'README.md': '# Store\n' }).commit('More');
  repo.commitOn('main', 'Tidy up', { 'README.md': '# Store\n', other: 'other\n' });

  const { stdout } = await repo.st('restack');

  expect(stdout).toMatch(/dropped \w+ Fix a typo/);
  expect(repo.subjects('main..api')).toEqual(['More', 'Add api']);
  expect(isRebasing(repo)).toBe(false);
});

test('a rebase that git will not start is a failure', async () => {
  const repo = await conflictingStack();
  const hook = repo.hook('pre-rebase', 'echo not today; exit 1');
  const refused = await repo.run('restack');
  expect([refused.code, repo.current()]).toEqual([9, 'docs']);
  expect(refused.stderr).toContain('not today');

  hook.remove();
  repo.worktree('ui');
  const elsewhere = await repo.run('restack');
  expect([elsewhere.code, isRebasing(repo)]).toEqual([3, false]);
  expect(elsewhere.stderr).toContain('Not restacked: ui.');
});

test('a branch that was held back before a conflict still fails the continue', async () => {
  const repo = await conflictingStack();
  await repo.branch('side', { side: 'side\n' }, '--parent', 'api');
  repo.git('switch', 'api');
  repo.worktree('side').write({ side: 'draft\n' });
  await repo.run('restack');
  resolve(repo);

  const { code, error } = await repo.json('continue');

  expect(code).toBe(9);
  expect(error.details.held).toMatchObject([{ branch: 'side', reason: 'dirty' }]);
  expect(repo.subjects('main..docs')).toHaveLength(3);
  expect((await repo.json('continue')).error.message).toContain('nothing to continue');
});

test('after git rebase --abort the old plan is discarded', async () => {
  const repo = await conflictingStack();
  const docs = repo.head('docs');
  await repo.run('restack');
  repo.git('rebase', '--abort');

  expect((await repo.json('continue')).error.message).toContain('nothing to continue');

  expect(repo.head('docs')).toBe(docs);
  expect((await repo.run('restack')).code).toBe(3);
});

test.each(['continue', 'restack'])(
  'after git rebase --continue, st %s restacks the rest',
  async (command) => {
    const repo = await conflictingStack();
    const before = repo.refs();
    await repo.run('restack');
    resolve(repo);
    continueWithGit(repo);

    await repo.st(command);

    expect(repo.subjects('main..docs')).toEqual(['Add docs', 'Add ui', 'Add api']);
    expect(repo.head('docs~')).toBe(repo.head('ui'));
    await repo.st('undo');
    expect(repo.refs()).toEqual(before);
  },
);

test('undo never takes a commit made after git rebase --continue', async () => {
  const repo = await conflictingStack();
  await repo.run('restack');
  resolve(repo);
  continueWithGit(repo);
  repo.commit('Later work');
  await repo.st('continue');

  expect((await repo.run('undo')).code).toBe(9);

  expect(repo.subjects('main..docs')).toEqual(['Add docs', 'Later work', 'Add ui', 'Add api']);
});

test('a stack made in a linked worktree outlives it', async () => {
  const repo = await scene().stack('api');
  repo.git('switch', 'main');
  const linked = repo.worktree('api');
  await linked.stack('ui');

  repo.git('worktree', 'remove', linked.dir);

  expect(await repo.parents()).toEqual({ api: 'main', ui: 'api' });
});

test('a conflict pauses only the worktree that it is in', async () => {
  const repo = await conflictingStack();
  repo.git('switch', 'main');
  const linked = repo.worktree('docs');
  expect((await linked.run('restack')).code).toBe(3);

  expect((await repo.json('continue')).error.message).toContain('nothing to continue');
  await repo.stack('other');
  resolve(linked);
  await linked.st('continue');

  expect([linked.current(), linked.status()]).toEqual(['docs', []]);
  expect(repo.subjects('main..docs')).toEqual(['Add docs', 'Add ui', 'Add api']);
});

test('every new commit is signed, and unchanged branches are not rewritten', async () => {
  const repo = await conflictingStack();
  commitRaw(
    repo,
    { a: 'a' },
    { author: 'Ren\xe9 "R" Roy', encoding: 'ISO-8859-1', message: 'Caf\xe9\n\n# x' },
  );
  const before = keptBytes(repo, 'main..docs');
  const key = join(repo.world.root, 'key');
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', key]);
  repo.write({ '../signers': `committer@example.com ${repo.read('../key.pub')}` });
  repo.git('config', 'gpg.format', 'ssh');
  repo.git('config', 'gpg.ssh.allowedSignersFile', repo.path('../signers'));
  repo.git('config', 'commit.gpgSign', 'true');

  repo.git('config', 'user.signingKey', `${key}-missing`);
  const unsigned = repo.refs();
  expect((await repo.run('restack')).stderr).toContain('could not be signed');
  expect(repo.refs()).toEqual(unsigned);

  repo.git('config', 'user.signingKey', key);
  await repo.run('restack');
  resolve(repo);
  await repo.st('continue');

  expect(repo.git('log', '--format=%G?', 'main..docs')).toBe('G\nG\nG\nG');
  expect(keptBytes(repo, 'main..docs')).toEqual(before);
  const signed = repo.refs();
  repo.env.GIT_COMMITTER_DATE = '2025-01-01T00:00:00Z';
  await repo.st('restack');
  expect(repo.refs()).toEqual(signed);
});

test('a submodule at another commit keeps its pointer and its checkout', async () => {
  const repo = await scene().withRemote();
  repo.git('-c', 'protocol.file.allow=always', 'submodule', 'add', repo.origin.dir, 'vendor');
  repo.git('commit', '--message', 'Add the submodule');
  await repo.stack('api');
  repo.commitOn('main', 'Add api too', { 'api.txt': 'main\n' });
  const pointer = repo.head('api:vendor');
  repo.git('-C', 'vendor', 'commit', '--allow-empty', '--message', 'Try something');
  repo.git('config', 'submodule.recurse', 'true');

  expect((await repo.run('restack')).code).toBe(3);
  repo.write({ 'api.txt': 'resolved\n' });
  await repo.st('continue', '-a');

  expect(repo.head('api:vendor')).toBe(pointer);
  expect(repo.git('-C', 'vendor', 'log', '-1', '--format=%s')).toBe('Try something');
  expect(repo.subjects('main..api')).toEqual(['Add api']);
});

test('files outside a sparse checkout are not seen as deleted', async () => {
  const repo = await scene().commit('Add folders', { 'in/a': 'a\n', 'out/b': 'b\n' }).stack('api', 'ui');
  repo.commitOn('main', 'Change the outside', { 'out/b': 'new\n', 'out/c': 'c\n' });
  repo.git('switch', 'api');
  repo.git('sparse-checkout', 'set', 'in');
  repo.write({ 'in/a': 'changed\n' });

  await repo.st('modify', '-a');
  await repo.st('restack');

  expect(repo.files('ui')).toEqual(['README.md', 'api.txt', 'in/a', 'out/b', 'out/c', 'ui.txt']);
  expect([repo.read('out/b'), repo.read('out/c'), repo.status()]).toEqual([null, null, []]);
});
