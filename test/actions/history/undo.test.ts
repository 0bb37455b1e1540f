import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { collectGarbage, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';

const operations = async (repo) => (await repo.json('ops')).data.operations;

test('undoing an amend from another branch goes back to it, with the changes staged', async () => {
  const repo = await scene().stack('api');
  repo.write({ 'api.txt': 'edited\n' });
  await repo.st('modify', '-a');
  repo.git('switch', '--quiet', 'main');
  repo.write({ 'README.md': 'unrelated\n' });

  await repo.st('undo');

  expect(repo.current()).toBe('api');
  expect(repo.status()).toEqual([' M README.md', 'M  api.txt']);
  expect(repo.read('api.txt')).toBe('edited\n');
});

test('undoing a create from another branch leaves its changes on the branch it began on', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('switch', '--quiet', 'main');

  await repo.st('undo');

  expect(repo.branches()).toEqual(['api', 'main']);
  expect(repo.current()).toBe('api');
  expect(repo.status()).toEqual(['A  ui.txt']);
});

test('undoing a create from another worktree returns its changes to the one they came from', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('switch', '--quiet', 'api');
  const other = repo.worktree('main');

  await other.st('undo');

  expect(repo.status()).toEqual(['A  ui.txt']);
  expect([other.current(), other.status()]).toEqual(['main', []]);
});

test('undoing a new message stays on the current branch', async () => {
  const repo = await scene().stack('api');
  await repo.st('modify', '-m', 'Reworded');
  repo.git('switch', '--quiet', 'main');

  expect((await repo.json('undo')).data.uncommittedIn).toBeNull();

  expect(repo.current()).toBe('main');
  expect(repo.subjects('main..api')).toEqual(['Add api']);
});

test('commits to one file are undone down to the first and redone up to the last', async () => {
  const repo = await scene().stack('api');
  for (const contents of ['second\n', null, 'fourth\n']) {
    repo.write({ 'api.txt': contents });
    await repo.st('modify', '-cam', 'Change it');
  }
  const end = localState(repo);

  for (let count = 0; count < 4; count++) await repo.st('undo');
  expect([repo.branches(), repo.read('api.txt')]).toEqual([['main'], 'fourth\n']);
  for (let count = 0; count < 4; count++) await repo.st('redo');

  expect(localState(repo)).toEqual(end);
});

test('redo refuses when the returned changes have been replaced by others', async () => {
  const repo = await scene().stack('api');
  await repo.st('undo');
  repo.write({ 'api.txt': 'other\n' });
  repo.git('add', '.');
  const before = localState(repo);

  expect((await repo.run('redo')).code).toBe(9);

  expect(localState(repo)).toEqual(before);
});

test('undo returns to a detached commit that only the backup still holds', async () => {
  const repo = await scene();
  repo.git('switch', '--quiet', '--detach');
  repo.commit('Experiment');
  const before = localState(repo);
  await repo.st('create', 'api', '--parent', 'main');
  collectGarbage(repo);

  await repo.st('undo');

  expect(localState(repo)).toEqual(before);
});

test('undo by id reverses that operation alone', async () => {
  const repo = await scene().stack('api', 'ui');
  const { data } = await repo.json('ticket', 'link', 'ENG-12', '--only', '--branch', 'api');
  await repo.st('create', 'docs');

  await repo.st('undo', data.operation.slice(-8));

  expect(repo.metadata('api').ticket).toBeUndefined();
  expect((await operations(repo)).map(({ state }) => state)).toEqual(['done', 'undone', 'done', 'done']);
  expect((await repo.run('undo', data.operation)).code).toBe(5);
  expect((await repo.run('undo', 'nonsense')).code).toBe(5);
  expect((await repo.run('undo', '0')).code).toBe(6);
});

test('new work ends the chance to redo', async () => {
  const repo = await scene();
  expect((await repo.json('undo')).error.message).toBe('There is nothing to undo.');
  await repo.st('create', 'api');
  await repo.st('undo');
  await repo.st('create', 'ui');

  expect((await repo.json('redo')).error.message).toBe('There is nothing to redo.');
});

test.each(['create docs', 'modify -m Reworded'])(
  'st %s keeps only the newest 100 operations',
  async (line) => {
    const repo = await scene().stack('api');
    const [first] = await operations(repo);
    const pathOf = (id) => repo.path(`.git/st/ops/${id}.json`);
    const receipt = readFileSync(pathOf(first.id), 'utf8');
    const older = Array.from(
      { length: 99 },
      (_, index) => `${String(index).padStart(8, '0')}${first.id.slice(8)}`,
    );
    for (const id of older) writeFileSync(pathOf(id), receipt.replace(first.id, id));
    for (const id of older.slice(0, 2)) repo.git('update-ref', `refs/backups/${id}/after/heads/api`, 'api');

    await repo.st(...line.split(' '));

    const kept = (await operations(repo)).map(({ id }) => id);
    expect(kept.slice(1)).toEqual([first.id, ...older.slice(1).reverse()]);
    const backups = repo.git('for-each-ref', '--format=%(refname)', 'refs/backups').split('\n');
    expect(new Set(backups.map((ref) => ref.split('/')[2]))).toEqual(new Set([older[1], first.id, kept[0]]));
  },
);

test('a damaged receipt is named and hides no other; a newer one is refused', async () => {
  const repo = await scene().stack('api', 'ui');
  const [, { id }] = await operations(repo);

  repo.write({ [`.git/st/ops/${id}.json`]: '{' });
  const listed = await repo.json('ops');
  expect(listed.data.operations.map(({ command }) => command)).toEqual(['create ui']);
  expect(listed.warnings.join()).toContain(id);

  repo.write({ [`.git/st/ops/${id}.json`]: '{"version": 2}' });
  expect((await repo.json('undo')).error.hints).toEqual(['upgrade Stitch']);
});

test('undoing a landing never rewinds or deletes the remote trunk', async () => {
  const repo = await scene().stack('api').pushed();
  repo.worktree('main');
  const before = repo.refs();
  await repo.st('merge', '--local', '--push');
  const landed = repo.origin.head('main');

  const { data } = await repo.json('undo', '--yes');

  expect(repo.refs()).toEqual(before);
  expect(repo.origin.head('main')).toBe(landed);
  expect(data.irreversible).toEqual([expect.stringContaining('main')]);
});

test('undo leaves a branch that gained a commit after the sync', async () => {
  const repo = await scene().stack('api', 'ui').pushed();
  const colleague = repo.clone();
  colleague.commit('Move on');
  colleague.git('push', '--quiet');
  const before = repo.refs();
  await repo.st('sync');
  repo.commit('Later work');
  const later = localState(repo);

  expect(await repo.json('undo')).toMatchObject({ code: 9, error: { details: { branches: ['ui'] } } });
  expect(localState(repo)).toEqual(later);

  await repo.st('undo', '--skip-changed');
  expect([repo.head('api'), repo.head('ui')]).toEqual([before['refs/heads/api'], later.head]);
});

test('undo takes the last command even when the clock was set back before it', async () => {
  const repo = await scene();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_000 });
  await repo.stack('api').finally(() => vi.useRealTimers());
  await repo.binary('create', 'ui');

  await repo.st('undo');

  expect(repo.branches()).toEqual(['api', 'main']);
});

test('an undo that skips its only branch does not claim to have undone anything', async () => {
  const repo = await scene().stack('api');
  await repo.st('modify', '-m', 'Reword');
  repo.commit('Later work');
  expect((await repo.st('undo', '--skip-changed')).stdout).toContain('Passed over st modify api');
});
