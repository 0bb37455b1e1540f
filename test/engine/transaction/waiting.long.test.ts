import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SILENCE_MS } from '../../../src/core/lock-holder.js';
import { sleep } from '../../../src/core/sleep.js';
import { BINARY, type Clone } from '../../support/clone.js';
import { leftovers } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';

const patiently = { timeout: 120_000, interval: 25 };

function start(repo: Clone, ...args: string[]) {
  const { child, done } = repo.spawn(...args);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  onTestFinished(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  });
  const waits = () =>
    vi.waitUntil(() => stderr.includes('Waiting for another st') || child.exitCode !== null, patiently);
  return { child, done, waits };
}

function filterWith(repo: Clone, kind: string, script: string) {
  repo.git('config', `filter.slow.${kind}`, `${script}; cat`);
  repo.write({ '.git/info/attributes': '*.slow filter=slow\n' });
}

/** Starts `st`, and returns once it is in a filter that lasts until `letGo`. */
async function holdInFilter(repo: Clone, kind: string, ...args: string[]) {
  const gate = join(repo.world.root, 'gate');
  filterWith(
    repo,
    kind,
    `mkdir -p '${gate}'; while [ -d '${gate}' ] && [ ! -e '${gate}/open' ]; do sleep 0.2; done`,
  );
  const holder = start(repo, ...args);
  await vi.waitUntil(() => existsSync(gate), patiently);
  return { ...holder, letGo: () => repo.write({ '../gate/open': '' }) };
}

async function withSlowFileOnMain() {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'Move on', { 'big.slow': 'big\n' });
  return { repo, elsewhere: repo.worktree('main') };
}

test("a command waits, with progress, for as long as another worktree's checkout takes", async () => {
  const { repo, elsewhere } = await withSlowFileOnMain();
  const holder = await holdInFilter(repo, 'smudge', 'restack');

  const waiter = start(elsewhere, 'ticket', 'new', 'Refunds');
  await waiter.waits();
  await sleep(SILENCE_MS);
  holder.letGo();

  expect(await waiter.done).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Waiting for another st'),
  });
  expect([(await holder.done).code, leftovers(repo)]).toEqual([0, []]);
});

test('a holder that is stopped means exit 8, which names its process', async () => {
  const { repo, elsewhere } = await withSlowFileOnMain();
  const holder = await holdInFilter(repo, 'smudge', 'restack');
  process.kill(-holder.child.pid, 'SIGSTOP');

  expect(await elsewhere.binary('ticket', 'new', 'Refunds')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining(`process ${holder.child.pid}`),
  });
});

test("an st that the holder's own filter runs gives up instead of waiting for itself", async () => {
  const { repo } = await withSlowFileOnMain();
  const inner = `'${process.execPath}' '${BINARY}' ticket new Refunds < /dev/null >&2`;
  filterWith(repo, 'smudge', `${inner}; echo $? > ../inner-code`);

  expect((await start(repo, 'restack').done).code).toBe(0);

  expect(repo.read('../inner-code')).toBe('8\n');
});

test('the index lock is waited for while another st stages files under it', async () => {
  const repo = await scene().stack('api');
  repo.write({ 'big.slow': 'big\n' });
  const holder = await holdInFilter(repo, 'clean', 'modify', '-a');
  // The waiter must get as far as the lock without meeting the filter itself.
  repo.write({ '.git/info/attributes': null });

  const waiter = start(repo, 'modify', '-m', 'Reworded');
  await waiter.waits();
  await sleep(SILENCE_MS);
  expect(waiter.child.exitCode).toBeNull();
  waiter.child.kill('SIGINT');
  expect((await waiter.done).code).toBe(130);
  holder.letGo();

  expect([(await holder.done).code, repo.files(), leftovers(repo)]).toEqual([
    0,
    ['README.md', 'api.txt', 'big.slow'],
    [],
  ]);
});
