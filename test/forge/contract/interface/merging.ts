import { describe, expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';
import { connected } from './set-up.js';

export function describeMerging(testForge: TestForge) {
  const scenario = scenariosOn(testForge);
  const { kind } = testForge;

  describe(`merging on ${kind.name}`, () => {
    for (const [method, commits] of [
      ['squash', 1],
      ['rebase', 2],
      ['merge', 3],
    ] as const) {
      scenario(`a merge by ${method} gives the commit that trunk then has`, async (site) => {
        const { origin, web } = site;
        const { open, read, merge } = await connected(site);
        await web.allowOnly(method);
        const start = origin.head('main');
        const { number, headSha } = await open('ui');

        const outcome = await merge(number, headSha, method);

        expect(outcome).toEqual({ merged: true, commit: origin.head('main') });
        expect(origin.subjects(`${start}..main`)).toHaveLength(commits);
        expect(await read(number)).toMatchObject({ state: 'merged', mergeCommit: origin.head('main') });
        expect(await merge(number, headSha, method)).toEqual(outcome);
        expect(origin.branches()).toContain('ui');
      });
    }

    scenario('a merge that does not happen says which kind of refusal it met', async (site) => {
      const { origin, web } = site;
      const { forge, open, merge, expectStatus } = await connected(site);
      await web.allowOnly('squash');
      const [api, rival] = [await open('api'), await open('rival')];
      const draft = await open('ui', 'api', { draft: true });
      const start = origin.refs();
      const refused = (reason: string) => ({ merged: false, reason, message: expect.stringMatching(/\w/) });

      expect(await merge(api.number, rival.headSha)).toEqual(refused('head_moved'));
      expect(await merge(api.number, api.headSha, 'merge')).toEqual(refused('rejected'));
      expect(await merge(draft.number, draft.headSha)).toEqual(refused('rejected'));
      await web.protect('main', { approvals: 1 });
      expect(await merge(api.number, api.headSha)).toEqual(refused('rejected'));
      expect(origin.refs()).toEqual(start);

      for (const { number } of [api, rival]) await web.approve(number);
      await web.merge(api.number, 'squash');
      const landed = origin.head('main');
      expect(await merge(api.number, rival.headSha)).toEqual(refused('head_moved'));
      await expectStatus(rival.number, { mergeable: expect.not.stringMatching('yes') });
      expect(await forge.merge(rival.number, { sha: rival.headSha, method: 'squash' })).toMatchObject({
        merged: false,
      });
      expect(origin.head('main')).toBe(landed);
    });
  });
}
