import { chmodSync, lstatSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';

const settings = (repo) => repo.git('config', '--local', '-z', '--list').split('\0').sort();
const reflog = (repo, branch) =>
  repo.git('log', '-g', '--date=raw', '--format=%H %gn %gs', branch).split('\n');

async function described(...names: string[]) {
  const repo = await scene()
    .stack(...names)
    .pushed();
  for (const name of names) repo.git('config', `branch.${name}.description`, `Für ${name}; "x"\n[core]\n# à`);
  return repo;
}

test.each(['server', 'team/api', 'ü"b'])(
  'rename to %s carries settings and reflog as git branch -m does',
  async (name) => {
    const repo = await described('api');
    await repo.st('modify', '-m', 'Add the API');
    const [before, logged] = [settings(repo), reflog(repo, 'api')];
    repo.git('branch', '-m', 'api', name);
    const byGit = settings(repo);
    repo.git('branch', '-m', name, 'api');
    repo.hook('post-checkout', 'echo ran > ../switched');

    await repo.st('rename', name);
    expect(settings(repo)).toEqual(byGit);
    expect(reflog(repo, name).slice(-logged.length)).toEqual(logged);

    await repo.st('undo');
    expect(settings(repo)).toEqual(before);
    expect(reflog(repo, 'api').slice(-logged.length)).toEqual(logged);
    await repo.st('redo');
    expect(settings(repo)).toEqual(byGit);
    expect(repo.read('../switched')).toBeNull();
  },
);

test('the next submit of a renamed branch pushes to its old name, and keeps that upstream', async () => {
  const repo = await described('api');
  await repo.st('rename', 'server');
  await repo.st('submit', '--no-pr');
  expect(repo.origin.branches()).toEqual(['api', 'main']);
  expect(repo.git('config', '--get-all', 'branch.server.merge')).toBe('refs/heads/api');
});

test('rename --push leaves the new name as the upstream', async () => {
  const repo = await described('api');
  await repo.st('rename', 'server', '--push');
  expect(repo.git('rev-parse', '--abbrev-ref', '@{upstream}')).toBe('origin/server');
});

test.each([
  ['delete ui', 'ui'],
  ['fold', 'ui'],
  ['merge --local api', 'api'],
])('%s removes the section as git branch -D does, and undo brings it back', async (line, gone) => {
  const repo = await described('api', 'ui');
  const before = settings(repo);
  const without = before.filter((entry) => !entry.startsWith(`branch.${gone}.`));
  expect(before.length - without.length).toBe(3);

  await repo.st(...line.split(' '));
  expect(settings(repo)).toEqual(without);
  await repo.st('undo');
  expect(settings(repo)).toEqual(before);
  await repo.st('redo');
  expect(settings(repo)).toEqual(without);
});

test('undo of create takes the settings that the branch has gained, and redo returns them', async () => {
  const repo = await scene().stack('api');
  const before = settings(repo);
  repo.git('config', 'branch.api.description', 'Added later');
  await repo.st('undo');
  expect(settings(repo)).toEqual(before);
  await repo.st('redo');
  expect(repo.git('config', 'branch.api.description')).toBe('Added later');
});

test('abort returns the settings of a branch that the paused command deleted', async () => {
  const repo = await described('api');
  await repo.branch('ui', { 'api.txt': 'changed\n' });
  const before = settings(repo);
  expect((await repo.run('delete', 'api')).code).toBe(3);
  expect(settings(repo)).not.toEqual(before);
  await repo.st('abort');
  expect(settings(repo)).toEqual(before);
});

test('the rest of a config file stays byte for byte, behind its link and with its mode', async () => {
  const repo = await scene().stack('api');
  const rest = `${repo.read('.git/config')}; [branch "api"]\n[alias]\n\tx = one \\\n[branch "api"] two\n`;
  const last = '[branch "API"]\n\tremote = other\n';
  repo.write({
    '.git/config': `${rest}[Branch "api"] remote = ";]" # why\r\n${last}[branch "api"]\n\trebase`,
  });
  const before = settings(repo);
  renameSync(repo.path('.git/config'), repo.path('../config'));
  symlinkSync(repo.path('../config'), repo.path('.git/config'));
  chmodSync(repo.path('../config'), 0o640);

  await repo.st('delete', 'api', '--force');
  expect(repo.read('../config')).toBe(rest + last);
  expect(lstatSync(repo.path('.git/config')).isSymbolicLink()).toBe(true);
  expect(statSync(repo.path('../config')).mode & 0o777).toBe(0o640);
  await repo.st('undo');
  expect(settings(repo)).toEqual(before);
});

test('a rename that cannot have the config file, or the refs, changes nothing', async () => {
  const repo = await described('api');
  const before = [repo.refs(), settings(repo)];
  repo.write({ '.git/config.lock': '' });
  const locked = await repo.run('rename', 'server');
  expect([locked.code, locked.stderr]).toEqual([8, expect.stringContaining('config.lock')]);

  repo.write({ '.git/config.lock': null });
  repo.hook('reference-transaction', '! grep -q " refs/heads/server$"');
  expect((await repo.run('rename', 'server')).code).not.toBe(0);
  expect([repo.refs(), settings(repo)]).toEqual(before);
});

test.each([
  [[], 'rename server', 'server'],
  [['delete', 'api'], 'undo', 'api'],
])('a kill as the refs move loses no setting: %j, then %s', async (first, line, branch) => {
  const repo = await described('api');
  const description = repo.git('config', 'branch.api.description');
  if (first.length > 0) await repo.st(...first);
  const point = stall(repo);
  repo.hook(
    'reference-transaction',
    `if [ $1 = committed ] && grep -q ' refs/heads/'; then ${point.script}; fi`,
  );

  await (await point.reach(...line.split(' '))).signal('SIGKILL');
  await repo.st('ls');

  expect(repo.branches()).toContain(branch);
  expect(repo.git('config', `branch.${branch}.description`)).toBe(description);
});
