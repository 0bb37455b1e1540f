import { expect, test } from 'vitest';
import { connectForge } from '../../src/forge/connect.js';
import { GiteaRepo } from './gitea-repo.js';

test('a closing keyword is warned of in a PR that targets its parent, where Gitea would act on it too', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  for (const title of ['API', 'UI']) await gitea.api('POST', '/issues', { title });
  for (const [index, name] of ['api', 'ui'].entries()) {
    repo.write({ [name]: name });
    await repo.st('create', name, '-am', `Add ${name}\n\nCloses #${index + 1}`);
  }

  const { stderr } = await repo.st('submit');

  expect(stderr).toContain('#4 would close #2 even if it were merged into api');
  expect(stderr).not.toContain('close #1');
});

test('a failure among more than a page of checks is seen, and a draft keeps its prefix through a new title', async () => {
  const gitea = await GiteaRepo.create();
  const repo = gitea.clone();
  await repo.stack('api');
  await repo.st('submit', '--draft');
  for (let index = 0; index < 52; index++)
    await gitea.setStatus(repo.head(), `ci/${index}`, index === 0 ? 'failure' : 'success');
  const forge = await connectForge(gitea.location, { host: gitea.host() });

  await forge.editPullRequest(1, { title: 'An API' });
  const [{ title, draft, status }] = await forge.pullRequests({ numbers: [1], status: true });

  expect([title, draft, (await gitea.pull(1)).title]).toEqual(['An API', true, 'WIP: An API']);
  expect(status.checks).toHaveLength(52);
  expect(status.checks.filter(({ state }) => state === 'failed')).toMatchObject([{ name: 'ci/0' }]);
});
