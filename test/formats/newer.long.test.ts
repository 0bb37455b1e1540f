// Each test raises one version in the frozen fixture, as a later release would.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Clone } from '../support/clone.js';
import { openFixture, serveGitHub, serveJira, TICKET, VERSION_2 } from './fixture.js';

const raised = (text: string) =>
  text.replace(/((?:[vV]ersion"?: ?)|stitch-\w+ v)[13]\b/, (_, name) => `${name}99`);

/** `path` is a file, or a folder whose first file is meant. */
function raise(repo: Clone, path: string) {
  const file = path.endsWith('/') ? path + readdirSync(repo.path(path)).sort()[0] : path;
  const text = repo.read(file);
  repo.write({ [file]: raised(text) === text ? `version: 99\n${text}` : raised(text) });
}

/** Every file, and so every ref, but for caches and what git keeps for itself. */
function everything({ world }: Clone) {
  const files = readdirSync(world.root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => !/[/\\](objects|cache|index|logs)([/\\]|$)/.test(path.slice(world.root.length)));
  return Object.fromEntries(files.map((path) => [path, readFileSync(path, 'utf8')]));
}

async function expectRefusal(repo: Clone, ...args: string[]) {
  const before = everything(repo);
  const { code, stderr } = await repo.run(...args);
  expect(stderr).toContain('format version 99');
  expect(stderr).toContain('hint: upgrade Stitch');
  expect(code).toBe(1);
  expect(everything(repo)).toEqual(before);
}

/** Without the killed command's traces, so that nothing else has a reason to change. */
function atRest() {
  const fixture = openFixture();
  for (const path of ['.git/st/open', '.git/st/lock']) rmSync(fixture.repo.path(path), { recursive: true });
  return fixture;
}

test.each([
  ['a finished receipt', '.git/st/ops/', 'undo'],
  ['the paused operation', '.git/worktrees/paused/st-paused.json', 'abort -C ../paused'],
  ["the project's settings", '.st.yml', 'create next'],
  ["the clone's settings", '.git/st/config.yml', 'config set trunk main'],
  ["the user's settings", '../home/.config/st/config.yml', 'config set --global trunk main'],
  ['the file of tokens', '../home/.config/st/credentials.json', 'auth --host github.com --token other'],
  ['the installed skill', '../home/.claude/skills/stitch/SKILL.md', 'skills install --agent claude -g'],
])('a newer version of %s is refused', async (_, path, command) => {
  const { repo } = atRest();
  raise(repo, path);
  await expectRefusal(repo, ...command.split(' '));
});

test('a newer open receipt is not recovered', async () => {
  const { repo } = openFixture();
  raise(repo, '.git/st/open/');
  await expectRefusal(repo, 'ls');
});

test('a newer queued update is neither sent nor dropped', async () => {
  const { repo } = atRest();
  const jira = await serveJira(repo);
  raise(repo, '.git/st/ticket-outbox/');
  await expectRefusal(repo, 'ticket', 'reconcile');
  expect(jira.requests.filter(({ writes }) => writes)).toEqual([]);
});

test('newer metadata is never rewritten', async () => {
  const { repo } = atRest();
  const blob = repo.pipe(raised(JSON.stringify(repo.metadata('ui'))), 'hash-object', '-w', '--stdin');
  repo.git('update-ref', 'refs/branch-metadata/ui', blob);
  await expectRefusal(repo, 'restack', '--branch', 'ui');
  await expectRefusal(repo, 'track', 'ui', '--parent', 'main');
});

test.each([
  ['stitch.json', ['ticket', 'new', 'Another']],
  ['ticket.md', ['ticket', 'status', TICKET, 'done']],
  ['.jsonl', ['ticket', 'show', TICKET]],
])('a newer %s among the built-in tickets is refused', async (ending, command) => {
  const { repo } = atRest();
  const path = repo.files('refs/st/tickets').find((file) => file.endsWith(ending));
  const text = raised(repo.git('show', `refs/st/tickets:${path}`));
  const header = 'commit refs/st/tickets\ncommitter Committer <committer@example.com> 0 +0000\ndata 0';
  const change = `M 644 inline ${path}\ndata <<END\n${text}\nEND\n`;
  repo.pipe(`${header}\nfrom refs/st/tickets^0\n${change}`, 'fast-import', '--quiet');
  await expectRefusal(repo, ...command);
});

test('a newer block in a description stops a merge before any write', async () => {
  const { repo } = atRest();
  const github = await serveGitHub(repo, (text) => (text.includes('stitch:begin') ? raised(text) : text));
  await expectRefusal(repo, 'merge', '2', '--remote');
  expect(github.requests.filter(({ writes }) => writes)).toEqual([]);
});

test('a newer cache is passed over and written afresh', async () => {
  const { repo } = atRest();
  const { data } = await repo.json('ls');
  for (const file of readdirSync(repo.path('.git/st/cache'))) raise(repo, `.git/st/cache/${file}`);
  expect((await repo.json('ls')).data).toMatchObject({ branches: data.branches.map(withoutStatus) });
  expect(repo.read('.git/st/cache/standings.json')).toMatch(/^\{"version":2,/);
});

/** The state of a PR's checks is only remembered, and goes with its cache. */
const withoutStatus = ({ pr, ...branch }) => ({ ...branch, pr: pr && { number: pr.number } });

test('a newer lock is not broken', async () => {
  const { repo } = atRest();
  repo.write({ '.git/st/lock': '{"version":99,"holder":"elsewhere"}' });
  await expectRefusal(repo, 'freeze', '--only', '--branch', 'api');
});

test('a newer comment that lists the stack is not written over', async () => {
  const { repo } = atRest();
  const github = await serveGitHub(repo, (text) => (text.includes('stitch:stack') ? raised(text) : text));
  const colleague = repo.clone();
  await colleague.st('get', '2');

  expect((await colleague.run('submit')).stderr).toContain('format version 99');
  expect(github.pull('api').comments).toMatchObject([{ body: expect.stringContaining('"version":99') }]);
});

test('a newer list of the trunks that the forge showed is passed over', async () => {
  const { repo } = openFixture(VERSION_2);
  const trunks = async () => (await repo.json('ls')).data.trunks;
  expect(await trunks()).toContain('integration');
  raise(repo, '.git/st/trunks.json');
  expect(await trunks()).not.toContain('integration');
});
