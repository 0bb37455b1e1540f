import { expect, test } from 'vitest';
import { plainStack, summary, writeGraphiteDatabase, writeJson, writeJsonRef } from './foreign.js';

const URL = 'https://github.com/acme/shop/pull/12';

test("Graphite's database wins over the refs that it left behind, in the built program", async () => {
  const repo = await plainStack();
  await writeGraphiteDatabase(repo, [
    ['main'],
    ['api', 'main', repo.head('main'), 'frozen'],
    ['ui.v2', 'api', repo.head('api')],
  ]);
  writeJson(repo, '.git/.graphite_pr_info', {
    prInfos: [
      { headRefName: 'api', prNumber: 11, state: 'OPEN' },
      { headRefName: 'api', prNumber: 3, state: 'CLOSED' },
    ],
  });
  writeJsonRef(repo, 'refs/branch-metadata/ui.v2', { parentBranchName: 'main' });
  const database = repo.git('hash-object', '.git/.graphite_metadata.db');

  const { stdout } = await repo.binary('import', '--json');

  expect(summary(JSON.parse(stdout))).toEqual(['api on main, #11 open, frozen', 'ui.v2 on api']);
  expect(repo.git('hash-object', '.git/.graphite_metadata.db')).toBe(database);
});

test("an old Graphite's refs stay as they are, and its trunk is taken until the import is undone", async () => {
  const repo = await plainStack();
  writeJson(repo, '.git/.graphite_repo_config', { trunk: 'api' });
  writeJsonRef(repo, 'refs/branch-metadata/ui.v2', { parentBranchName: 'api', prInfo: { number: 12 } });
  const before = repo.refs();

  expect((await repo.st('import')).stdout).toContain('Set trunk to api');

  const listed = await repo.json('ls');
  expect([listed.data.trunk, ...summary(listed)]).toEqual(['api', 'ui.v2 on api, #12 open']);
  expect(repo.refs()).toMatchObject(before);
  await repo.st('undo');
  expect(repo.refs()).toEqual(before);
  expect((await repo.json('ls')).data.trunk).toBe('main');
});

test('av, with a parent in the old form', async () => {
  const repo = await plainStack();
  writeJson(repo, '.git/av/av.db', {
    branches: {
      api: { parent: null },
      'ui.v2': {
        parent: { name: 'api', head: repo.head('api') },
        pullRequest: { number: 12, permalink: URL },
      },
    },
  });

  const imported = await repo.json('import');

  expect(summary(imported)).toEqual(['api on main', 'ui.v2 on api, #12 open']);
  expect(imported.data.branches[1].pr.url).toBe(URL);
});

test("gh-stack, from another worktree's file, where a merged branch is no parent", async () => {
  const repo = await plainStack();
  repo.worktree('api');
  const branches = [
    { branch: 'api', head: repo.head('api'), pullRequest: { number: 11, merged: true } },
    { branch: 'ui.v2', pullRequest: { number: 12 } },
  ];
  const file = '.git/worktrees/worktree-api/gh-stack';
  writeJson(repo, file, { schemaVersion: 2 });
  expect((await repo.json('import')).error.message).toContain('format version 2');
  writeJson(repo, file, { schemaVersion: 1, stacks: [{ trunk: { branch: 'main' }, branches }] });

  const imported = await repo.json('import');

  expect(summary(imported)).toEqual(['api on main, #11 merged', 'ui.v2 on main, #12 open']);
  expect(imported.data.branches[1].base).toBe(repo.head('api'));
});

test('git-spice, linking only GitHub pull requests, and keeping a branch’s name on the remote', async () => {
  const repo = await plainStack();
  for (const name of ['team/docs', 'lab', 'renamed']) repo.git('branch', name);
  const onUi = { base: { name: 'ui.v2', hash: repo.head() } };
  const files = {
    version: 2,
    repo: { trunk: 'main' },
    'branches/api': { base: { name: 'main' }, change: { github: { pr: 11 } } },
    'branches/ui.v2': { base: { name: 'api' }, change: { github: { pr: { number: 12 } } } },
    'branches/team/docs': onUi,
    'branches/lab': { ...onUi, change: { gitlab: { mr: { number: 13 } } } },
    'branches/renamed': { ...onUi, upstream: { branch: 'older' }, change: { github: { pr: 14 } } },
  };
  const contents = Object.entries(files).map(
    ([path, value]) => `M 644 inline ${path}\ndata <<END\n${JSON.stringify(value)}\nEND\n`,
  );
  const header = 'commit refs/spice/data\ncommitter Tool <tool@example.com> 0 +0000\ndata 0\n';
  repo.pipe(header + contents.join(''), 'fast-import', '--quiet');

  const imported = await repo.json('import');

  expect(summary(imported)).toEqual([
    'api on main, #11 open',
    'ui.v2 on api, #12 open',
    'lab on ui.v2',
    'renamed on ui.v2, #14 open',
    'team/docs on ui.v2',
  ]);
  expect(repo.metadata('renamed')).toMatchObject({ remoteBranchName: 'older', prInfo: { number: 14 } });
});

test('git-town, whose trunk is only in TOML and is one that Stitch could not guess', async () => {
  const repo = await plainStack();
  repo.git('branch', '--move', 'main', 'develop');
  repo.write({ '.git-branches.toml': '[branches]\nmain = "develop"\n' });
  repo.git('config', 'git-town-branch.api.parent', 'develop');
  repo.git('config', 'git-town-branch.ui.v2.parent', 'api');
  repo.git('config', 'git-town-branch.ui.v2.branchtype', 'parked');

  await repo.st('import');

  const listed = await repo.json('ls');
  expect([listed.data.trunk, ...summary(listed)]).toEqual([
    'develop',
    'api on develop',
    'ui.v2 on api, frozen',
  ]);
});

test('stackit, with scopes as tickets and without its anchors', async () => {
  const repo = await plainStack();
  repo.git('branch', 'anchor', 'main');
  for (const name of ['docs', 'odd']) repo.git('branch', name);
  const records = {
    anchor: { parentBranchName: 'main', branchType: 'worktree-anchor', scope: 'SHOP-7' },
    api: { parentBranchName: 'anchor', prInfo: { number: 11, state: 'OPEN' } },
    'ui.v2': { parentBranchName: 'api' },
    docs: { parentBranchName: 'ui.v2', scope: 'none' },
    odd: { parentBranchName: 'ui.v2', scope: 'two words' },
  };
  for (const [name, record] of Object.entries(records))
    writeJsonRef(repo, `refs/stackit/metadata/${name}`, record);
  writeJsonRef(repo, 'refs/stackit/local-metadata/docs', { frozen: true });

  const imported = await repo.json('import');

  expect(summary(imported)).toEqual([
    'api on main, #11 open, SHOP-7',
    'ui.v2 on api, SHOP-7',
    'docs on ui.v2, frozen',
    'odd on ui.v2',
  ]);
  expect(imported.warnings).toEqual([expect.stringContaining('"two words" is not a ticket id')]);
});

test("ezstack, from a linked worktree, where a colleague's branch is not taken for trunk", async () => {
  const repo = await plainStack();
  const own = {
    stacks: { one: { root: 'api', root_pr_url: URL.replace('12', '11'), tree: { 'ui.v2': {} } } },
    branches: { 'ui.v2': { pr_url: URL, pr_state: 'DRAFT' } },
  };
  writeJson(repo, '../home/.ezstack/stacks.json', {
    version: 5,
    repos: { '/elsewhere': {}, [repo.dir]: own },
  });

  const imported = await repo.worktree('api').json('import');

  expect([imported.data.trunk, ...summary(imported)]).toEqual(['main', 'ui.v2 on api, #12 open']);
  expect(imported.data.branches[0].pr.draft).toBe(true);
});
