import { expect, test } from 'vitest';
import { GiteaRepo } from './gitea-repo.js';

test('a stack is submitted and lands', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api', 'ui');
  await repo.st('submit');

  await repo.st('merge', '--settle', '0', '--yes');

  expect(repo.origin.subjects('main')).toEqual(['Add ui (#2)', 'Add api (#1)', 'Initial commit']);
});
