import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test("get rebuilds a colleague's stack in one operation, follows their amend, and never overwrites local work", async () => {
  const author = await scene()
    .stack('api', 'ui', 'docs')
    .also((repo) => repo.st('ticket', 'link', 'ENG-7', '--stack'))
    .submitted();
  const repo = author.clone();
  const before = repo.refs();

  expect((await repo.json('get', '2', '--downstack', '--dry-run')).data.branches).toMatchObject([
    { branch: 'api' },
    { branch: 'ui' },
  ]);
  expect(repo.refs()).toEqual(before);
  await repo.st('checkout', '2');
  await repo.st('undo');
  expect([repo.refs(), repo.current()]).toEqual([before, 'main']);

  const { url } = author.metadata('ui').prInfo;
  expect(await repo.json('checkout', url.replace('acme/shop', 'acme/other'))).toMatchObject({ code: 5 });
  await repo.st('checkout', `${url}/files`);
  expect([repo.current(), repo.read('ui.txt')]).toEqual(['ui', 'ui\n']);
  for (const branch of ['api', 'ui', 'docs']) expect(repo.metadata(branch)).toEqual(author.metadata(branch));

  author.write({ 'docs.txt': 'better\n' });
  await author.st('modify', '-a');
  await author.st('submit');
  repo.commit('Mine');
  const { data } = await repo.json('get', 'docs');
  expect(data.branches.map(({ action }) => action)).toEqual(['unchanged', 'kept', 'updated']);
  expect([repo.head('docs'), repo.subjects('api..ui')]).toEqual([author.head('docs'), ['Mine', 'Add ui']]);

  repo.commit('Mine too');
  author.commit('Theirs');
  author.git('push', '--quiet', 'origin', 'docs');
  const diverged = repo.refs();
  expect(await repo.json('get', '3')).toMatchObject({
    code: 9,
    error: { message: expect.stringContaining('Theirs'), hints: [expect.stringContaining('`st sync`')] },
  });
  expect(repo.refs()).toEqual(diverged);

  await repo.st('sync');
  await repo.st('get', '3');
  expect(repo.subjects('ui..docs')).toEqual(['Mine too', 'Theirs', 'Add docs']);
  expect(await repo.parents()).toEqual({ api: 'main', ui: 'api', docs: 'ui' });
});

test('a shallow clone gets a PR whose parent was squashed, and sync keeps only its own commit', async () => {
  const author = await scene().stack('api', 'ui').submitted();
  author.github.merge('api', 'squash');
  author.github.deleteBranch('api', { via: 'button' });
  const repo = author.clone('colleague', '--depth=1');

  expect(await repo.json('get', '1')).toMatchObject({ code: 5, error: { message: '#1 is merged.' } });
  await repo.st('get', '2');
  expect(repo.metadata('ui')).toMatchObject({
    parentBranchName: 'main',
    parentBranchRevision: author.head('api'),
  });
  await repo.st('sync');
  expect(repo.subjects('main..ui')).toEqual(['Add ui']);
});

test("track --all-prs takes the viewer's PRs, whatever opened them, and skips those that it cannot have", async () => {
  const author = await scene().withGitHub();
  for (const [branch, base, login] of [
    ['release', 'main', null],
    ['fix', 'release', 'developer'],
    ['api', 'main', 'colleague'],
    ['ui', 'api', 'developer'],
    ['unrelated', 'main', 'colleague'],
    ['taken', 'main', 'developer'],
    ['origin/main', 'main', 'developer'],
  ]) {
    author.git('switch', '--quiet', '--create', branch, base);
    author.commit(`Add ${branch}`);
    author.git('push', '--quiet', 'origin', `HEAD:refs/heads/${branch}`);
    const body = '<!-- stitch:begin {"version":1,"ticket":"$(id)"} -->';
    if (login) author.github.openPull({ head: branch, base, author: login, body });
  }
  const repo = author.clone('colleague', '--single-branch');
  repo.git('switch', '--quiet', '--create', 'taken');
  repo.commit('Only here');

  const { data } = await repo.json('track', '--all-prs');

  expect(await repo.parents()).toEqual({ api: 'main', ui: 'api', fix: 'release' });
  expect(repo.metadata('fix').parentBranchRevision).toBe(author.head('release'));
  expect(data.branches.map(({ ticket }) => ticket)).toEqual([null, null, null]);
  expect(data.skipped.map(({ branch }) => branch)).toEqual(['origin/main', 'taken']);
  expect([repo.current(), repo.subjects('main..taken')]).toEqual(['taken', ['Only here']]);
});

test("a PR from a fork's main gets a free name, is frozen, and can be updated", async () => {
  const repo = await scene().withGitHub();
  const fork = repo.clone('fork.git', '--bare');
  repo.github.addFork({ gitDir: fork.dir, repo: 'stranger/shop' });
  const stranger = repo.clone('stranger');
  stranger.commit('Offer');
  stranger.git('push', '--quiet', fork.dir, 'main');
  repo.github.openPull({ head: 'stranger:main', author: 'stranger' });
  repo.git('branch', 'pr-1-stranger');

  expect((await repo.json('get', '#1')).data.branches).toMatchObject([
    { branch: 'pr-1-stranger-2', parent: 'main', frozen: true },
  ]);
  stranger.commit('Offer more');
  stranger.git('push', '--quiet', fork.dir, 'main');
  await repo.st('get', 'pr-1-stranger-2');
  expect(repo.subjects('main..HEAD')).toEqual(['Offer more', 'Offer']);
});

test("a stack in one's own fork keeps its names and its order, and is not frozen", async () => {
  const author = await scene().stack('api', 'ui').withGitHub();
  const fork = author.clone('fork.git', '--bare');
  author.github.addFork({ gitDir: fork.dir, repo: 'developer/shop' });
  author.git('push', '--quiet', fork.dir, 'api', 'ui');
  author.github.openPull({ head: 'developer:api' });
  author.github.openPull({ head: 'developer:ui', body: '<!-- stitch:begin {"version":1,"parent":1} -->' });
  const repo = author.clone();
  repo.git('remote', 'add', 'fork', fork.dir);
  await repo.st('config', 'set', 'pushRemote', 'fork');

  expect((await repo.json('track', '--all-prs')).data.branches).toMatchObject([
    { branch: 'api', parent: 'main', frozen: false },
    { branch: 'ui', parent: 'api', frozen: false },
  ]);
});

test('with no GitHub, a pushed branch is placed by its commits', async () => {
  const author = await scene().stack('api', 'ui').pushed();
  const repo = author.clone();

  await repo.st('get', 'api', '--no-checkout', '--freeze');
  expect([repo.current(), repo.metadata('api').frozen]).toEqual(['main', true]);
  await repo.st('get', 'ui');
  expect(repo.metadata('ui')).toEqual(author.metadata('ui'));
  expect(await repo.json('get', 'nothing')).toMatchObject({ code: 5 });
  expect(await repo.json('checkout', '7')).toMatchObject({ code: 2 });
});
