import { expect, test } from 'vitest';
import { behindProxy } from '../network/office.js';
import { GiteaRepo } from './gitea-repo.js';

test('Gitea is recognised and submitted to through a proxy, and only with a trusted certificate', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  const { network } = await behindProxy(repo);
  const apiUrl = await network.site('forge.test', gitea.apiUrl);
  const token = repo.env.ST_FORGE_TOKEN;
  delete repo.env.ST_FORGE_TOKEN;
  Object.assign(repo.env, { ST_FORGE_API_URL: apiUrl, ST_FORGE_REPO: gitea.path });
  await repo.stack('api', 'ui');

  expect((await repo.json('auth', '--host', 'forge.test', '--token', token)).data).toMatchObject({
    kind: 'gitea',
  });
  await repo.st('submit');

  expect((await gitea.pulls()).map(({ head }) => head.ref)).toEqual(['api', 'ui']);
  expect(network.overheard).not.toContain(token);
  delete repo.env.SSL_CERT_FILE;
  expect((await repo.json('submit')).error.message).toContain('forge.test is signed by an unknown authority');
});
