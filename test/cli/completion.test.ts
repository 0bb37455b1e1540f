import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import { readLine, remainderForBash } from '../../src/commands/completion/shell-words.js';
import { spellingsOf } from '../../src/commands/parse.js';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scene, scratchFolder } from '../support/scene.js';

function outsideAnyRepository() {
  const root = scratchFolder();
  return new Clone(root, { root, env: isolatedEnv(root) });
}

/** The candidates that begin with the line's last word. */
async function offered(place, line) {
  const { stdout, stderr } = await place.st('completion', 'fish', `--line=${line}`);
  expect(stderr).toBe('');
  const values = stdout
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((row) => row.split('\t')[0]);
  return values.filter((value) => value.startsWith(readLine(line).partial));
}

test.each([
  ['st chec', ['checkout']],
  ['st cont', ['continue']],
  ['st bc', ['bc', 'bco']],
  ['st -C ls --json tick', ['ticket']],
  ['A=b st ticket recon', ['reconcile']],
  ['st wt r', ['remove', 'restack']],
  ['st help ticket li', ['list', 'link']],
  ['st submit --dr', ['--draft', '--dry-run']],
  ['st ss --publ', ['--publish']],
  ['st merge --method ', ['squash', 'merge', 'rebase']],
  ['st merge --method=r', ['--method=rebase']],
  ['st ticket ls --status todo,d', ['todo,doing', 'todo,done']],
  ['st ticket status T-1 rev', ['review']],
  ['st config get merge.m', ['merge.method']],
  ['st completion ', ['bash', 'zsh', 'fish']],
  ['st completion zsh ', []],
  ['st create -m "a --parent ', []],
  ['st run -- --j', []],
  ['st nonsense ', []],
  ['st checkout ', []],
  ['st ticket show ', []],
  ['st changelog ', []],
])('outside a repository, %j offers %j', async (line, values) => {
  expect(await offered(outsideAnyRepository(), line)).toEqual(values);
});

test('every spelling of every command can be completed', async () => {
  const folder = outsideAnyRepository();
  for (const spelling of COMMANDS.flatMap(spellingsOf))
    expect(await offered(folder, `st ${spelling}`), spelling).not.toEqual([]);
});

test('branches, tags and tickets are offered where they belong', async () => {
  const repo = await scene();
  const { id } = (await repo.json('ticket', 'new', 'Refund orders')).data;
  await repo.branch('api', { 'api.txt': 'x' }, '-t', 'ENG-12');
  repo.git('branch', 'loose');
  repo.git('tag', 'v1.0.0');

  expect(await offered(repo, 'st co ')).toEqual(['api', 'main', 'loose', 'ENG-12']);
  expect(await offered(repo, 'st changelog ')).toEqual(['v1.0.0', 'api', 'main', 'loose']);
  expect(await offered(repo, 'st changelog main v')).toEqual(['v1.0.0']);
  expect(await offered(repo, 'st reorder main a')).toEqual(['api']);
  expect(await offered(repo, 'st create -am "Add it" -at ')).toEqual([id, 'ENG-12']);
  expect(await offered(repo, 'st create ')).toEqual([]);
  expect(await offered(repo, 'st pr l')).toEqual(['list', 'loose']);
  expect(await offered(outsideAnyRepository(), `st -C '${repo.dir}' ls --branch=a`)).toEqual([
    '--branch=api',
  ]);
  const { data } = await repo.json('completion', 'zsh', '--line=st ticket start ');
  expect(data.suggestions.candidates[0]).toEqual({ value: id, description: 'Refund orders' });
});

test('a tracker on the network is not asked: the tickets of branches are offered', async () => {
  const repo = await scene().withGitHub();
  await repo.st('config', 'set', 'tickets.provider', 'github');
  const { id } = (await repo.json('ticket', 'new', 'Refund orders')).data;
  await repo.st('ticket', 'new', 'Not started');
  await repo.st('ticket', 'start', id);

  expect((await repo.st('completion', 'fish', '--line=st ticket show ')).stdout).toBe(
    `words\n${id}\tRefund orders\n`,
  );
});

test.each([
  ['st co a', 'a$(b);é', String.raw`\$\(b\)\;é`],
  ['st co a\\', 'a$b', '$b'],
  ['st co a\\$', 'a$b&', 'b\\&'],
  ['st co "a', 'a`b`;', '\\`b\\`;'],
  ['st co "a', 'a!b', null],
  ["st co 'a", 'a$(b)', '$(b)'],
  ["st co 'a", "a';b", null],
  ['st co b', 'api', null],
])('bash goes on from %j to %j with %j', (line, value, remainder) => {
  expect(remainderForBash(value, readLine(line))).toBe(remainder);
});
