import { expect, test } from 'vitest';
import { GiteaRepo } from './gitea-repo.js';

test('branches are pushed to Gitea with no token for its API', async () => {
  const repo = (await GiteaRepo.create()).clone();
  delete repo.env.ST_FORGE;
  delete repo.env.ST_FORGE_TOKEN;
  await repo.stack('api');

  await repo.st('submit', '--no-pr');

  expect(repo.origin.head('api')).toBe(repo.head());
});
