import { expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { eventually, scenariosOn } from '../site.js';
import { METHODS, submitTangled } from './tangle.js';

export function syncing(forge: TestForge) {
  const scenario = scenariosOn(forge);

  for (const method of METHODS) {
    scenario(
      `after a ${method} on the web, the child keeps only its own commits, twice over`,
      async (site) => {
        const { repo, origin, web } = site;
        await web.allowOnly(method);
        await submitTangled(site, 'api', 'ui');
        await web.merge(await site.numberOf('api'), method);

        for (const [subject, deleted] of [
          ['Trunk moves', ['api']],
          ['Trunk moves again', []],
        ] as const) {
          site.colleaguePushes('main', subject);
          expect(await repo.json('sync')).toMatchObject({ code: 0, data: { deleted } });
          expect(repo.subjects('main..ui')).toEqual(['Finish ui', 'Add ui']);
          expect(repo.head('ui~2')).toBe(origin.head('main'));
        }
        await repo.st('submit');
        expect(await site.pulls()).toEqual(['api merged', 'ui → main']);
      },
    );
  }

  scenario('a parent that was rewritten elsewhere, merged and deleted is cleared away', async (site) => {
    const { repo, web } = site;
    await submitTangled(site, 'api', 'ui');
    site.colleaguePushes('main', 'Trunk moves');
    const colleague = site.clone();
    await colleague.st('get', 'ui');
    await colleague.st('submit');
    await web.merge(await site.numberOf('api'), 'squash');
    await web.editPull(await site.numberOf('ui'), { base: 'main' });
    await web.deleteBranch('api');

    await repo.st('sync');

    expect(await repo.parents()).toEqual({ ui: 'main' });
    expect(repo.subjects('main..ui')).toEqual(['Finish ui', 'Add ui']);
  });

  scenario('a commit pushed after the merge is never deleted, by sync or by merge', async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api');
    const number = await site.numberOf('api');
    await web.merge(number, 'squash');
    repo.commit('Late work');
    repo.git('push', '--quiet', 'origin', 'api');
    const late = repo.head('api');

    expect((await repo.json('sync')).data).toMatchObject({
      deleted: [],
      kept: [{ branch: 'api', commits: [{ subject: 'Late work' }] }],
    });
    await site.ciCheckout(number).run('merge', `${number}`, ...site.quickly);

    expect([repo.head('api'), origin.head('api')]).toEqual([late, late]);
  });

  scenario('a closed PR has not landed, and the next submit opens another', async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api');
    await web.editPull(await site.numberOf('api'), { state: 'closed' });

    await repo.st('sync');
    expect([repo.branches(), origin.branches()]).toEqual([
      ['api', 'main'],
      ['api', 'main'],
    ]);

    await repo.st('submit');
    expect(await site.pulls()).toEqual(['api closed', 'api → main']);
  });

  scenario('a PR that merged into its parent has landed only once the parent has', async (site) => {
    const { repo, web } = site;
    await site.submitted('api', 'ui');
    await web.merge(await site.numberOf('ui'), 'squash');

    await repo.st('sync');
    expect(repo.files('api')).toContain('ui.txt');
    expect(await site.pulls()).toEqual(['api → main', 'ui merged']);

    await web.merge(await site.numberOf('api'), 'squash');
    await repo.st('sync');
    expect([repo.branches(), repo.files('main')]).toEqual([['main'], ['README.md', 'api.txt', 'ui.txt']]);
  });

  scenario("a child has an open PR again after the web deleted its merged parent's branch", async (site) => {
    const { repo, origin, web } = site;
    await site.submitted('api', 'ui');
    await web.merge(await site.numberOf('api'), 'squash');
    await web.deleteBranch('api');

    await repo.st('sync');
    await repo.st('submit');

    await eventually(async () => expect((await site.pulls()).at(-1)).toBe('ui → main'));
    expect(origin.subjects('main..ui')).toEqual(['Add ui']);
  });
}
