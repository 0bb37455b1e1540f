import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';
import { fullScreen, Shell } from './shell.js';

const numberIn = (repo, file) => Number(readFileSync(join(repo.env.HOME, file), 'utf8'));

test('the terminal is restored after Ctrl-C, a signal or an error', async () => {
  const repo = await scene().stack('api');
  const terminal = await fullScreen(repo);
  await terminal.after('n', 'New branch on api');
  await terminal.keys('C-c');
  await terminal.ended(130);

  const restart = () => terminal.run().then(() => terminal.waitFor('q quit'));
  for (const [signal, code] of Object.entries({ SIGTERM: 130, SIGHUP: 129 })) {
    await restart();
    process.kill(numberIn(repo, 'pid'), signal);
    await terminal.ended(code);
  }

  await restart();
  const hook = repo.hook('post-checkout', 'echo Waiting >/dev/tty; read word </dev/tty');
  await terminal.after('j Enter', 'Waiting');
  await terminal.keys('C-c');
  await terminal.ended(130);
  hook.remove();

  await restart();
  repo.write({ '.st.yml': 'trunk: [\n' });
  await terminal.keys('C-l');
  expect(await terminal.ended(5)).toContain('.st.yml');
});

test('Ctrl-Z gives the shell back, and closing the terminal ends the process', async () => {
  const repo = await scene().stack('api');
  const terminal = await fullScreen(repo);
  await terminal.after('C-z', 'Stopped');
  expect(await terminal.state('alternate_on', 'cursor_flag')).toBe('0 1');
  repo.commit('Add more');
  await terminal.after('f g Enter', /api +2↑/, 'q quit');

  await terminal.tmux('new-window', 'cat');
  await terminal.tmux('kill-window', '-t', ':0');
  await expect.poll(() => numberIn(repo, 'code'), { timeout: 60_000 }).toBe(129);
});

test('with a flag, a pipe or a dumb terminal, bare st is ls', async () => {
  const repo = await scene().stack('api');
  const terminal = await Shell.open(repo);
  for (const options of [
    { args: '--no-interactive' },
    { args: '</dev/null' },
    { args: '| cat' },
    { before: 'TERM=dumb' },
  ]) {
    await terminal.run(options);
    expect(await terminal.ended(0)).toContain('◉ api');
  }
  await terminal.run({ args: '--json' });
  expect(await terminal.ended(0)).toContain('{"schema":1');
});
