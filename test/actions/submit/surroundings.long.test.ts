import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';
import { amend, colleaguePushes, pullsOf } from './observe.js';

/** Gives origin an SSH URL. A stand-in for ssh knows the alias `work`, and serves the bare repository. */
function overSsh(repo: Clone, url: string) {
  const bin = join(repo.world.root, 'bin');
  mkdirSync(bin);
  const script = `#!/bin/sh
case "$*" in
  "-G -- work") echo hostname git.example.test ;;
  -G*) echo hostname "$3" ;;
  *) echo "$*" >> '${repo.path('.git/ssh.log')}'
     for last; do :; done
     exec \${last%% *} '${repo.origin.dir}' ;;
esac\n`;
  writeFileSync(join(bin, 'ssh'), script, { mode: 0o755 });
  repo.git('remote', 'set-url', 'origin', url);
  repo.env.PATH = `${bin}:${repo.env.PATH}`;
  repo.env.GIT_SSH_COMMAND = `${join(bin, 'ssh')} -i own-key`;
  delete repo.env.ST_GITHUB_REPO;
}

test.each([
  ['an SSH alias', 'work:acme/shop.git'],
  ['an SSH port', 'ssh://git@git.example.test:2222/acme/shop.git'],
  ['insteadOf', 'short:shop'],
])("a remote that uses %s is understood, over the user's SSH command", async (_, url) => {
  const repo = await scene().withGitHub().stack('api');
  overSsh(repo, url);
  repo.git('config', 'url.git@git.example.test:acme/.insteadOf', 'short:');
  // A workflow's variables tie a host to an API, so the remote's host has to be recognised.
  delete repo.env.ST_GITHUB_API_URL;
  Object.assign(repo.env, {
    GITHUB_ACTIONS: 'true',
    GITHUB_SERVER_URL: 'https://git.example.test',
    GITHUB_API_URL: repo.github.url,
  });

  await repo.st('submit');

  expect(pullsOf(repo)).toEqual(['api → main open']);
  expect(repo.read('.git/ssh.log')).toMatch(/-i own-key .*git-upload-pack.*\n-i own-key .*git-receive-pack/);
});

test('a remote that has the name from before a rename works', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  overSsh(repo, 'work:acme/shop.git');
  repo.github.renameRepository('acme/store');

  const { stdout } = await repo.st('submit');

  expect(pullsOf(repo)).toEqual(['api → main open', 'ui → api open']);
  expect(stdout).toContain('acme/store/pull/2');
});

test('a remote that is not GitHub claims no PR, and points to --no-pr', async () => {
  const repo = await scene().withRemote().stack('api');
  overSsh(repo, 'git@elsewhere.example.test:acme/shop.git');

  const { code, stdout, stderr } = await repo.run('submit');
  expect([code, stdout, stderr]).toEqual([4, '', expect.stringContaining('st submit --no-pr')]);
  expect(repo.origin.branches()).toEqual(['main']);

  await repo.st('submit', '--no-pr');
  expect(repo.origin.branches()).toEqual(['api', 'main']);
});

test("the user's credential helper is asked, however it is configured", async () => {
  const repo = await scene().withRemote().stack('api');
  const logins = [];
  const server = createServer(({ headers: { authorization } }, response) => {
    if (authorization) logins.push(atob(authorization.replace('Basic ', '')));
    response.writeHead(401, { 'www-authenticate': 'Basic realm="git"' }).end();
  });
  await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));
  onTestFinished(() => void server.close());
  repo.git('remote', 'set-url', 'origin', `http://127.0.0.1:${(server.address() as AddressInfo).port}/shop`);
  const helper = (name) => `!f() { echo username=${name}; echo password=secret; }; f`;
  const submit = async () => {
    const { stderr } = await repo.run('submit', '--no-pr');
    expect(stderr).toContain('Authentication failed');
    expect(stderr).not.toContain('secret');
    return logins.at(-1);
  };

  repo.env.GIT_CONFIG_PARAMETERS = `'credential.helper=${helper('parameters')}'`;
  expect(await submit()).toBe('parameters:secret');
  Object.assign(repo.env, {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: 'credential.helper',
    GIT_CONFIG_VALUE_0: helper('environment'),
  });
  expect(await submit()).toBe('environment:secret');
  repo.git('config', '--global', 'credential.helper', helper('file'));
  expect(await submit()).toBe('file:secret');
});

const HOSTILE_SETTINGS = {
  'color.ui': 'always',
  'color.push': 'always',
  'color.remote': 'always',
  'color.transport': 'always',
  'column.ui': 'always',
  'core.abbrev': '4',
  'core.pager': 'false',
  'core.quotePath': 'true',
  'diff.external': 'false',
  'diff.noprefix': 'true',
  'diff.renames': 'copies',
  'fetch.output': 'compact',
  'fetch.prune': 'true',
  'fetch.pruneTags': 'true',
  'format.pretty': 'oneline',
  'i18n.logOutputEncoding': 'UTF-16',
  'log.date': 'relative',
  'log.decorate': 'full',
  'log.showSignature': 'true',
  'merge.ff': 'false',
  'pull.rebase': 'true',
  'push.default': 'nothing',
  'push.followTags': 'true',
  'push.useForceIfIncludes': 'true',
  'rebase.autoSquash': 'true',
  'rebase.updateRefs': 'true',
  'status.branch': 'true',
  'status.short': 'true',
  'status.showUntrackedFiles': 'no',
};

test('display settings and a foreign locale change nothing in a whole round', async () => {
  const round = async (settings: Record<string, string>, locale: Record<string, string>) => {
    const repo = await scene().withGitHub();
    for (const [key, value] of Object.entries(settings)) repo.git('config', '--global', key, value);
    Object.assign(repo.env, locale);
    await repo.branch('café', { 'menü.txt': 'one\n' });
    await repo.stack('ui');
    repo.git('tag', '--annotate', '--message', 'Mine', 'local-only');
    await repo.st('submit');
    repo.commitOn('café', 'Polish');
    await repo.st('restack');
    repo.git('push', '--quiet', '--no-follow-tags', '--force', 'origin', 'café', 'ui');
    await amend(repo);
    await repo.st('submit');
    repo.github.merge('café');
    await repo.st('sync');
    await repo.st('sync');

    const lock = repo.origin.hook('pre-receive', 'echo error: locked; exit 1');
    const rejected = (await repo.json('submit')).error;
    lock.remove();
    await repo.st('submit');
    const pulls = repo.github.pulls().map(({ title, base, state }) => ({ title, base, state }));
    colleaguePushes(repo, 'ui');
    return {
      pulls,
      rejected: [rejected.message.replaceAll(repo.world.root, ''), rejected.hints],
      foreign: (await repo.json('submit')).error.details.branches[0].commits.map(({ subject }) => subject),
      parents: await repo.parents(),
      tree: repo.head('ui^{tree}'),
      refs: [Object.keys(repo.refs()), Object.keys(repo.origin.refs())],
    };
  };

  const plain = await round({}, {});
  expect(plain).toMatchObject({ parents: { ui: 'main' }, foreign: ['Fix rounding'] });
  expect(await round(HOSTILE_SETTINGS, { LC_ALL: 'C.UTF-8', LANGUAGE: 'de' })).toEqual(plain);
});
