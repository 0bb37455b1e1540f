import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';
import { conflictingStack } from '../restack/conflicting-stack.js';

/** Preloaded into the binary. It passes each call on, and logs it. */
const WATCHER = `
  const fs = require('node:fs'), processes = require('node:child_process');
  const log = fs.openSync(process.env.CALL_LOG, 'a'), paths = new Map();
  const watch = (module, name, describe) => {
    const real = module[name];
    module[name] = (...args) => {
      const result = real(...args), call = describe(args, result);
      if (call) fs.writeSync(log, JSON.stringify(call) + '\\n');
      return result;
    };
  };
  watch(fs, 'openSync', ([path], file) => void paths.set(file, path));
  watch(fs, 'fsyncSync', ([file]) => ({ synced: paths.get(file) }));
  watch(fs, 'renameSync', ([from, to]) => ({ from, to, text: fs.readFileSync(to, 'latin1') }));
  watch(processes, 'spawn', ([, args]) => ({ git: args }));`;

/** Runs `st`, and gives for each git process, and for its end, the records that a power cut then would leave. */
async function watchDisk(repo: Clone, ...args: string[]) {
  const [watcher, log] = ['watcher.cjs', 'calls'].map((name) => join(repo.world.root, name));
  writeFileSync(watcher, WATCHER);
  Object.assign(repo.env, { NODE_OPTIONS: `--require ${watcher}`, CALL_LOG: log });
  await repo.binary(...args);

  const moments = [];
  const syncedFiles = new Set<string>();
  const [named, safe] = [new Map<string, string>(), new Map<string, string>()];
  let syncs = 0;
  for (const line of [...readFileSync(log, 'utf8').trim().split('\n'), '{"git":["end"]}']) {
    const { synced, from, to, text, git } = JSON.parse(line);
    if (synced) {
      syncs++;
      syncedFiles.add(synced);
      for (const [path, contents] of named) if (join(path, '..') === synced) safe.set(path, contents);
    }
    if (to?.endsWith('.json') && syncedFiles.delete(from)) named.set(to, text);
    const record = (place: string) =>
      JSON.parse([...safe].findLast(([path]) => path.includes(place))?.[1] ?? 'null');
    if (git)
      moments.push({ git, open: record('/open/'), done: record('/ops/'), paused: record('st-paused') });
  }
  return { syncs, before: (command: string) => moments.find(({ git }) => git.includes(command)) };
}

async function behindMain() {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'Move on');
  return repo;
}

test('a receipt is on the disk, file and folder, before the step that it describes', async () => {
  const repo = await behindMain();
  const was = repo.head();

  const { before } = await watchDisk(repo, 'restack');

  const change = { ref: 'refs/heads/api', before: was, after: repo.head() };
  expect(before('read-tree').open.running.step).toMatchObject({ phase: 'files' });
  expect(before('update-ref').open.running.step).toMatchObject({
    phase: 'refs',
    refs: expect.arrayContaining([change]),
  });
  expect(before('end').done.refs).toContainEqual(change);
});

test('so it is before a commit, with three records synced in all', async () => {
  const repo = await scene().stack('api');
  repo.write({ 'ui.txt': 'ui\n' });

  const { before, syncs } = await watchDisk(repo, 'create', 'ui', '-am', 'Add ui');

  expect(before('commit').open.running.commit).toMatchObject({ branch: 'ui', before: repo.head('api') });
  expect(syncs).toBe(6);
});

test('so it is before a push', async () => {
  const repo = await scene().stack('api').withRemote();

  const { before } = await watchDisk(repo, 'submit', '--no-pr');

  expect(before('push').open.remote).toMatchObject([{ kind: 'push', branch: 'api', after: repo.head() }]);
});

test('the record of a pause is on the disk before its rebase starts', async () => {
  const repo = await conflictingStack();

  const { before } = await watchDisk(repo, 'restack');

  expect(before('rebase').paused).toMatchObject({ branch: 'ui' });
});

test('git syncs the objects that Stitch makes', async () => {
  const repo = await behindMain();
  delete repo.env.GIT_TEST_FSYNC;
  repo.env.GIT_TRACE2_EVENT = join(repo.world.root, 'trace');

  await repo.st('restack');

  const events = repo.read('../trace').trim().split('\n');
  const { sid } = JSON.parse(events.find((line) => line.includes('"name":"unpack-objects"')));
  expect(events.filter((line) => line.includes(sid)).join()).toContain('hardware-flush');
});

test.each([
  ['emptied', () => ''],
  ['cut short', (text) => text.slice(0, 100)],
  ['filled with zeros', (text) => '\0'.repeat(text.length)],
])('when a power cut has %s what was not synced, the next command recovers', async (_, tear) => {
  const repo = await scene().stack('api');
  repo.write({ 'api.txt': 'edited\n' });
  repo.git('add', '.');
  const before = localState(repo);
  const point = stall(repo);
  repo.hook('post-commit', point.script);
  await (await point.reach('modify')).signal('SIGKILL');
  const open = readdirSync(repo.path('.git/st/open')).find((name) => name.endsWith('.json'));
  const torn = tear(repo.read(`.git/st/open/${open}`));
  repo.write({ [`.git/st/open/${open}`]: null });
  repo.write({ [`.git/st/open/${open}`]: torn, '.git/st/lock': '' });
  utimesSync(repo.path('.git/st/lock'), 1, 1);

  expect((await repo.st('ls')).stderr).toContain('`st undo` reverses it');

  await repo.st('undo');
  expect([localState(repo), leftovers(repo)]).toEqual([before, []]);
});

test('a blank receipt that was never synced is dropped', async () => {
  const repo = await scene().stack('api');
  repo.write({ '.git/st/open/01900000-0000-7000-8000-000000000000.json': '' });

  expect([(await repo.st('ls')).stderr, leftovers(repo)]).toEqual(['', []]);
});
