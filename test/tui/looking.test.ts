import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';
import { fullScreen } from './shell.js';

test('it shows the tree, the diff and the ticket, and other people’s text stays text', async () => {
  const repo = await scene().withGitHub();
  const retitle = '\u001b]2;taken\u0007';
  const { data: ticket } = await repo.json('ticket', 'new', '支払い 🎉', '--body', `Cards first. ${retitle}`);
  const numbers = Array.from({ length: 60 }, (_, index) => `line ${index + 1}\n`).join('');
  await repo.branch('api', { 'a.txt': numbers, 'b.txt': `${'-'.repeat(85)}far right\n` }, '-t', ticket.id);
  await repo.branch('画面', { 'ui.txt': `${retitle}\u001b[2J\n${'界'.repeat(100)}\n` });
  await repo.st('submit');
  const response = await fetch(`${repo.github.url}/repos/acme/shop/statuses/${repo.head('api')}`, {
    method: 'POST',
    headers: { authorization: 'token test-token', 'content-type': 'application/json' },
    body: JSON.stringify({ state: 'failure', context: 'build' }),
  });
  expect(response.ok).toBe(true);

  // Left to itself, ink draws nothing in CI, and looks for a debugger with DEV.
  const terminal = await fullScreen(repo, { before: 'CI=true DEV=true' });
  await terminal.waitFor(
    new RegExp(`❯ ◉ 画面 +1↑ +#2 +${ticket.id} review 支払い 🎉`),
    '+�]2;taken��[2J',
    /\+界+…\n/,
  );
  await terminal.after('t', 'Cards first. �]2;taken�');
  expect(await terminal.state('pane_title')).not.toContain('taken');

  await terminal.after('t j', 'Diff of api on main', '2 files +61 -0', '+line 1\n');
  await terminal.after('Space', '+line 20\n');
  await terminal.after('] Right Right Right', 'far right');
  await terminal.after('i', /api +1↑ +#1 ✗/, 'build');
  await terminal.after('?', 'Reorder its stack', 'Quit', 'esc close');
  await terminal.after('q k', 'Diff of 画面', 'q quit');

  await terminal.resize(160, 30);
  const wide = await terminal.waitFor(/Stacks.*┬─ Diff of 画面/, /^(.*│.*\n){28} enter checkout.*u undo.*$/m);
  const dividers = wide
    .split('\n')
    .slice(1, 29)
    .map((line) => stringWidth(line.slice(0, line.indexOf('│'))));
  expect(new Set(dividers).size).toBe(1);
  await terminal.resize(26, 5);
  await terminal.waitFor('The window is too small.');
  await terminal.resize(40, 12);
  await terminal.waitFor(/^─ Stacks ─+ 1\/3 ─\n❯ ◉ 画面/, /q quit$/);
  await terminal.keys('q');
  await terminal.ended(0);
});

test('500 branches scroll, and a search finds one', async () => {
  const repo = await scene();
  const head = repo.head();
  const record = JSON.stringify({ parentBranchName: 'main', parentBranchRevision: head });
  const blob = repo.pipe(record, 'hash-object', '-w', '--stdin');
  const names = Array.from({ length: 500 }, (_, index) => `topic-${String(index).padStart(3, '0')}`);
  const refs = names.map(
    (name) => `create refs/heads/${name} ${head}\ncreate refs/branch-metadata/${name} ${blob}\n`,
  );
  repo.pipe(refs.join(''), 'update-ref', '--stdin');

  const terminal = await fullScreen(repo);
  await terminal.waitFor('501/501', /❯ ◉.* main/);
  await terminal.after('g j j', '3/501', /❯ .* topic-002/);
  await terminal.after('/ z z', 'Nothing matches.');
  await terminal.after('C-u t c 4 1 7', '1/1', /❯ ○ topic-417/);
  await terminal.after('Enter', '418/501', /❯ .* topic-417/, 'topic-418');
  await terminal.after('/ 1 2 3', /❯ ○ topic-123/);
  await terminal.after('Escape', '418/501', 'q quit');
});
