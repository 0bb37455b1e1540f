import { expect } from 'vitest';
import { gitea } from '../forge/contract/drivers/gitea.js';
import { scenariosOn } from '../forge/contract/site.js';
import { mergeStrategy } from '../support/no-force.js';

// Gitea lands by a real `git rebase`, which skips the commits that trunk has copies of.
scenariosOn(gitea)(
  'a parent that changed one line twice lands by rebasing, and so does the PR above',
  async (site) => {
    const { repo, origin, web } = site;
    await mergeStrategy(repo);
    await repo.stack('api');
    repo.commit('Rework', { 'api.txt': 'second\n' });
    await site.submitted('ui');
    site.colleaguePushes('main', 'Move on');
    await web.forbidForcePushes('*');

    await repo.st('merge', 'ui', '--method', 'rebase', ...site.quickly);

    expect(origin.subjects('main').slice(0, -1)).toEqual(['Add ui', 'Rework', 'Add api', 'Move on']);
  },
);
