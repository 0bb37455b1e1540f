import { expect, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';
import { denyingRemote, mergeStrategy, ownDiff, squashOnRemote } from '../../support/no-force.js';

const parentsOf = (repo: Clone, commit: string) => repo.git('rev-parse', `${commit}^@`).split('\n');

/** `ui` and main have both changed page.txt. */
const conflicting = () =>
  scene()
    .commit('Add a page', { 'page.txt': 'old\n' })
    .also(mergeStrategy)
    .also((repo) => repo.branch('ui', { 'page.txt': 'ui\n' }))
    .also((repo) => repo.commit('Polish', { 'page.txt': 'ui, polished\n' }))
    .stack('docs')
    .also((repo) => repo.commitOn('main', 'Change the page', { 'page.txt': 'main\n' }));

test('a restack merges each parent in, and lists only the commits that were written for a branch', async () => {
  const repo = await scene().also(mergeStrategy).stack('api', 'ui');
  repo.commitOn('main', 'Move on');
  const [api, ui] = [repo.head('api'), repo.head('ui')];

  await repo.st('restack', '--dry-run');
  expect(repo.head('api')).toBe(api);
  await repo.st('restack');

  expect(parentsOf(repo, 'api')).toEqual([api, repo.head('main')]);
  expect(parentsOf(repo, 'ui')).toEqual([ui, repo.head('api')]);
  expect(repo.subjects('ui^!')).toEqual(["Merge branch 'api' into ui"]);
  const { branches } = (await repo.json('log')).data;
  expect(branches.map(({ ahead, commits }) => [ahead, commits.map(({ subject }) => subject)])).toEqual([
    [1, ['Add api']],
    [1, ['Add ui']],
  ]);
  await repo.st('undo');
  expect([repo.head('api'), repo.head('ui')]).toEqual([api, ui]);
});

test('a merge runs the hooks of a git merge, and not those of a rebase', async () => {
  const repo = await scene().also(mergeStrategy).stack('api');
  repo.commitOn('main', 'Move on');
  for (const name of ['pre-rebase', 'post-rewrite', 'post-commit', 'post-merge'])
    repo.hook(name, `echo ${name} >> .git/ran`);
  repo.hook('commit-msg', 'printf "\\nChange-Id: 1\\n" >> "$1"');

  await repo.st('restack');

  expect(repo.read('.git/ran')).toBe('post-merge\n');
  expect(repo.git('log', '-1', '--format=%b')).toBe('Change-Id: 1');
});

test('a conflict is resolved once, and ends in a merge on top of the commits that were there', async () => {
  const repo = await conflicting();
  const before = repo.refs();
  expect((await repo.run('restack')).code).toBe(3);
  await repo.st('abort');
  expect(repo.refs()).toEqual(before);

  expect((await repo.run('restack')).code).toBe(3);
  repo.write({ 'page.txt': 'both\n' });
  await repo.st('continue', '-a');

  expect(parentsOf(repo, 'ui')).toEqual([before['refs/heads/ui'], repo.head('main')]);
  expect([repo.current(), repo.read('page.txt'), repo.status()]).toEqual(['docs', 'both\n', []]);
  repo.commitOn('main', 'Move on');
  await repo.st('restack');
  expect(repo.read('page.txt')).toBe('both\n');
});

test('a conflict that is finished with plain git still ends in a merge', async () => {
  const repo = await conflicting();
  const ui = repo.head('ui');
  await repo.run('restack');
  repo.write({ 'page.txt': 'both\n' });
  repo.git('add', 'page.txt');
  repo.git('-c', 'core.editor=true', 'rebase', '--continue');

  await repo.st('restack');

  expect(parentsOf(repo, 'ui')).toEqual([ui, repo.head('main')]);
});

test("after a squash, none of the parent's old lines come back, and the strategy can go back to rebase", async () => {
  const repo = await scene().also(mergeStrategy).also(denyingRemote);
  await repo.branch('api', { 'api.txt': 'first\n', 'scratch.txt': 'notes\n' });
  await repo.stack('ui');
  await repo.st('submit', '--no-pr');
  repo.commitOn('api', 'Rework', { 'api.txt': 'second\n', 'scratch.txt': null });
  await repo.st('submit', '--no-pr', '--only', '--branch', 'api');
  squashOnRemote(repo, 'api');

  const { stderr } = await repo.st('sync');
  await repo.st('submit', '--no-pr');

  expect(stderr).not.toContain('no longer has');
  expect([repo.read('api.txt'), repo.read('scratch.txt')]).toEqual(['second\n', null]);
  expect(ownDiff(repo.origin, 'main', 'ui')).toEqual(['ui.txt']);
  expect((await repo.json('ls')).data.branches).toMatchObject([{ ahead: 1, needsRestack: false }]);
  repo.commit('Polish');
  const [{ commits }] = (await repo.json('range-diff')).data.branches;
  expect(commits.map(({ subject }) => subject)).toEqual(['Add ui', 'Polish']);
  repo.git('reset', '--quiet', '--hard', 'HEAD~');

  await repo.st('config', 'set', 'restack.strategy', 'rebase');
  repo.commitOn('main', 'Move on');
  await repo.st('restack');
  expect(repo.subjects('main..ui')).toEqual(['Add ui']);
  expect(ownDiff(repo, 'main', 'ui')).toEqual(['ui.txt']);
});

test('a pushed commit that the parent has dropped is named when the merge takes its change out', async () => {
  const repo = await scene().also(mergeStrategy).stack('api').commit('Try this').stack('ui').pushed();
  repo.git('branch', '--force', 'api', 'api~');

  const { stderr } = await repo.st('restack');

  expect(stderr).toMatch(/ui no longer has \w+ Try this/);
  expect(ownDiff(repo, 'api', 'ui')).toEqual(['ui.txt']);
});

test('the version of a parent that was amended before any push stays out of the history above it', async () => {
  const repo = await scene().also(mergeStrategy).stack('api', 'ui').pushed();
  repo.git('switch', '--quiet', 'api');
  repo.write({ 'key.txt': 'secret\n' });
  await repo.st('modify', '-a', '--commit', '-m', 'Add a key');
  const secret = repo.head();

  repo.write({ 'key.txt': 'from the vault\n' });
  expect((await repo.json('modify', '-a')).data.amended).toBe(true);

  expect(repo.git('rev-list', 'ui')).not.toContain(secret);
  expect(parentsOf(repo, 'ui')).toEqual([repo.origin.head('ui'), repo.head('api')]);
});

test.each([
  'GH006: Protected branch update failed for refs/heads/api. Cannot force-push to this branch',
  'GitLab: You are not allowed to force push code to a protected branch on this project.',
])('a push that is refused with "%s" names the setting', async (words) => {
  const repo = await scene().stack('api').pushed();
  repo.origin.hook('pre-receive', `echo '${words}'; exit 1`);
  await repo.st('modify', '-m', 'Reword');

  expect((await repo.run('submit', '--no-pr')).stderr).toContain('st config set restack.strategy merge');
});

test('a merge is signed when git is set to sign', async () => {
  const repo = await scene().also(mergeStrategy).stack('api');
  repo.commitOn('main', 'Move on');
  repo.hook('signer', `cat >/dev/null; printf '\\n[GNUPG:] SIG_CREATED \\n' >&2; echo SIGNED`);
  repo.git('config', 'gpg.program', repo.path('.git/hooks/signer'));
  repo.git('config', 'commit.gpgSign', 'true');

  await repo.st('restack');

  expect(repo.git('cat-file', 'commit', 'api')).toContain('SIGNED');
  expect(parentsOf(repo, 'api')).toHaveLength(2);
});

test("a squashed parent's commits are not the branch's own after trunk was merged in by hand", async () => {
  const repo = await scene().also(mergeStrategy).stack('api', 'ui').pushed();
  squashOnRemote(repo, 'api');
  repo.git('pull', '--quiet', '--no-rebase', '--no-edit', 'origin', 'main');
  const merged = repo.head();

  await repo.st('sync');

  expect(parentsOf(repo, 'ui')[0]).toBe(merged);
  expect((await repo.json('ls')).data.branches).toMatchObject([
    { name: 'ui', ahead: 1, needsRestack: false },
  ]);
});
