import { existsSync, readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { REF_FORMAT } from '../../support/formats.js';
import { leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';
import { conflictingStack, isRebasing } from '../restack/conflicting-stack.js';

/** A stack that needs a restack, with a staged, an unstaged and an untracked edit. */
async function midWork() {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'Move on', { 'README.md': 'new\n', 'a/new.txt': 'new\n', 'z.slow': 'slow\n' });
  repo.write({ 'api.txt': 'staged\n' });
  repo.git('add', '.');
  repo.write({ 'ui.txt': 'unstaged\n', 'notes.txt': 'untracked\n' });
  return repo;
}

/** Reftable moves all refs in one rename, under one lock. */
const looseRefsTest = test.runIf(REF_FORMAT === 'files');

async function killInHook(repo, hook, condition, ...args) {
  const point = stall(repo);
  repo.hook(hook, `if ${condition}; then ${point.script}; fi`);
  await (await point.reach(...args)).signal('SIGKILL');
}

function killInTransaction(repo, state, prefix, ...args) {
  return killInHook(repo, 'reference-transaction', `[ $1 = ${state} ] && grep -q ' ${prefix}'`, ...args);
}

async function nextCommandSays(repo) {
  const { code, warnings } = await repo.json('ls');
  expect(code).toBe(0);
  return warnings.join();
}

test.each(['refs/backups/', 'refs/heads/'])('a kill while %s is locked is rolled back', async (prefix) => {
  const repo = await midWork();
  const before = localState(repo);
  await killInTransaction(repo, 'prepared', prefix, 'restack');

  expect(await nextCommandSays(repo)).toContain('rolled back');

  expect(localState(repo)).toEqual(before);
  expect(leftovers(repo)).toEqual([]);
  await repo.st('restack');
});

test('a kill once the refs have moved is finished, and can be undone', async () => {
  const repo = await midWork();
  const before = localState(repo);
  await killInTransaction(repo, 'committed', 'refs/heads/', 'restack');

  expect(await nextCommandSays(repo)).toContain('`st undo` reverses it');

  expect(repo.subjects('ui')).toEqual(['Add ui', 'Add api', 'Move on', 'Start']);
  expect(localState(repo)).toMatchObject({ status: before.status, staged: before.staged });
  await repo.st('undo');
  expect(localState(repo)).toEqual(before);
});

looseRefsTest('a kill when only some refs have moved is finished', async () => {
  const repo = await midWork();
  const { status } = localState(repo);
  await killInTransaction(repo, 'prepared', 'refs/heads/', 'restack');
  // Git commits a transaction by renaming each lock file in turn.
  repo.write({
    '.git/refs/heads/api': repo.read('.git/refs/heads/api.lock'),
    '.git/refs/heads/api.lock': null,
  });

  await nextCommandSays(repo);

  expect(repo.subjects('api..ui')).toEqual(['Add ui']);
  expect(repo.metadata('ui').parentBranchRevision).toBe(repo.head('api'));
  expect([repo.status(), leftovers(repo)]).toEqual([status, []]);
});

test('a killed undo is finished, and can be redone', async () => {
  const repo = await scene().stack('api');
  const before = localState(repo);
  await killInTransaction(repo, 'committed', 'refs/heads/', 'undo');

  expect(await nextCommandSays(repo)).toBe('`st undo` was cut short. It is finished now.');

  expect([repo.current(), repo.status()]).toEqual(['main', ['A  api.txt']]);
  await repo.st('redo');
  expect(localState(repo)).toEqual(before);
});

test('a kill while files move puts them back, but not one that was edited afterwards', async () => {
  const repo = await midWork();
  const before = localState(repo);
  const point = stall(repo);
  repo.git('config', 'filter.slow.smudge', `${point.script}; cat`);
  repo.write({ '.git/info/attributes': '*.slow filter=slow\n' });
  await (await point.reach('restack')).signal('SIGKILL');
  expect(repo.read('a/new.txt')).toBe('new\n');
  repo.write({ 'README.md': 'edited afterwards\n' });

  expect(await nextCommandSays(repo)).toContain('rolled back');

  expect(repo.read('README.md')).toBe('edited afterwards\n');
  repo.git('restore', 'README.md');
  expect(localState(repo)).toEqual(before);
  expect(leftovers(repo)).toEqual([]);
});

test.each([
  ['create docs -m Document', 'pre-commit', 'true'],
  ['modify', 'pre-commit', 'true'],
  ['modify -a', 'pre-commit', 'true'],
  ['modify', 'reference-transaction', '[ $1 = prepared ]'],
])('st %s killed in its %s hook is rolled back', async (line, hook, condition) => {
  const repo = await midWork();
  const before = localState(repo);
  await killInHook(repo, hook, condition, ...line.split(' '));

  expect(await nextCommandSays(repo)).toContain('rolled back');

  expect(localState(repo)).toEqual(before);
  expect(leftovers(repo)).toEqual([]);
});

test.each([
  ['create docs -m Document', 'post-commit', 'true'],
  ['modify', 'post-commit', 'true'],
  ['modify', 'reference-transaction', '[ $1 = prepared ] && grep -q " refs/backups/"'],
])('st %s killed after the commit, in %s, is kept and can be undone', async (line, hook, condition) => {
  const repo = await midWork();
  const before = localState(repo);
  await killInHook(repo, hook, condition, ...line.split(' '));

  expect(await nextCommandSays(repo)).toMatch(/^`st [^`]*` was cut short.*`st undo` reverses it\.$/);

  expect([repo.status(), leftovers(repo)]).toEqual([[' M ui.txt', '?? notes.txt'], []]);
  await repo.st('undo');
  expect(localState(repo)).toEqual(before);
});

test('a kill while git commit clears the marks of a merge leaves no lock on the packed refs', async () => {
  const repo = await midWork();
  const point = stall(repo);
  repo.hook('reference-transaction', `if [ $1 = prepared ] && grep -q AUTO_MERGE; then ${point.script}; fi`);
  // An older git clears them with no transaction, and gets as far as this.
  repo.hook('post-commit', point.script);
  await (await point.reach('modify')).signal('SIGKILL');

  await nextCommandSays(repo);

  expect(leftovers(repo)).toEqual([]);
});

test('what is staged after a kill of st modify -a stays staged', async () => {
  const repo = await midWork();
  await killInHook(repo, 'pre-commit', 'true', 'modify', '-a');
  repo.write({ 'later.txt': 'later\n' });
  repo.git('add', 'later.txt');

  await nextCommandSays(repo);

  expect(repo.status()).toContain('A  later.txt');
  expect(leftovers(repo)).toEqual([]);
});

test('a rebase that was killed while it moved files is taken back, and later edits are kept', async () => {
  const repo = await conflictingStack();
  const point = stall(repo);
  repo.git('config', 'filter.slow.smudge', `${point.script}; cat`);
  repo.write({ '.git/info/attributes': 'page.txt filter=slow\n' });
  await (await point.reach('restack')).signal('SIGKILL');
  expect(leftovers(repo)).toContain('index.lock');
  repo.write({ 'README.md': 'out of its reach\n', 'page.txt': 'within its reach\n' });

  const [, kept] = /git restore --source (\w+)/.exec(await nextCommandSays(repo));

  expect([repo.current(), isRebasing(repo), leftovers(repo)]).toEqual(['docs', false, []]);
  expect(repo.status()).toEqual([' M README.md']);
  expect(repo.git('show', `${kept}:page.txt`)).toBe('within its reach');
});

looseRefsTest('recovery leaves lock files that the killed command did not make', async () => {
  const repo = await midWork();
  await killInTransaction(repo, 'prepared', 'refs/backups/', 'restack');
  const foreign = {
    'index.lock': 'DIRC',
    'refs/heads/api.lock': `${repo.head('main')}\n`,
    'refs/heads/main.lock': '',
  };
  for (const [file, contents] of Object.entries(foreign)) repo.write({ [`.git/${file}`]: contents });

  await nextCommandSays(repo);

  expect(leftovers(repo).sort()).toEqual(Object.keys(foreign));
});

test('a git commit that outlives st is left to finish on its own branch, and can then be undone', async () => {
  const repo = await scene();
  const trunk = repo.head();
  repo.write({ 'api.txt': 'api\n' });
  repo.hook(
    'pre-commit',
    'touch .git/reached; until [ -e .git/go ] || [ ! -e .git/reached ]; do sleep 0.05; done',
  );
  const { child, done } = repo.spawn('create', 'api', '-am', 'Add api');
  const patiently = { timeout: 60_000, interval: 25 };
  const isNoted = () =>
    readdirSync(repo.path('.git/st/open')).some(
      (name) => name.endsWith('.json') && repo.read(`.git/st/open/${name}`)?.includes('"git":'),
    );
  await vi.waitUntil(() => existsSync(repo.path('.git/reached')) && isNoted(), patiently);
  child.kill('SIGKILL');
  await done;

  expect(await nextCommandSays(repo)).toContain('still runs');
  repo.write({ '.git/go': '' });
  await vi.waitUntil(async () => (await nextCommandSays(repo)).includes('kept whole'), patiently);

  expect([repo.head('main'), repo.subjects('main..api')]).toEqual([trunk, ['Add api']]);
  await repo.st('undo');
  expect([repo.branches(), repo.read('api.txt')]).toEqual([['main'], 'api\n']);
});
