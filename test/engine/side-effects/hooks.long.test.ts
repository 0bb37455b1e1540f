import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

/** Has each hook log its name and `detail`. The result reads the log and empties it. */
function listen(repo, names: string[], detail = '$*') {
  for (const name of names) repo.hook(name, `echo "${name} ${detail}" >> '${repo.world.root}/heard'`);
  return () => {
    const heard = repo.read('../heard') ?? '';
    repo.write({ '../heard': '' });
    return heard.split('\n').filter(Boolean);
  };
}

function pushNews(repo) {
  const colleague = repo.clone();
  colleague.commit('News');
  colleague.git('push', '--quiet');
}

const PULLED = '$* in $PWD: $(git diff --name-only ORIG_HEAD HEAD | xargs)';
const message = (repo, revision) => repo.git('log', '-1', '--format=%B', revision);

test('sync on trunk runs post-merge as git pull does, and only when trunk moves', async () => {
  const repo = await scene().withRemote().also(pushNews);
  const heard = listen(repo, ['post-merge', 'post-checkout', 'post-rewrite'], PULLED);
  await repo.st('sync', '--dry-run');
  await repo.st('sync');
  await repo.st('sync');
  const bySync = heard();

  repo.git('reset', '--hard', 'HEAD~');
  repo.git('pull');
  expect(bySync).toEqual(heard());
  expect(bySync).toEqual([`post-merge 0 in ${repo.dir}: News.txt`]);
});

test('sync runs post-merge in each worktree whose branch it moves, with the hooks of that worktree', async () => {
  const repo = await scene().withRemote().stack('api').also(pushNews);
  const trunk = repo.worktree('main');
  repo.git('config', 'core.hooksPath', '.hooks');
  repo.write({ '.git/info/exclude': '.hooks\n' });
  const heard = listen(trunk, ['post-merge'], PULLED);
  await repo.st('sync');
  expect(heard()).toEqual([`post-merge 0 in ${trunk.dir}: News.txt`]);
});

test('merge --local and get run post-merge', async () => {
  const repo = await scene().stack('api').submitted();
  const colleague = repo.clone();
  await colleague.st('get', 'api');
  repo.commit('More');
  await repo.st('submit');
  const heard = listen(colleague, ['post-merge'], PULLED);
  await colleague.st('get', 'api');
  expect(heard()).toEqual([`post-merge 0 in ${colleague.dir}: More.txt`]);

  colleague.git('switch', 'main');
  await colleague.st('merge', '--local', 'api');
  expect(heard()).toEqual([`post-merge 0 in ${colleague.dir}: More.txt api.txt`]);
});

test('post-checkout hears of every switch, as from git switch, and of no restack', async () => {
  const repo = await scene().stack('api', 'ui');
  const [api, ui] = [repo.head('api'), repo.head('ui')];
  const heard = listen(repo, ['post-checkout', 'post-merge']);
  repo.git('switch', 'api');
  repo.git('switch', 'ui');
  const byGit = heard();

  await repo.st('delete', '--force');
  await repo.st('undo');
  expect(heard()).toEqual(byGit);
  expect(byGit[0]).toBe(`post-checkout ${ui} ${api} 1`);

  repo.commitOn('main', 'News');
  heard();
  await repo.st('restack');
  expect(heard()).toEqual([]);
});

test('a create whose commit is refused tells post-checkout of both switches', async () => {
  const repo = await scene();
  const heard = listen(repo, ['post-checkout', 'pre-commit'], 'on $(git branch --show-current)');
  repo.hook('commit-msg', 'exit 1');
  repo.write({ 'api.txt': 'api\n' });
  await repo.run('create', 'api', '-am', 'Add api');
  expect(heard()).toEqual(['post-checkout on api', 'pre-commit on api', 'post-checkout on main']);
});

test('pre-rebase is asked as by git rebase --onto, without the lock, and can refuse', async () => {
  const repo = await scene().stack('api', 'ui');
  const bases = [repo.head('main'), repo.head('api')];
  repo.commitOn('main', 'News');
  const before = repo.refs();
  repo.hook(
    'pre-rebase',
    'echo "$*" $(ls .git/st | grep -x lock) >> ../asked; [ $2 = api ] || { echo not $2; exit 1; }',
  );

  await repo.st('restack', '--dry-run');
  const refused = await repo.run('restack');
  expect([refused.code, repo.refs()]).toEqual([9, before]);
  expect(refused.stderr).toMatch(/not ui[^]*Nothing was changed[^]*--no-verify/);
  expect(() => repo.git('rebase', '--onto', 'main', bases[1], 'ui')).toThrow();
  await repo.st('restack', '--no-verify');

  expect(repo.read('../asked')).toBe(`${bases[0]} api\n${bases[1]} ui\n${bases[1]} ui\n`);
  expect(repo.subjects('ui')).toContain('News');
});

test('a refusal after a conflict leaves the pause, and its hint finishes it', async () => {
  const repo = await scene().stack('api', 'ui');
  repo.commitOn('main', 'Clash', { 'api.txt': 'main\n' });
  repo.hook('pre-rebase', '[ $2 = api ]');
  expect((await repo.run('restack')).code).toBe(3);
  repo.write({ 'api.txt': 'both\n' });
  expect((await repo.run('continue', '-a')).stderr).toContain('st continue --no-verify');
  await repo.st('continue', '--no-verify');
  expect([repo.current(), repo.subjects('main..ui')]).toEqual(['ui', ['Add ui', 'Add api']]);
});

test('a commit that is made while a hook runs is kept, and the plan is refused', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'News');
  repo.hook('pre-rebase', 'git commit --quiet --allow-empty --message Meanwhile');
  const refused = await repo.run('restack');
  expect([refused.code, refused.stderr]).toEqual([9, expect.stringContaining('while a hook was running')]);
  expect([repo.subjects('main..api'), repo.status()]).toEqual([['Meanwhile', 'Add api'], []]);
});

test('modify --into runs the hooks of git commit --amend, then those of a rebase', async () => {
  const repo = await scene().stack('api', 'ui');
  const [api, ui] = [repo.head('api'), repo.head('ui')];
  const names = ['pre-commit', 'prepare-commit-msg', 'commit-msg', 'post-commit'];
  const heard = listen(repo, names, '$2');
  repo.hook('post-rewrite', 'sed "s/^/post-rewrite $1 /" >> ../heard');
  repo.write({ 'api.txt': 'better\n' });
  await repo.st('modify', '--into', 'api', '-am', 'Better');
  const byStitch = heard();
  expect(byStitch.slice(4)).toEqual([
    `post-rewrite amend ${api} ${repo.head('api')}`,
    `post-rewrite rebase ${ui} ${repo.head('ui')}`,
  ]);

  repo.git('commit', '--amend', '-m', 'Other');
  expect(byStitch.slice(0, 4)).toEqual(heard().slice(0, 4));
});

test.each(['modify --into api', 'absorb'])('pre-commit can refuse or tidy what %s takes', async (line) => {
  const repo = await scene().stack('api', 'ui');
  const before = repo.refs();
  repo.write({ 'api.txt': 'untidy\n' });
  repo.hook('pre-commit', '! git diff --cached | grep untidy');
  const refused = await repo.run(...line.split(' '), '-a');
  expect([refused.code, repo.refs(), repo.status()]).toEqual([1, before, [' M api.txt']]);
  await repo.st(...line.split(' '), '-a', '--no-verify');

  repo.hook('pre-commit', 'echo tidy > api.txt; git add api.txt');
  repo.write({ 'api.txt': 'worse\n' });
  repo.git('add', 'api.txt');
  await repo.st(...line.split(' '));
  expect([repo.git('show', 'api:api.txt'), repo.status()]).toEqual(['tidy', []]);
});

test.each([
  ['squash -m Joined', 'api'],
  ['squash', 'api'],
  ['split --hunk --pick 1=first', 'first'],
  ['merge --local --method squash', 'main'],
  ['merge --local --method merge', 'main'],
])('commit-msg can refuse or edit the message of %s', async (line, branch) => {
  const repo = await scene().stack('api').commit('More');
  const [args, before] = [line.split(' '), repo.refs()];
  repo.hook('commit-msg', 'echo no ticket; exit 1');
  await repo.st(...args, '--dry-run');
  const refused = await repo.run(...args);
  expect([refused.code, refused.stderr, repo.refs()]).toEqual([
    1,
    expect.stringContaining('no ticket'),
    before,
  ]);

  repo.hook('prepare-commit-msg', 'printf "\\nPrepared  \\n\\n" >> "$1"');
  await repo.st(...args, '--no-verify');
  expect(message(repo, branch)).toMatch(/\n\nPrepared$/);
  await repo.st('undo');
  repo.hook('commit-msg', 'echo Checked >> "$1"');
  await repo.st(...args);
  expect(message(repo, branch)).toMatch(/\n\nPrepared\n\nChecked$/);
});

test('post-rewrite names a commit once when one command rewrites it twice', async () => {
  const repo = await scene().stack('api').commit('More');
  const own = [repo.head('api~'), repo.head('api')];
  repo.hook('post-rewrite', 'cat >> ../heard');
  // Within the same second, a copy could be the very same commit.
  repo.env.GIT_COMMITTER_DATE = '2030-01-01T00:00:00Z';
  await repo.st('split', '--file', 'More.txt=more', '--siblings');
  expect(repo.read('../heard').trim().split('\n').sort()).toEqual(
    [`${own[0]} ${repo.head('api')}`, `${own[1]} ${repo.head('more')}`].sort(),
  );
});

const knowsConfigHooks = execFileSync('git', ['help', '--config']).includes('hook.<friendly-name>.event');

test('hooks that are defined in config run if git runs them, beside those in the folder', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'News');
  const heard = listen(repo, ['post-rewrite'], '$(wc -l | xargs)');
  repo.git('config', 'hook.log.command', 'echo config $(wc -l) >> ../heard; true');
  for (const event of ['pre-rebase', 'post-rewrite']) repo.git('config', '--add', 'hook.log.event', event);
  await repo.st('restack');
  expect(heard()).toEqual([...(knowsConfigHooks ? ['config 0', 'config 1'] : []), 'post-rewrite 1']);
});

test('with no hook or setting, git is asked about them at most once', async () => {
  const repo = await scene().stack('api');
  repo.commitOn('main', 'News');
  for (const line of ['restack', 'create ui', 'undo', 'modify -m Reworded']) {
    const { stderr } = await repo.st(...line.split(' '), '--verbose');
    const asked = stderr.match(/\bgit (var|config|hook|notes)\b/g) ?? [];
    expect(asked).toEqual(line.startsWith('modify') ? [] : ['git var']);
  }
});
