import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { idAfter } from '../../../src/core/ordered-id.js';
import type { Clone } from '../../support/clone.js';
import { collectGarbage, leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';
import { conflictingStack, isRebasing, resolve } from './conflicting-stack.js';

const OPS = '.git/st/ops';
const receiptsOf = (repo: Clone) => readdirSync(repo.path(OPS)).sort();

/** Repeats the newest receipt under later ids. */
function addOperations(repo: Clone, count: number) {
  const receipt = JSON.parse(repo.read(`${OPS}/${receiptsOf(repo).at(-1)}`)!);
  for (let id = receipt.id; count > 0; count--) {
    id = idAfter([id]);
    repo.write({ [`${OPS}/${id}.json`]: JSON.stringify({ ...receipt, id }) });
  }
}

const DIRT = [' M docs.txt', '?? notes'];

async function pauseWithStash(repo: Clone) {
  repo.write({ 'docs.txt': 'draft\n', notes: 'mine\n' });
  expect((await repo.run('restack', '--auto-stash-pop')).code).toBe(3);
}

test('a paused operation outlasts a hundred others, and the edits that its abort keeps outlast the next', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('switch', '--quiet', 'main');
  const linked = repo.worktree('api');
  linked.write({ 'ui.txt': 'mine\n' });
  linked.git('add', '.');
  linked.write({ notes: 'mine\n' });
  const before = [linked.head('api'), linked.status()];
  expect((await linked.run('modify', '--auto-stash-pop')).code).toBe(3);
  linked.write({ 'ui.txt': 'half resolved\n' });
  await repo.stack('one');
  addOperations(repo, 100);
  await repo.stack('two');
  expect(receiptsOf(repo)).toHaveLength(101);
  collectGarbage(repo);

  const { stderr } = await linked.st('abort');
  await repo.stack('three');
  collectGarbage(repo);

  expect([linked.head('api'), linked.status()]).toEqual(before);
  expect(repo.git('show', `${/--source (\w+)/.exec(stderr)![1]}:ui.txt`)).toBe('half resolved');
});

describe('when the receipt of a paused operation is gone', () => {
  test('abort ends the rebase and returns the stash, and fails for what it cannot put back', async () => {
    const repo = await conflictingStack().also(pauseWithStash);
    rmSync(repo.path(OPS), { recursive: true });

    const { code, error } = await repo.json('abort');

    expect([code, error.message]).toEqual([1, expect.stringContaining('cannot be put back')]);
    expect([repo.current(), repo.status(), isRebasing(repo)]).toEqual(['docs', DIRT, false]);
  });

  test('continue finishes, and returns the stash', async () => {
    const repo = await conflictingStack().also(pauseWithStash);
    rmSync(repo.path(OPS), { recursive: true });
    resolve(repo);

    await repo.st('continue');

    expect([repo.subjects('docs..main'), repo.status()]).toEqual([[], DIRT]);
  });
});

test('abort keeps a conflict that was resolved before the one that it gives up on', async () => {
  const repo = await conflictingStack();
  repo.commitOn('ui', 'Add a logo', { 'logo.txt': 'ui\n' });
  repo.commitOn('main', 'Add a logo too', { 'logo.txt': 'main\n' });
  await repo.run('restack');
  resolve(repo);
  await repo.run('continue');

  const { stderr } = await repo.st('abort');
  collectGarbage(repo);

  expect(repo.git('show', `${/--source (\w+)/.exec(stderr)![1]}:page.txt`)).toBe('resolved');
});

test('a continue that is killed while git writes files goes back to its stop, and later edits are kept', async () => {
  const repo = await conflictingStack();
  repo.commitOn('ui', 'Add more', { 'a.txt': 'a\n', 'slow.txt': 'slow\n' });
  await repo.run('restack');
  resolve(repo);
  const before = localState(repo);
  const point = stall(repo);
  repo.write({ '.git/info/attributes': 'slow.txt filter=slow\n' });
  repo.git('config', 'filter.slow.smudge', `${point.script}; cat`);
  await (await point.reach('continue')).signal('SIGKILL');
  repo.write({ 'a.txt': 'edited since\n' });

  const { stderr } = await repo.st('ls');

  expect([localState(repo), leftovers(repo)]).toEqual([before, []]);
  await repo.st('continue');
  collectGarbage(repo);
  expect(repo.subjects('main..docs')).toEqual(['Add docs', 'Add more', 'Add ui', 'Add api']);
  expect(repo.git('show', `${/--source (\w+)/.exec(stderr)![1]}:a.txt`)).toBe('edited since');
});

describe('a stash', () => {
  test('that left the list during the pause comes back from its backup', async () => {
    const repo = await conflictingStack().also(pauseWithStash);
    repo.git('stash', 'clear');
    collectGarbage(repo);

    const { stderr } = await repo.st('abort');

    expect([repo.status(), repo.git('stash', 'list')]).toEqual([DIRT, '']);
    expect(stderr).toContain('a backup of them is used');
  });

  test('that is gone, and that the receipt names no commit for, is reported', async () => {
    const repo = await conflictingStack().also(pauseWithStash);
    const receipt = `${OPS}/${receiptsOf(repo).at(-1)}`;
    repo.write({ [receipt]: JSON.stringify({ ...JSON.parse(repo.read(receipt)!), stashed: undefined }) });
    repo.git('stash', 'clear');

    const { data, warnings } = await repo.json('abort');

    expect(data.stashConflicts).toEqual([{ worktree: repo.dir, stash: null, commit: null, files: [] }]);
    expect(warnings).toContainEqual(expect.stringContaining('were not brought back'));
  });

  test('that another worktree makes just as ours is dropped stays in the list', async () => {
    const repo = await conflictingStack().also(pauseWithStash);
    const other = repo.worktree('main');
    other.write({ 'page.txt': 'theirs\n' });
    const bin = join(repo.world.root, 'bin');
    const git = execFileSync('sh', ['-c', 'command -v git'], { env: repo.env }).toString().trim();
    mkdirSync(bin);
    writeFileSync(
      join(bin, 'git'),
      `#!/bin/sh\n[ "$1 $2" = 'stash drop' ] && '${git}' -C '${other.dir}' stash -q -m theirs\nexec '${git}' "$@"\n`,
      { mode: 0o755 },
    );
    repo.env.PATH = bin + delimiter + repo.env.PATH;

    await repo.st('abort');

    expect([repo.status(), repo.git('stash', 'list')]).toEqual([DIRT, 'stash@{0}: On main: theirs']);
  });

  test('that conflicts on its way back is stated in the data', async () => {
    const repo = await scene().stack('api');
    expect((await repo.json('restack')).data.stashConflicts).toEqual([]);
    repo.commitOn('main', 'Reword', { 'README.md': 'main\n' });
    repo.write({ 'README.md': 'mine\n' });

    const { code, data } = await repo.json('restack', '--auto-stash-pop');

    const conflict = {
      worktree: repo.dir,
      stash: 'stash@{0}',
      commit: repo.head('stash'),
      files: ['README.md'],
    };
    expect([code, data.stashConflicts]).toEqual([0, [conflict]]);
  });

  test('gives back deletions, a file that became a folder, and staged and unstaged halves', async () => {
    const repo = await conflictingStack();
    repo.git('rm', '--quiet', '--cached', 'api.txt');
    repo.write({ 'README.md': 'staged\n', 'docs.txt': null });
    repo.git('add', 'README.md');
    repo.write({ 'README.md': 'unstaged\n', 'docs.txt/é 1': 'new\n' });
    repo.git('init', '--quiet', 'nested');
    const before = localState(repo);

    expect((await repo.run('restack', '--auto-stash-pop')).code).toBe(3);
    expect(repo.status()).toEqual(['UU page.txt', '?? nested/']);
    await repo.st('abort');

    expect([localState(repo), repo.read('docs.txt/é 1')]).toEqual([before, 'new\n']);
  });
});
