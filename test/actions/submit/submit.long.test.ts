import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, markerOf, pullsOf, requestsDuring } from './observe.js';

const actionsOf = ({ data }) => Object.fromEntries(data.branches.map(({ name, pr }) => [name, pr.action]));

test('an unchanged submit writes nothing, in at most three requests', async () => {
  const repo = await scene().stack('api', 'ui', 'docs').submitted();
  repo.hook('pre-push', 'exit 1');

  const { all, writes } = await requestsDuring(repo, async () => {
    const result = await repo.json('submit');
    expect(actionsOf(result)).toEqual({ api: 'unchanged', ui: 'unchanged', docs: 'unchanged' });
    expect(result.data.operation).toBeNull();
  });

  expect(writes).toEqual([]);
  expect(all.length).toBeLessThanOrEqual(3);
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'docs → ui open']);
});

test('--dry-run writes nothing, and foretells the real run', async () => {
  const repo = await scene().stack('api', 'ui').submitted().stack('docs');
  repo.commitOn('ui', 'Polish');
  const state = () => [repo.refs(), repo.origin.refs(), repo.read('.git/config')];
  const before = state();

  let preview;
  const { writes } = await requestsDuring(
    repo,
    async () => (preview = await repo.json('submit', '--dry-run')),
  );

  expect(writes).toEqual([]);
  expect(state()).toEqual(before);
  expect(actionsOf(preview)).toEqual({ api: 'updated', ui: 'updated', docs: 'created' });
  expect(actionsOf(await repo.json('submit'))).toEqual(actionsOf(preview));
});

test('scopes choose what is sent, and a parent that is missing or behind is named', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui', 'docs');
  await repo.st('trunk');
  await repo.stack('other');
  await repo.st('checkout', 'ui');

  const alone = await repo.json('submit', '--only');
  expect(alone).toMatchObject({
    code: 5,
    error: { message: expect.stringContaining('ui stands on api, which is not on the remote') },
  });

  await repo.st('submit', '--downstack');
  expect(repo.origin.branches()).toEqual(['api', 'main', 'ui']);

  repo.commitOn('api', 'Polish');
  const { stderr } = await repo.st('submit', '--upstack');
  expect(stderr).toContain('ui stands on 1 commit of api that the remote lacks');
  expect(repo.origin.subjects('main..api')).toEqual(['Add api']);

  await repo.st('submit', '--all');
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'docs → ui open', 'other → main open']);
});

test('an empty branch gets no PR, and its child targets the branch beneath', async () => {
  const repo = await scene().withGitHub().stack('api');
  await repo.st('create', 'empty');
  await repo.stack('ui');

  const { stderr } = await repo.st('submit');

  expect(stderr).toContain('empty has no commits of its own');
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
});

test('the hint to push a branch whose name starts with a plus does not force another', async () => {
  const repo = await scene().withGitHub();
  repo.git('switch', '--quiet', '--create', '+main');
  repo.commit('Add api');
  await repo.st('track');
  await repo.stack('ui');
  await repo.st('freeze', '+main');

  const { error } = await repo.json('submit', '--only');

  expect(error.hints).toEqual(['push it with `git push origin refs/heads/+main`']);
});

test('a frozen branch is not pushed, and its PR is not written to', async () => {
  const repo = await scene().stack('api').submitted();
  const theirs = repo.github.pull('api');
  repo.commit('Local only');
  repo.write({ '.git/frozen': JSON.stringify({ ...repo.metadata('api'), frozen: true }) });
  repo.git('update-ref', 'refs/branch-metadata/api', repo.git('hash-object', '-w', '.git/frozen'));
  await repo.stack('ui');

  const { stderr } = await repo.st('submit');

  expect(stderr).toContain('api is frozen');
  expect(repo.github.pull('api')).toEqual(theirs);
  expect(repo.github.pull('ui').base).toBe('api');
});

test('a rerun finishes a submit that failed or was interrupted, with no duplicate', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui', 'docs');
  repo.github.intercept(/POST .*pulls$/, { skip: 1, status: 403, body: { message: 'Not now' } });
  const failed = await repo.run('submit');
  expect(failed.code).toBe(4);
  expect(failed.stderr).toContain('Run the command again to finish');
  expect(repo.metadata('api').prInfo.number).toBe(1);

  const interrupt = new AbortController();
  repo.github.intercept(/POST .*pulls$/, { when: 'after', run: () => interrupt.abort() });
  expect((await repo.runWith({ signal: interrupt.signal }, 'submit')).code).toBe(130);

  await repo.st('submit');
  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open', 'docs → ui open']);
  expect(repo.github.pulls().map(({ comments }) => comments.length)).toEqual([1, 1, 1]);
  expect(markerOf(repo, 'docs').parent).toBe(2);
});

test('`st continue` finishes a submit that paused on a conflict, with its flags', async () => {
  const repo = await scene().withGitHub().stack('api');
  await repo.branch('ui', { 'api.txt': 'ui\n' });
  repo.commitOn('api', 'Change api', { 'api.txt': 'changed\n' });

  expect((await repo.run('submit', '--draft', '--title', 'The screen')).code).toBe(3);
  expect(repo.origin.branches()).toEqual(['main']);
  repo.write({ 'api.txt': 'both\n' });
  repo.git('add', 'api.txt');
  await repo.st('continue');

  expect(repo.github.pulls()).toMatchObject([
    { head: 'api', draft: true },
    { head: 'ui', draft: true, title: 'The screen', headSha: repo.head('ui') },
  ]);
});

test('cascade restacks and pushes to a plain remote, or with --no-submit only restacks', async () => {
  const repo = await scene().stack('api', 'ui').pushed();
  expect(repo.git('rev-parse', '--abbrev-ref', 'ui@{upstream}')).toBe('origin/ui');

  repo.commitOn('api', 'Polish');
  await repo.st('cascade', '--no-submit');
  expect(repo.subjects('main..ui')).toEqual(['Add ui', 'Polish', 'Add api']);
  expect(repo.origin.subjects('main..ui')).toEqual(['Add ui', 'Add api']);

  repo.commitOn('api', 'Tidy');
  await repo.st('cascade', '--no-pr');
  expect(repo.origin.subjects('main..ui')).toEqual(['Add ui', 'Tidy', 'Polish', 'Add api']);
});

test('a merged branch is neither submitted again nor made the base of its child', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.merge('api');
  repo.github.editPull('ui', { base: 'main' });

  for (const scope of ['--stack', '--only']) {
    const { code, error } = await repo.json('submit', scope);
    expect([code, error?.message]).toEqual([9, expect.stringContaining('#1 for api has been merged')]);
  }
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
});

test('a closed PR is replaced by a new one', async () => {
  const repo = await scene().stack('api').submitted();
  repo.github.closePull('api');
  await amend(repo);

  expect((await repo.st('submit')).stderr).toContain('#1 is closed');
  expect(pullsOf(repo)).toEqual(['api → main closed', 'api → main open']);
});

test('with a push remote whose URL names no owner, only --no-pr goes ahead', async () => {
  const repo = await scene().withGitHub().stack('api');
  const fork = repo.clone('fork.git', '--bare');
  repo.git('remote', 'add', 'fork', fork.dir);
  await repo.st('config', 'set', 'pushRemote', 'fork');

  expect((await repo.run('submit')).code).toBe(5);
  await repo.st('submit', '--no-pr');

  expect([fork.branches(), repo.origin.branches()]).toEqual([['api', 'main'], ['main']]);
});
