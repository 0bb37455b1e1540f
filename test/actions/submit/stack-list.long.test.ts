import { expect, test } from 'vitest';
import { Clone } from '../../support/clone.js';
import { scene } from '../../support/scene.js';

/** Another account fetches the stack, puts `docs` on top and submits. */
async function colleagueAddsDocs(repo, env: object) {
  const colleague = new Clone(repo.clone().dir, { ...repo.world, env: { ...repo.env, ...env } });
  await colleague.st('get', 'ui');
  await colleague.stack('docs');
  await colleague.st('submit');
}

test("a colleague's submit updates the author's list, and adds no second one", async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  repo.github.settings.actionsToken = 'other-token';

  await colleagueAddsDocs(repo, { ST_GITHUB_TOKEN: 'other-token' });

  expect(repo.github.pulls().map(({ comments }) => comments)).toMatchObject([
    [{ author: 'developer', body: expect.stringContaining('- #3\n- #2\n- #1 ← this one') }],
    [{ author: 'developer', body: expect.stringContaining('- #3\n- #2 ← this one') }],
    [{ author: 'github-actions[bot]' }],
  ]);
});

test('where only its writer may edit a list, the description has the true one until that person submits', async () => {
  const repo = await scene().stack('api', 'ui').withGitLab();
  await repo.st('submit');
  repo.gitlab.addToken('other-token', { user: 'colleague' });

  await colleagueAddsDocs(repo, { ST_FORGE_TOKEN: 'other-token' });

  expect(repo.gitlab.mrs()[0]).toMatchObject({
    description: expect.stringMatching(/- !3\n- !2\n- !1 ← this one[^]*comments is out of date/),
    comments: [{ author: 'developer' }],
  });
  await repo.st('get', 'docs');
  await repo.st('submit');
  expect(repo.gitlab.mrs()[0]).toMatchObject({
    description: expect.not.stringContaining('**Stack**'),
    comments: [{ body: expect.stringContaining('- !3\n') }],
  });
});
