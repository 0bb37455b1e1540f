import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, colleaguePushes, pullsOf, swapApiAndUi } from './observe.js';

test("a colleague's commit is refused even after a fetch, until --force", async () => {
  const repo = await scene().stack('api', 'ui').pushed();
  const theirs = colleaguePushes(repo, 'api');
  const remote = repo.origin.refs();
  repo.git('fetch');
  await repo.st('checkout', 'api');
  await amend(repo);

  const refused = await repo.json('submit', '--no-pr');
  expect(refused.code).toBe(9);
  expect(refused.error.message).toContain(`1 commit on origin that is not yours: ${theirs.slice(0, 7)} Fix`);
  expect(repo.origin.refs()).toEqual(remote);

  const forced = await repo.st('submit', '--no-pr', '--force');
  expect(forced.stderr).toContain(`dropping ${theirs.slice(0, 7)} Fix rounding`);
  expect(repo.origin.head('api')).toBe(repo.head('api'));
});

test('a commit that arrives between the fetch and the push stops the whole push', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  await swapApiAndUi(repo);
  let theirs;
  repo.github.intercept('PATCH', { run: () => (theirs = colleaguePushes(repo, 'api')) });
  const ui = repo.origin.head('ui');

  expect((await repo.run('submit', '--force')).code).toBe(9);

  expect([repo.origin.head('api'), repo.origin.head('ui')]).toEqual([theirs, ui]);
});

test("a colleague's branch of the same name is not overwritten by a first push", async () => {
  const repo = await scene().withRemote().stack('api');
  repo.git('push', 'origin', 'main:refs/heads/api');
  colleaguePushes(repo, 'api');

  expect((await repo.run('submit', '--no-pr')).code).toBe(9);
});

test('your own old commits are not flagged after a squash and a restack', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.merge('api');
  await repo.st('sync');
  await amend(repo);

  await repo.st('submit');

  expect(repo.origin.subjects('main..ui')).toEqual(['Add ui']);
  expect(pullsOf(repo)).toEqual(['api → main merged', 'ui → main open']);
});

test('nor are those that you pushed with plain git, or took in with it', async () => {
  const repo = await scene().stack('api', 'ui').pushed();
  repo.commitOn('api', 'Polish');
  await repo.st('restack');
  repo.git('push', '--force', 'origin', 'api', 'ui');
  colleaguePushes(repo, 'api');
  await repo.st('checkout', 'api');
  repo.git('pull', '--quiet');
  await amend(repo);

  await repo.st('submit', '--no-pr');

  expect(repo.origin.subjects('main..ui')).toEqual(['Add ui', 'Fix rounding', 'Polish', 'Add api']);
});

test('a branch whose upstream is trunk goes to its own name', async () => {
  const repo = await scene().withGitHub();
  const trunk = repo.origin.head('main');
  repo.git('config', 'push.default', 'upstream');
  repo.git('config', 'remote.origin.push', 'refs/heads/api:refs/heads/main');
  repo.git('switch', '-c', 'api', 'origin/main');
  repo.commit('Add api');
  await repo.st('track');

  await repo.st('submit');

  expect([repo.origin.head('main'), repo.origin.head('api')]).toEqual([trunk, repo.head('api')]);
  expect(repo.git('rev-parse', '--abbrev-ref', '@{upstream}')).toBe('origin/api');
});

test('a failed fetch or push shows why, puts the bases back, and a rerun finishes', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  await swapApiAndUi(repo);
  const remote = repo.origin.refs();
  const failsWith = async (reason) => {
    const { code, stderr } = await repo.run('submit');
    expect([code, stderr]).toEqual([1, expect.stringContaining(reason)]);
    expect(stderr).not.toContain('--no-verify');
    expect(repo.origin.refs()).toEqual(remote);
    expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
  };
  repo.hook('pre-push', 'exit 0');

  repo.git('remote', 'set-url', 'origin', `${repo.origin.dir}-gone`);
  await failsWith('does not appear to be a git repository');
  repo.git('remote', 'set-url', 'origin', repo.origin.dir);

  const oneRef = repo.origin.hook('update', '[ $1 != refs/heads/api ] || { echo api is locked; exit 1; }');
  await failsWith('api is locked');
  oneRef.remove();

  const tooMany = repo.origin.hook('pre-receive', 'echo too many refs; exit 1');
  await failsWith('too many refs');
  tooMany.remove();

  await repo.st('submit');
  expect(pullsOf(repo)).toEqual(['api → ui open', 'ui → main open']);
});

test('a base change that fails after the push leaves the push recorded', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  await swapApiAndUi(repo);
  const isBaseChange = ({ path, body }) => path.endsWith('pulls/1') && body?.base;
  repo.github.intercept(isBaseChange, { status: 403, body: { message: 'Not now' } });

  const { stderr } = await repo.run('submit');

  expect(stderr).toContain('Run the command again to finish');
  expect(repo.metadata('api').pushedRevision).toBe(repo.head('api'));
  await repo.st('submit');
  expect(pullsOf(repo)).toEqual(['api → ui open', 'ui → main open']);
});

test('the reason that pre-push prints on stdout is shown, and --no-verify skips it', async () => {
  const repo = await scene().withRemote().stack('api');
  repo.hook('pre-push', 'echo "lint found 2 problems"; exit 1');

  const { code, stderr } = await repo.run('submit', '--no-pr');
  expect(code).toBe(1);
  expect(stderr).toMatch(/lint found 2 problems.*Nothing was pushed.*--no-verify/s);

  await repo.st('submit', '--no-pr', '--no-verify');
  expect(repo.origin.head('api')).toBe(repo.head('api'));
});

test('pre-push runs by default with what it must upload, and skipping it warns', async () => {
  const repo = await scene().withRemote().stack('api');
  repo.hook('pre-push', 'cat >> .git/uploaded');

  await repo.st('submit', '--no-pr');
  const uploaded = `refs/heads/api ${repo.head()} refs/heads/api ${'0'.repeat(40)}\n`;
  expect(repo.read('.git/uploaded')).toBe(uploaded);

  await amend(repo);
  expect((await repo.st('submit', '--no-pr', '--no-verify')).stderr).toContain('Git LFS');
  expect(repo.read('.git/uploaded')).toBe(uploaded);
});

test('the tracking ref of a deleted `fix` does not block `fix/a`', async () => {
  const repo = await scene().withRemote();
  repo.git('push', 'origin', 'main:refs/heads/fix');
  repo.origin.git('branch', '-D', 'fix');
  await repo.stack('fix/a');

  await repo.st('submit', '--no-pr');
  await amend(repo);
  await repo.st('submit', '--no-pr');

  expect(repo.head('origin/fix/a')).toBe(repo.head());
});
