import { expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';

export function landingUnusually(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario(
    "a renamed branch that was merged into its landed parent's leftover branch is proposed again",
    async (site) => {
      const { repo, origin, web } = site;
      await site.submitted('api', 'ui');
      await repo.st('rename', 'screen');
      await web.protect('main', { approvals: 1 });
      await web.approve(await site.numberOf('api'));
      await web.merge(await site.numberOf('api'), 'squash');
      await web.editPull(await site.numberOf('ui'), { base: 'api' });
      await web.merge(await site.numberOf('ui'), 'squash');

      expect((await repo.st('sync')).stderr).toContain('was merged into api, but main lacks its 1 commit');
      await repo.st('submit');

      expect(await site.pulls()).toEqual(['api merged', 'ui merged', 'ui → main']);
      expect([origin.head('ui'), origin.subjects('main..ui')]).toEqual([repo.head('screen'), ['Add ui']]);
    },
  );

  scenario(
    'a PR from the web that gained a commit, was squashed and lost its branch has landed',
    async (site) => {
      const { repo, web } = site;
      await repo.stack('api');
      repo.git('push', '--quiet', 'origin', 'api');
      site.colleaguePushes('api', 'Apply the suggestion', { 'api.txt': 'better\n' });
      await web.merge(await web.openPull({ head: 'api', base: 'main' }), 'squash');
      await web.deleteBranch('api');

      await repo.st('sync');

      expect([repo.branches(), repo.read('api.txt')]).toEqual([['main'], 'better\n']);
    },
  );
}
