import { expect, onTestFinished, test } from 'vitest';
import { scene } from '../support/scene.js';
import { GiteaRepo } from './gitea-repo.js';
import { createToken, startGitea } from './gitea-server.js';

function unconfigured(gitea: GiteaRepo) {
  const repo = gitea.clone();
  delete repo.env.ST_FORGE;
  delete repo.env.ST_FORGE_TOKEN;
  return repo;
}

test('st auth recognises the server behind the remote, after which the clone needs no setting', async () => {
  const gitea = await GiteaRepo.create();
  const repo = unconfigured(gitea);
  await repo.stack('api');

  const { data } = await repo.json('auth', '--token', gitea.server.tokens.author);
  await repo.st('submit');

  expect(data).toMatchObject({ kind: 'gitea', host: new URL(gitea.apiUrl).host });
  expect(await gitea.pulls()).toMatchObject([{ title: 'Add api', user: { login: 'author' } }]);
});

test('st auth --host recognises a server that shows nothing to those who are not signed in', async () => {
  const { server, stop } = await startGitea('[service]\nREQUIRE_SIGNIN_VIEW = true\n');
  onTestFinished(stop);
  const repo = await scene();

  const { data } = await repo.json(
    'auth',
    '--host',
    new URL(server.url).host,
    '--token',
    server.tokens.author,
  );
  repo.git('remote', 'add', 'origin', (await GiteaRepo.create({}, server)).cloneUrl);

  expect((await fetch(`${server.url}/api/v1/version`)).status).toBe(403);
  expect(data.kind).toBe('gitea');
  expect((await repo.st('auth', 'status')).stdout).toContain('author');
});

test.each(['github', 'gitlab'])('a Gitea that is set up as %s is named for what it is', async (kind) => {
  const repo = (await GiteaRepo.create()).clone();
  repo.env.ST_FORGE = kind;
  await repo.stack('api');

  const { error } = await repo.json('submit');

  expect(error.message).toMatch(/is a Gitea server, but Stitch is set up for Git(Hub|Lab)/);
  expect(repo.origin.branches()).toEqual(['main']);
});

test('a scope that the token lacks is named', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  repo.env.ST_FORGE_TOKEN = await createToken(gitea.server.url, 'author', ['write:repository']);
  await repo.st('config', 'set', 'tickets.provider', 'gitea');

  expect((await repo.run('ticket', 'new', 'Refunds')).stderr).toContain('lacks the scope write:issue');
  const status = await repo.run('auth', 'status');
  expect(status.stdout + status.stderr).toContain('lacks the scope read:user');
});
