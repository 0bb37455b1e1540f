import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';
import { fullScreen } from './shell.js';

test('keys check out, create, rename, delete, undo and restack', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'Move on');
  const terminal = await fullScreen(repo);

  // Pasted text is never taken for keys: this would delete ui.
  await terminal.tmux('set-buffer', 'dy');
  await terminal.tmux('paste-buffer', '-p');
  await terminal.after('j Enter', 'Switched to api', '❯ ◉ api');
  await terminal.after('r', 'Restacked ui onto api');
  expect(repo.subjects('ui')).toEqual(['Add ui', 'Add api', 'Move on', 'Start']);

  await terminal.after('n - - a l l Enter', '✗', '--all');
  await terminal.after('n d o c Enter', 'Created doc on api');
  await terminal.after('e s Home m y - Enter', 'Renamed doc to my-docs', /❯ .*my-docs/);
  expect(await repo.parents()).toEqual({ api: 'main', ui: 'api', 'my-docs': 'api' });

  await terminal.after('/ u i Enter d', 'Delete ui?', 'neither pushed nor landed', 'y yes');
  await terminal.after('Enter n', 'q quit');
  expect(repo.branches()).toContain('ui');
  await terminal.after('d', 'y yes');
  await terminal.after('y', 'Deleted ui');
  expect(repo.branches()).not.toContain('ui');
  await terminal.after('u', 'Would undo st delete ui', 'y yes');
  await terminal.after('y', 'Undid st delete ui');
  expect(repo.subjects('api..ui')).toEqual(['Add ui']);
});

test('submit and its undo ask first, and a hook can ask on the terminal', async () => {
  const repo = await scene().stack('api').withGitHub();
  const terminal = await fullScreen(repo);
  await terminal.after('s', 'Submit the stack of api?', 'Would open a pull request for api', 'y yes');
  expect(repo.origin.branches()).toEqual(['main']);

  // It leaves the alternate screen too, as a pager or pinentry does.
  const hook = repo.hook(
    'pre-push',
    `printf '\\033[?1049lPassphrase: ' >/dev/tty; read word </dev/tty; [ "$word" = squid ]`,
  );
  await terminal.after('y', 'Passphrase:');
  const screen = await terminal.after(
    's q u i d Enter',
    'Opened #1 for api',
    /^─ Stacks.*\n❯ ◉ api +1↑ +#1/,
    /q quit$/,
  );
  expect(screen).not.toContain('Passphrase');
  expect(await terminal.state('alternate_on')).toBe('1');
  expect(repo.origin.head('api')).toBe(repo.head('api'));
  hook.remove();

  await terminal.after('u', 'remote: delete api from origin, close #1', 'y yes');
  expect(repo.origin.branches()).toContain('api');
  await terminal.after('y', 'Undid st submit');
  expect(repo.origin.branches()).toEqual(['main']);
});

test('a reorder predicts its conflict, which can be aborted or resolved', async () => {
  const repo = await scene().commit('Add prices', { 'price.txt': '1\n' });
  await repo.branch('api', { 'price.txt': '2\n' });
  await repo.branch('ui', { 'price.txt': '3\n' });
  await repo.stack('docs');
  const before = repo.refs();
  const terminal = await fullScreen(repo);

  await terminal.after('o J', /○ ui\n.*❯ ○ docs\n.*○ api\n/, 'No conflicts.');
  await terminal.after('K j J', /❯ ○ ui +✗ conflicts/, 'ui conflicts with main in price.txt');
  await terminal.after('Enter', 'Reorder all the same?');
  expect(repo.refs()).toEqual(before);
  await terminal.after('y', 'st reorder is paused', '   price.txt', 'c continue  a abort');
  await terminal.after('c', 'Conflict markers remain in price.txt');
  await terminal.after('a', 'Abort st reorder?');
  await terminal.after('y', 'Aborted st reorder');
  expect(repo.refs()).toEqual(before);

  await terminal.after('o J Enter', 'Reorder all the same?');
  await terminal.after('y', 'st reorder is paused: ui');
  repo.write({ 'price.txt': '3\n' });
  await terminal.after('c', 'st reorder is paused: api');
  await terminal.keys('q');
  expect(await terminal.ended(0)).toContain('run `st continue` or `st abort`');

  repo.write({ 'price.txt': '2\n' });
  await terminal.run();
  await terminal.waitFor('st reorder is paused: api');
  await terminal.after('c', 'Finished st reorder');
  expect(await repo.parents()).toEqual({ ui: 'main', api: 'ui', docs: 'api' });
});
