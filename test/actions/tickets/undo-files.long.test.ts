import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { Clone } from '../../support/clone.js';
import { scene, scratchFolder } from '../../support/scene.js';
import { SAMPLES } from '../../tickets/files/samples.js';

const SETTINGS = { '.st.yml': 'tickets: { provider: files }\n' };
const [TK_FILE, TK_TEXT] = Object.entries(SAMPLES.tk)[0];
const [STARTED] = Object.keys(SAMPLES['status-folders']);
const DONE = STARTED.replace('in_progress', 'done');

const withTickets = (files) => scene().commit('Add tickets', { ...SETTINGS, ...files });

/** Every folder, and the bytes of every file. */
function workTree(repo) {
  return Object.fromEntries(
    readdirSync(repo.dir, { recursive: true, withFileTypes: true })
      .map((entry) => [relative(repo.dir, join(entry.parentPath, entry.name)), entry] as const)
      .filter(([path]) => !path.startsWith('.git'))
      .map(([path, entry]) => [path, entry.isFile() ? readFileSync(repo.path(path), 'latin1') : null]),
  );
}

test.each(Object.keys(SAMPLES))('%s: each edit is undone and redone byte for byte', async (layout) => {
  const repo = await withTickets(SAMPLES[layout]);
  const [{ id }] = (await repo.json('ticket', 'ls')).data.tickets;
  const states = [workTree(repo)];
  for (const command of [
    ['new', 'Receipts', '--body', 'Print them.'],
    ['edit', id, '--title', 'Pay back', '--body', 'All of it.'],
    ['comment', id, '-m', 'Halfway'],
    ['status', id, 'done'],
  ]) {
    expect((await repo.json('ticket', ...command, '--dry-run')).code).toBe(0);
    expect(workTree(repo)).toEqual(states.at(-1));
    expect((await repo.json('ticket', ...command)).data.operation).toEqual(expect.any(String));
    expect(workTree(repo)).not.toEqual(states.at(-1));
    states.push(workTree(repo));
  }

  await repo.st('undo', '--dry-run');
  expect(workTree(repo)).toEqual(states.at(-1));
  for (const state of states.toReversed().slice(1)) {
    expect((await repo.st('undo')).stderr).toBe('');
    expect(workTree(repo)).toEqual(state);
  }
  for (const state of states.slice(1)) {
    expect((await repo.st('redo')).stderr).toBe('');
    expect(workTree(repo)).toEqual(state);
  }
});

test('undoing a reconcile restores a UTF-16 file, and what ls shows of it', async () => {
  const bytes = Buffer.from(
    `\uFEFF${TK_TEXT.replace('in_progress', 'open').replaceAll('\n', '\r\n')}`,
    'utf16le',
  );
  const repo = await withTickets({ [TK_FILE]: bytes });
  await repo.st('ticket', 'start', 'shop-1a2b');
  await repo.st('ticket', 'reconcile');
  const reconciled = workTree(repo);
  expect((await repo.st('ls', '--json')).stdout).toContain('"doing"');

  await repo.st('undo');

  expect(readFileSync(repo.path(TK_FILE))).toEqual(bytes);
  expect((await repo.st('ls', '--json')).stdout).toContain('"todo"');
  await repo.st('undo');
  expect(repo.branches()).toEqual(['main']);
  await repo.st('redo');
  await repo.st('redo');
  expect(workTree(repo)).toEqual(reconciled);
});

test('a file that has changed since is left where it is, and named', async () => {
  const repo = await withTickets(SAMPLES['status-folders']);
  await repo.st('ticket', 'status', 'T-041', 'done');
  repo.write({ [DONE]: `${repo.read(DONE)}By hand.\n` });
  const edited = workTree(repo);

  const { warnings } = await repo.json('undo');

  expect(warnings).toEqual([expect.stringContaining(`${DONE} has changed since`)]);
  expect(workTree(repo)).toEqual(edited);
});

test('a move is not taken back over a file that has taken its place', async () => {
  const repo = await withTickets(SAMPLES['status-folders']);
  await repo.st('ticket', 'status', 'T-041', 'done');
  repo.write({ [STARTED]: 'Another.\n' });
  const edited = workTree(repo);

  expect((await repo.json('undo')).warnings).toEqual([expect.stringContaining(`${STARTED} is in the way`)]);
  expect(workTree(repo)).toEqual(edited);
});

test('undo acts in the worktree where the edit was made', async () => {
  const repo = await withTickets(SAMPLES.tk);
  repo.git('branch', 'other');
  const other = repo.worktree('other');
  await other.st('ticket', 'comment', 'shop-1a2b', '-m', 'Halfway');
  const commented = other.read(TK_FILE);
  repo.write({ [TK_FILE]: commented });

  await repo.st('undo');

  expect([other.read(TK_FILE), repo.read(TK_FILE)]).toEqual([TK_TEXT, commented]);
});

test.each([
  ['a parent folder', '../planted.md', 'leaves the ticket folder'],
  ["git's own folder", '.git/planted.md', 'leaves the ticket folder'],
  ['a symbolic link', 'link/planted.md', 'symbolic link'],
])('a receipt that names %s restores nothing there', async (_, path, reason) => {
  const repo = await withTickets(SAMPLES.tk);
  symlinkSync(scratchFolder(), repo.path('link'));
  const { operation } = (await repo.json('ticket', 'comment', 'shop-1a2b', '-m', 'Halfway')).data;
  const file = `.git/st/ops/${operation}.json`;
  const receipt = JSON.parse(repo.read(file));
  Object.assign(receipt.effects[0].rewrites[0], { path, after: null });
  repo.write({ [file]: JSON.stringify(receipt) });

  expect((await repo.json('undo')).warnings).toEqual([expect.stringContaining(reason)]);
  expect(existsSync(repo.path(path))).toBe(false);
});

/** Each write to a ticket begins by making sure of its folder, so that is where the process dies. */
function killedBeforeWriteIn(repo, folder: string) {
  const script = join(scratchFolder(), 'kill.cjs');
  writeFileSync(
    script,
    `const fs = require('node:fs');
    const { mkdirSync } = fs;
    fs.mkdirSync = (path, options) => {
      if (String(path).endsWith('${folder}')) process.kill(process.pid, 'SIGKILL');
      return mkdirSync(path, options);
    };
    require('node:module').syncBuiltinESMExports();`,
  );
  return new Clone(repo.dir, { ...repo.world, env: { ...repo.env, NODE_OPTIONS: `--require ${script}` } });
}

test.each([
  ['the record and the write', 'tickets/in_progress', 'in_progress'],
  ['the write and the move', 'tickets/done', 'done'],
])(
  'after a kill between %s, undo restores the file and redo finishes the edit',
  async (_, folder, status) => {
    const repo = await withTickets(SAMPLES['status-folders']);
    const before = workTree(repo);
    expect(
      (await killedBeforeWriteIn(repo, folder).binary('ticket', 'status', 'T-041', 'done')).code,
    ).toBeNull();
    expect(repo.read(STARTED)).toContain(`status: ${status}\n`);

    expect((await repo.json('undo')).data.command).toBe('ticket status');
    expect(workTree(repo)).toEqual(before);

    await repo.st('redo');
    expect([repo.read(STARTED), repo.read(DONE)]).toEqual([null, expect.stringContaining('status: done\n')]);
  },
);

test('an edit that fails half way can be undone', async () => {
  const repo = await withTickets({ ...SAMPLES['status-folders'], 'tickets/done': 'Not a folder.\n' });
  const before = workTree(repo);
  expect((await repo.run('ticket', 'status', 'T-041', 'done')).stderr).toContain('Cannot write');
  expect(workTree(repo)).not.toEqual(before);

  await repo.st('undo');

  expect(workTree(repo)).toEqual(before);
});

test('an undo that is killed half way is finished by running it again', async () => {
  const repo = await withTickets(SAMPLES['status-folders']);
  const before = workTree(repo);
  await repo.st('ticket', 'status', 'T-041', 'done');
  expect((await killedBeforeWriteIn(repo, 'tickets/in_progress').binary('undo')).code).toBeNull();

  await repo.st('undo');

  expect(workTree(repo)).toEqual(before);
});
