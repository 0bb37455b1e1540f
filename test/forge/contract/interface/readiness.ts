import { describe, expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { eventually, scenariosOn } from '../site.js';
import { connected } from './set-up.js';

export function describeReadiness(testForge: TestForge) {
  const scenario = scenariosOn(testForge);
  const { kind } = testForge;

  describe(`readiness on ${kind.name}`, () => {
    scenario('the latest result of each check counts, for the present head alone', async (site) => {
      const { web } = site;
      await web.protect('main', { checks: ['ci'] });
      const { open, read, expectStatus } = await connected(site);
      const { number, headSha } = await open('api');
      const states = async () => new Set((await read(number)).status.checks.map(({ state }) => state));
      await expectStatus(number, { checks: [], review: null, mergeable: 'yes' });

      for (const state of ['pending', 'failed', 'passed'] as const) {
        await web.reportCheck(headSha, 'ci', state);
        expect(await states()).toEqual(new Set([state]));
      }
      await expectStatus(number, {
        checks: expect.arrayContaining([expect.objectContaining({ name: 'ci', required: true })]),
        mergeState: 'clean',
      });

      const pushed = site.colleaguePushes('api', 'More');
      await eventually(async () => expect((await read(number)).headSha).toBe(pushed));
      expect(await states()).not.toContain('passed');
    });

    scenario(
      "a status of Stitch's own is set on the head, and written only when it differs",
      async (site) => {
        const { forge, open, read } = await connected(site);
        const pullRequest = await open('api');
        const commit = pullRequest.headSha;
        await site.web.reportCheck(commit, 'ci', 'pending');

        for (const state of ['pending', 'passed', 'pending'] as const) {
          const set = () =>
            forge.setCheck(pullRequest, { commit, name: 'stitch/order', state, description: 'Why' });
          expect(await site.network.writesDuring(set)).toHaveLength(1);
          expect(await site.network.writesDuring(set)).toEqual([]);
          const { checks } = (await read(pullRequest.number)).status;
          expect(Object.fromEntries(checks.map((check) => [check.name, check.state]))).toEqual({
            ci: 'pending',
            'stitch/order': state,
          });
        }
      },
    );

    scenario('with no rules, checks or reviews, nothing stands in the way', async (site) => {
      const { open, expectStatus } = await connected(site);
      const { number } = await open('api');

      await expectStatus(number, {
        checks: [],
        requiredChecks: [],
        review: null,
        approvals: 0,
        mergeable: 'yes',
        mergeState: 'clean',
      });
    });

    scenario("a reviewer's last word counts, and asking them again does not void it", async (site) => {
      const { web } = site;
      const { forge, open, expectStatus } = await connected(site);
      await web.protect('main', { approvals: 1 });
      const { number } = await open('api');

      await forge.requestReviewers(number, [web.logins.reviewer]);
      await expectStatus(number, { review: 'required', approvals: 0 });
      await web.requestChanges(number);
      await expectStatus(number, { review: 'changes_requested', approvals: 0 });
      await web.approve(number);
      await web.commentOnLine(number, { path: 'api.txt', line: 1, body: 'Nice' });
      await forge.requestReviewers(number, [web.logins.reviewer]);
      await expectStatus(number, { review: 'approved', approvals: 1, mergeState: 'clean' });
    });

    scenario('whichever read of a status is denied, it is never taken for a green one', async (site) => {
      const { web, network } = site;
      const { open, read, expectStatus } = await connected(site);
      const { number, headSha } = await open('api');
      await web.reportCheck(headSha, 'ci', 'failed');
      await expectStatus(number, { mergeable: 'yes' });
      const before = network.requests.length;
      await read(number);

      for (const { path } of network.requests.slice(before)) {
        const lift = network.intercept((request) => request.path === path, { status: 403, times: Infinity });
        const seen = await read(number).then(
          ({ status }) => status.checks.map(({ state }) => state)[0],
          (error) => error.reason,
        );
        lift();
        expect(['denied', 'failed'], path).toContain(seen);
      }
    });
  });
}
