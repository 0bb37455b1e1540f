import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { cutRelease, storeAsTracked } from './release.js';

const trunksOf = async (repo) => (await repo.json('ls')).data.trunks;

test('a trunk is added, drawn, switched to and removed, and each change is previewed and undone', async () => {
  const repo = await scene().withRemote();
  cutRelease(repo, 'blue');
  await repo.st('trunk', '--add', 'blue', '--dry-run');
  expect(await trunksOf(repo)).toEqual(['main']);

  await repo.st('trunk', '--add', 'blue');
  await repo.st('undo');
  expect(await trunksOf(repo)).toEqual(['main']);
  await repo.st('redo');
  await repo.stack('fix');

  expect((await repo.run('ls')).stdout).toMatch(/fix +1↑\n○ blue\n○ main\n$/);
  expect((await repo.json('trunk')).data.to).toBe('blue');
  expect((await repo.json('rename', 'green')).error.message).toContain('it is trunk');
  expect((await repo.json('trunk', 'main')).data.to).toBe('main');
  expect((await repo.json('trunk', 'fix')).error.message).toContain('not among the trunks');
  expect((await repo.json('trunk', '--add', 'nowhere')).error.message).toContain('no branch named');
  expect((await repo.json('trunk', '--remove', 'blue')).data.trunks).toEqual([]);
});

test("a glob in the team's file covers trunks that are only on the remote, less its exceptions", async () => {
  const repo = await scene().commit('Settings', { '.st.yml': "trunks: ['lts/*']\n" }).withRemote();
  cutRelease(repo, 'lts/blue');
  const other = repo.clone();

  await other.branch('fix', { 'fix.txt': 'fix\n' }, '--parent', 'lts/blue');

  expect(await other.parents()).toEqual({ fix: 'lts/blue' });
  expect((await other.json('create', 'lts/notes')).error.message).toContain('would make it a trunk');
  expect((await other.json('trunk', '--remove', 'lts/*')).error.message).toContain(
    'lts/blue is the trunk of fix.',
  );
  await other.st('trunk', '--remove', 'lts/notes');
  expect(other.read('.st.yml')).toMatch(/lts\/\*.*!lts\/notes/);
  await other.st('create', 'lts/notes');
});

test('sync moves each trunk forward, judges each stack by its own, and fetches nothing else', async () => {
  const repo = await scene().withRemote();
  cutRelease(repo, 'blue');
  await repo.st('trunk', '--add', 'blue');
  await repo.stack('fix', 'more');
  await repo.st('submit', '--no-pr');
  await repo.st('trunk', 'main');
  await repo.stack('feature');
  await repo.st('submit', '--no-pr');
  const other = repo.clone('other', '--branch', 'blue');
  other.git('cherry-pick', '-x', 'origin/fix', 'origin/feature');
  other.git('push', '--quiet', 'origin', 'blue', 'blue:maintenance/big', 'blue:fixes');

  const { data } = await repo.json('sync');

  expect(data.trunks.map(({ name, after }) => [name, after])).toEqual([
    ['main', repo.head('main')],
    ['blue', other.head()],
  ]);
  expect(data).toMatchObject({ trunk: { name: 'main' }, deleted: ['fix'] });
  expect(await repo.parents()).toEqual({ feature: 'main', more: 'blue' });
  expect(repo.git('for-each-ref', 'refs/remotes')).not.toMatch(/maintenance|fixes/);
});

test('a stack moves between trunks with only its own commits, and an undo never rewinds the one it lands in', async () => {
  const repo = await scene().withRemote();
  cutRelease(repo, 'blue');
  await repo.st('trunk', '--add', 'blue');
  await repo.stack('fix');
  await repo.st('submit', '--no-pr');

  await repo.st('move', '--onto', 'main');
  expect(await repo.json('submit', '--no-pr')).toMatchObject({ code: 0, warnings: [] });
  expect(repo.origin.subjects('main..fix')).toEqual(['Add fix']);
  await repo.st('move', '--onto', 'blue');
  await repo.st('submit', '--no-pr');
  await repo.st('merge', '--local', '--push');
  await repo.st('undo', '--yes');

  expect(repo.origin.subjects('main..blue')).toEqual(['Add fix', 'Patch by Ann for blue']);
});

test('track finds the trunk that a branch was cut from, and not one that it was merged into', async () => {
  const repo = await scene().withRemote();
  cutRelease(repo, 'release/1.x');
  repo.git('switch', '--quiet', '--create', 'fix');
  repo.commit('Fix');
  expect((await repo.json('track')).error.hints[0]).toContain('st trunk --add release/1.x');
  await repo.st('trunk', '--add', 'release/1.x');
  await repo.st('track');

  repo.git('switch', '--quiet', '--create', 'feature', 'main');
  repo.commit('Feature');
  repo.git('switch', '--quiet', 'release/1.x');
  repo.git('merge', '--quiet', '--no-edit', 'feature');
  await repo.st('track', 'feature');

  expect(await repo.parents()).toEqual({ feature: 'main', fix: 'release/1.x' });
});

test.each([
  ['a long-lived name', 'release/1.x', ['Ann']],
  ["several people's commits", 'blue', ['Ann', 'Bob']],
])('with no set-up, a branch with %s is not tracked, and no hint says so', async (_, name, authors) => {
  const repo = await scene().withRemote();
  cutRelease(repo, name, authors);

  expect((await repo.json('create', 'fix')).error.hints).toEqual([
    `stack on it with \`st trunk --add ${name}\``,
  ]);
  expect((await repo.json('track')).error.message).toContain('looks like a trunk');
  expect((await repo.json('get', name)).error.message).toContain('looks like a trunk');

  await repo.st('trunk', '--remove', name);
  await repo.st('track');
  await repo.st('submit', '--no-pr');
  expect(repo.origin.git('merge-base', 'main', name)).toBe(repo.head('main'));
});

test('a release branch that was stored as tracked is a trunk by its name', async () => {
  const repo = await scene().withRemote();
  const tip = cutRelease(repo, 'release/1.x');
  storeAsTracked(repo, 'release/1.x');
  await repo.stack('fix');

  await repo.st('sync');
  await repo.st('submit', '--no-pr');

  expect([repo.head('release/1.x'), repo.origin.head('release/1.x'), repo.origin.head('fix^')]).toEqual([
    tip,
    tip,
    tip,
  ]);
});

test('one with another name is neither restacked nor pushed, until it is added', async () => {
  const repo = await scene().withRemote();
  const tip = cutRelease(repo, 'blue', ['Ann', 'Bob']);
  storeAsTracked(repo, 'blue');
  await repo.stack('fix');

  expect((await repo.json('sync')).warnings).toEqual([expect.stringContaining('st trunk --add blue')]);
  expect((await repo.json('submit', '--no-pr')).error.hints[0]).toContain('st trunk --add blue');
  await repo.st('trunk', '--add', 'blue');
  await repo.st('submit', '--no-pr');

  expect([repo.head('blue'), repo.origin.head('blue'), repo.origin.head('fix^')]).toEqual([tip, tip, tip]);
});

test("a colleague's commits on one's own branch stop nothing", async () => {
  const repo = await scene().withRemote().stack('api');
  for (const author of ['Ann', 'Bob']) {
    repo.commit(`Help from ${author}`);
    repo.git('commit', '--quiet', '--amend', '--no-edit', `--author=${author} <${author}@example.com>`);
  }
  repo.commitOn('main', 'Move on');
  repo.git('push', '--quiet', 'origin', 'api', 'main');

  expect(await repo.json('submit', '--no-pr')).toMatchObject({ code: 0, warnings: [] });
  expect(repo.origin.head('api~3')).toBe(repo.head('main'));
});

test("an import from git-town keeps its perennial branches and freezes other people's", async () => {
  const repo = await scene();
  repo.write({
    'git-town.toml': '[branches]\nmain = "main"\nperennials = ["qa"]\nobserved-regex = "^renovate/"\n',
  });
  repo.git('config', 'git-town.perennial-regex', '^rc-\\d');
  repo.git('config', 'git-town.contribution-branches', 'theirs gone');
  for (const name of ['qa', 'rc-1']) repo.git('branch', name);
  for (const [name, parent] of Object.entries({ fix: 'rc-1', 'renovate/x': 'main', theirs: 'qa' })) {
    repo.git('branch', name);
    repo.git('config', `git-town-branch.${name}.parent`, parent);
  }

  const { data } = await repo.json('import');

  expect(data.addedTrunks).toEqual(['qa', 'rc-1']);
  expect(data.branches.map(({ name, parent, frozen }) => [name, parent, frozen])).toEqual([
    ['renovate/x', 'main', true],
    ['theirs', 'qa', true],
    ['fix', 'rc-1', false],
  ]);
  await repo.st('undo');
  expect(await trunksOf(repo)).toEqual(['main']);
});

test("Graphite's further trunks are imported, and a branch that stax fetched is not restacked", async () => {
  const repo = await scene().withRemote();
  const tip = cutRelease(repo, 'theirs');
  storeAsTracked(repo, 'theirs', { sourceRemote: 'origin' });
  repo.git('branch', 'blue', 'main');
  const config = { trunk: 'main', trunks: [{ name: 'main' }, { name: 'blue' }] };
  repo.write({ '.git/.graphite_repo_config': JSON.stringify(config) });

  await repo.st('restack');
  await repo.st('import');

  expect(await trunksOf(repo)).toEqual(['main', 'blue']);
  expect(repo.head('theirs')).toBe(tip);
  await repo.st('unfreeze');
  await repo.st('restack');
  expect(repo.head('theirs^')).toBe(repo.head('main'));
});

test('a rule that protects every branch does not make a trunk of ordinary work', async () => {
  const repo = await scene().withGitLab().stack('api');
  repo.git('push', '--quiet', 'origin', 'api');
  const response = await fetch(`${repo.gitlab.url}/projects/acme%2Fweb%2Fshop/protected_branches`, {
    method: 'POST',
    headers: { 'private-token': 'test-token', 'content-type': 'application/json' },
    body: JSON.stringify({ name: '*', allow_force_push: true }),
  });
  expect(response.status).toBe(201);

  expect((await repo.json('submit')).data.branches).toMatchObject([
    { name: 'api', pr: { action: 'created' } },
  ]);
});

test('a branch from st create is work, whatever its name', async () => {
  const repo = await scene().stack('release/2.0').pushed();

  await repo.st('modify', '-m', 'Prepare 2.0');
  await repo.st('submit', '--no-pr');

  expect(repo.origin.subjects('main..release/2.0')).toEqual(['Prepare 2.0']);
});
