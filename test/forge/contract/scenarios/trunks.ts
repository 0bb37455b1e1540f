import { expect } from 'vitest';
import { cutRelease, storeAsTracked } from '../../../actions/trunks/release.js';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';

export function severalTrunks(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario(
    'a stack on a protected release branch lands there, from a checkout with no settings',
    async (site) => {
      const { repo, origin, web } = site;
      cutRelease(repo, 'blue', []);
      await web.protect('blue', { checks: ['ci'], approvals: 1 });
      storeAsTracked(repo, 'blue');
      await repo.stack('fix', 'more');
      expect((await repo.json('submit')).error).toMatchObject({
        message: expect.stringContaining(`${forge.kind.name} protects it`),
        hints: [expect.stringContaining('st trunk --add blue'), expect.anything()],
      });
      await repo.st('trunk', '--add', 'blue');
      await repo.st('submit');
      const main = origin.head('main');
      const number = await site.numberOf('fix');
      await web.approve(number);
      await site.runChecks('ci');

      const merged = await site
        .ciCheckout(number)
        .json('merge', `${number}`, '--when-ready', ...site.quickly);

      expect(merged).toMatchObject({ code: 0, data: { trunk: 'blue' } });
      expect(await site.pulls()).toEqual(['fix merged', 'more → blue']);
      expect(origin.head('main')).toBe(main);
      expect((await repo.json('sync')).data.deleted).toEqual(['fix']);
      expect(await repo.parents()).toEqual({ more: 'blue' });
      expect(repo.head('blue')).toBe(origin.head('blue'));
    },
  );

  if (forge.isReal) return;

  scenario(
    'a PR that was got keeps its base with no local copy, and has landed once merged there',
    async (site) => {
      const { repo, web } = site;
      cutRelease(repo, 'blue');
      repo.git('switch', '--quiet', '--create', 'hot');
      repo.commit('Hot fix');
      repo.git('push', '--quiet', 'origin', 'hot');
      const number = await web.openPull({ head: 'hot', base: 'blue' });
      const other = site.clone();
      await other.st('get', `${number}`);
      other.git('branch', '--delete', '--force', 'blue');

      await other.st('submit');

      expect(await site.pulls()).toEqual(['hot → blue']);
      storeAsTracked(repo, 'blue', { frozen: true });
      await repo.st('track', '--parent', 'blue');
      await repo.st('submit');
      await web.merge(number, 'squash');
      for (const clone of [other, repo]) expect((await clone.json('sync')).data.deleted).toEqual(['hot']);
    },
  );

  scenario("develop's own PR neither lands with a stack on it, nor costs it its branch", async (site) => {
    const { repo, origin, web } = site;
    cutRelease(repo, 'develop');
    await repo.st('trunk', '--add', 'develop');
    await site.submitted('api', 'ui');
    const release = await web.openPull({ head: 'develop', base: 'main' });
    const api = await site.numberOf('api');

    await site.ciCheckout(api).st('merge', `${api}`, ...site.quickly);
    expect(await site.pulls()).toEqual(['api merged', 'ui → develop', 'develop → main']);
    const tip = origin.head('develop');
    await site.ciCheckout(release).st('merge', `${release}`, ...site.quickly);

    expect(await site.pulls()).toEqual(['api merged', 'ui → develop', 'develop merged']);
    expect(origin.head('develop')).toBe(tip);
  });
}
