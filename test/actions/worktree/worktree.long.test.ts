import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BINARY, Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';

/** With a tmux socket of its own, so that the user's sessions are never looked at. */
const start = () => scene().also((repo) => (repo.env.TMUX_TMPDIR = repo.world.root));

async function create(repo: Clone, ...args: string[]) {
  const { stdout } = await repo.st('wt', 'create', ...args, '--json');
  return new Clone(JSON.parse(stdout).data.worktrees[0].path, repo.world);
}

test('a new branch gets a worktree and its set-up, and undo takes the branch but not the folder', async () => {
  const repo = await start();
  await repo.st('config', 'set', 'worktree.postCreate', 'printf %s "$ST_BRANCH" > made-for');
  const name = 'pay/$(id);x';
  const before = repo.refs();
  await repo.st('wt', 'create', name, '--dry-run');
  expect([repo.refs(), existsSync(`${repo.dir}-worktrees`)]).toEqual([before, false]);

  const pay = await create(repo, name);
  expect([pay.dir, pay.current(), pay.read('made-for')]).toEqual([
    `${repo.dir}-worktrees/pay-id-x`,
    name,
    name,
  ]);
  expect([repo.current(), await repo.parents()]).toEqual(['main', { [name]: 'main' }]);

  await repo.st('undo');
  expect([repo.refs(), pay.current(), pay.read('made-for')]).toEqual([before, '', name]);
});

test('a committed .st.yml cannot name a command to run', async () => {
  const repo = await start();
  for (const text of ['worktree: { postCreate: touch x }', 'lane: { agent: touch x }']) {
    repo.write({ '.st.yml': text });
    expect(await repo.json('lane', 'api')).toMatchObject({
      code: 5,
      error: { message: expect.stringContaining('runs a command') },
    });
  }
});

test('a stack gets a worktree for each branch, and restack holds back the one with edits', async () => {
  const repo = await start().stack('api', 'ui');
  repo.git('switch', '--quiet', 'main');
  const api = await create(repo, 'api', '--stack');
  const ui = new Clone((await repo.json('wt', 'go', 'ui')).data.path, repo.world);
  ui.write({ 'ui.txt': 'edited' });
  repo.commit('News', { news: 'news' });

  expect((await repo.run('wt', 'restack')).code).toBe(9);

  expect([api.read('news'), ui.read('news'), ui.read('ui.txt')]).toEqual(['news', null, 'edited']);
  const { worktrees } = (await repo.json('wt', 'list')).data;
  expect(worktrees.map(({ branch, dirty }) => [branch, dirty])).toEqual([
    ['main', false],
    ['api', false],
    ['ui', true],
  ]);
});

test('a landed worktree with an ignored file goes only by --force', async () => {
  const repo = await start().commit('Ignore', { '.gitignore': '.env\n' }).withRemote();
  const [api, ui, fresh, gone] = [
    await create(repo, 'api'),
    await create(repo, 'ui'),
    await create(repo, 'fresh'),
    await create(repo, 'gone'),
  ];
  api.commit('Add api');
  ui.commit('Add ui');
  api.write({ '.env': 'secret' });
  rmSync(gone.dir, { recursive: true });
  repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'api');
  repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'ui');
  repo.git('push', '--quiet');
  await repo.st('sync');

  const { data } = await repo.json('wt', 'cleanup', '--yes');
  expect(data).toMatchObject({ removed: [{ branch: 'ui' }], kept: [{ branch: 'api' }], pruned: [gone.dir] });
  expect(await repo.json('wt', 'remove', 'api', '--yes')).toMatchObject({
    code: 9,
    error: { details: { unsaved: ['.env'] } },
  });
  await repo.st('wt', 'remove', 'api', '--force', '--dry-run');
  expect([api.read('.env'), existsSync(ui.dir), existsSync(fresh.dir)]).toEqual(['secret', false, true]);

  await repo.st('wt', 'remove', 'api', '--force');
  expect([existsSync(api.dir), repo.branches().includes('api')]).toEqual([false, true]);
});

test('submodules are as in the source, and commits that only the worktree has keep it', async () => {
  const repo = await start().withRemote();
  repo.git('config', '--global', 'protocol.file.allow', 'always');
  for (const name of ['used', 'unused']) repo.git('submodule', '--quiet', 'add', repo.origin.dir, name);
  repo.git('commit', '--quiet', '-m', 'Add submodules');
  repo.git('submodule', '--quiet', 'deinit', 'unused');

  const api = await create(repo, 'api');
  expect(['used', 'unused'].map((name) => existsSync(api.path(`${name}/.git`)))).toEqual([true, false]);
  await repo.st('wt', 'remove', 'api', '--dry-run');

  const inner = new Clone(api.path('used'), repo.world);
  inner.commit('Only here');
  api.git('switch', '--quiet', '--detach');
  api.git('commit', '--quiet', '-am', 'On no branch');
  expect((await repo.json('wt', 'remove', 'api')).error.details.unsaved).toEqual([
    `commit ${api.head().slice(0, 7)}`,
    `commit ${inner.head().slice(0, 7)} in used`,
  ]);
});

for (const [shell, setUp] of Object.entries({
  bash: 'eval "$(st shell-setup bash)"',
  zsh: 'eval "$(st shell-setup zsh)"',
  fish: 'st shell-setup fish | source',
})) {
  test.skipIf(spawnSync(shell, ['--version']).error)(`go changes directory in ${shell}`, async () => {
    const repo = await start();
    const { root } = repo.world;
    const api = await create(repo, 'api', '--path', join(root, `it's $(a) *folder`));
    writeFileSync(join(root, 'st'), `#!/bin/sh\nexec "${process.execPath}" "${BINARY}" "$@"\n`, {
      mode: 0o755,
    });
    const script = `${setUp}; st wt go nowhere || echo refused; st wt go api -q && pwd`;
    const env = { ...repo.env, PATH: `${root}:${repo.env.PATH}` };

    expect(execFileSync(shell, ['-c', script], { cwd: repo.dir, env, stdio: 'pipe' }).toString()).toBe(
      `refused\n${api.dir}\n`,
    );
  });
}

test('a worktree that is made through a link has one path from the start, as its lane is named by it', async () => {
  const repo = await start();
  const link = join(repo.world.root, 'link');
  symlinkSync(repo.world.root, link);
  await repo.st('config', 'set', 'worktree.root', join(link, 'trees'));

  const made = [await create(repo, 'api'), await create(repo, 'ui', '--path', join(link, 'ui'))];

  expect(made.map(({ dir }) => dir)).toEqual([
    join(repo.world.root, 'trees/api'),
    join(repo.world.root, 'ui'),
  ]);
  expect((await create(repo, 'api')).dir).toBe(made[0].dir);
});

test('cleanup keeps the record of a deleted worktree that alone holds a commit', async () => {
  const repo = await scene().stack('api');
  const gone = repo.worktree('main');
  gone.git('switch', '--quiet', '--detach');
  gone.commit('Only here');
  const commit = gone.head();
  rmSync(gone.dir, { recursive: true });

  const { data } = await repo.json('wt', 'cleanup', '--yes');

  expect(data).toMatchObject({ pruned: [], kept: [{ path: gone.dir }] });
  expect(repo.git('rev-list', '--all')).toContain(commit);
});
