import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test("a merge on GitLab writes its numbers GitLab's way", async () => {
  const repo = await scene().withGitLab().stack('api');
  await repo.st('submit');

  expect((await repo.st('merge', '--dry-run')).stdout).toContain('land !1 api');
});

test('a reviewer who does not exist is not met with advice to try again', async () => {
  const repo = await scene().withGitLab().stack('api');
  repo.gitlab.intercept('/users', { status: 200, body: [] });

  const { error } = await repo.json('submit', '--reviewers', 'nobody');

  expect(error.hints).toContain('or run the command again without the reviewers');
  await repo.st('submit', '--title', 'Better');
  expect((await repo.st('ops', '-n', '1')).stdout).toContain('the remote');
});
