import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { outputSchemaText } from '../../scripts/output-schema.js';
import { COMMANDS } from '../../src/commands/command-table.js';
import { checkJsonOutput } from '../support/json-output.js';
import { scene } from '../support/scene.js';

test('docs/output.schema.json is what `npm run docs` writes', () => {
  expect(readFileSync('docs/output.schema.json', 'utf8')).toBe(outputSchemaText());
});

test('the real output of every command fits its published schema', async () => {
  const repo = await scene().withGitHub();
  const bin = join(repo.world.root, 'bin');
  mkdirSync(bin);
  for (const clipboard of ['xclip', 'xsel', 'wl-copy', 'pbcopy'])
    writeFileSync(join(bin, clipboard), '#!/bin/sh\ncat >/dev/null\n', { mode: 0o755 });
  repo.env.PATH = bin + delimiter + repo.env.PATH;
  const unseen = new Set(COMMANDS.map(({ name }) => name));
  const st = async (...lines: string[]) => {
    let data;
    for (const line of lines) {
      const args = ['--json', ...line.split(' ')];
      // These two use the process's own input and environment.
      const { stdout } = await (['copy', 'mcp'].includes(line) ? repo.binary(...args) : repo.run(...args));
      expect(JSON.parse(stdout).error, line).toBeNull();
      unseen.delete(checkJsonOutput(args, stdout)!);
      data = JSON.parse(stdout).data;
    }
    return data;
  };

  await st('init --trunk main', 'config', 'config get trunk', 'config unset trunk', 'schema ls', 'mcp');
  await st('auth --token stored', 'auth status', 'auth logout', 'completion bash', 'shell-setup bash');
  await st('config set ai.agent cat', 'config set lane.agent true', 'skills install --agent claude -g');

  const { id } = await st('ticket new Refunds');
  await st(
    `ticket new Receipts --depends-on ${id}`,
    `ticket edit ${id} -p high`,
    `ticket comment ${id} Soon`,
  );
  await st(`ticket claim ${id}`, `ticket start ${id} --name api`, `ticket status ${id} doing`);
  await st(
    'ticket unlink',
    `ticket link ${id}`,
    'ticket validate',
    'ticket reconcile',
    'ticket export ../out',
  );
  repo.write({ 'api.txt': 'api\n' });
  await st('modify -am api');
  repo.write({ 'ui.txt': 'ui\n', 'css.txt': 'css\n' });
  await st(
    'create ui -am ui',
    'split --file css.txt=css',
    'reorder api ui css',
    'top',
    'fold',
    'squash -m ui',
  );
  repo.write({ 'api.txt': 'absorbed\n' });
  repo.git('add', '.');
  await st('absorb', 'detach', 'move --onto api', 'rename page', 'freeze', 'unfreeze', 'untrack', 'track');
  await st('down', 'up', 'bottom', 'top', 'trunk', 'prev', 'checkout page', 'run -- true');
  await st('create spare', 'delete spare', 'undo', 'redo', 'ops', 'validate', 'fix', 'doctor');

  await st('checkout page', 'submit', 'cascade', 'generate --pr-body');
  repo.github.check(repo.head(), 'ci', 'success');
  repo.github.review('page', 'approved');
  await st(
    'ci --stack',
    'comments',
    'pr',
    'pr list',
    'open',
    'copy',
    'get 2',
    'lock',
    'unlock',
    'sync',
    'standup',
  );
  repo.git('branch', 'stable', 'main');
  await st('position', 'backport api --onto stable --dry-run', 'trunk --add stable', 'trunk --remove stable');
  await st('ls', 'll', 'log', 'info', 'diff', 'range-diff');
  await st('ticket ls', `ticket show ${id}`, 'ticket board', 'ticket stats', 'ticket graph', 'ticket stacks');

  await st('worktree create api', 'worktree list', 'worktree go api', 'worktree restack');
  await st('worktree remove api', 'lane aside --no-tmux', 'worktree cleanup');

  repo.commitOn('api', 'Clash', { 'ui.txt': 'clash\n' });
  expect((await repo.json('restack')).code).toBe(3);
  await st('resolve --dry-run', 'abort');
  expect((await repo.json('restack')).code).toBe(3);
  repo.write({ 'ui.txt': 'both\n' });
  await st('continue -a', 'restack', 'submit');
  const start = repo.head('main');
  await st('merge --settle 0 --interval 0.05 --when-ready', `changelog ${start} main`);

  repo.git('branch', 'theirs');
  repo.git('config', 'git-town-branch.theirs.parent', 'main');
  await st('import', 'demo');

  expect([...unseen]).toEqual([]);
});

test('output that strays from the schema is caught', () => {
  const printed = (data) => JSON.stringify({ schema: 1, ok: true, data, warnings: [], error: null });
  expect(checkJsonOutput(['copy'], printed({ text: 'api' }))).toBe('copy');
  for (const data of [{}, { text: 1 }, { text: 'api', more: true }])
    expect(() => checkJsonOutput(['copy'], printed(data))).toThrow('does not fit');
});
