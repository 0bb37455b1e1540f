import { expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { eventually, scenariosOn, type Site } from '../site.js';
import { submitTangled } from './tangle.js';

const ORDER = 'stitch/order';

/** Runs `st sync --remote` as a CI job would, for the PR from `head`. */
async function mendFromCi(site: Site, head: string) {
  const number = await site.numberOf(head);
  return site.ciCheckout(number).json('sync', '--remote', `${number}`);
}

function keepOrder({ repo }: Site) {
  repo.commit('Keep the order', { '.st.yml': 'submit: { orderCheck: true }\n' });
  repo.git('push', '--quiet', 'origin', 'main');
}

/** Waits until the open PRs have these states of the order check, on the commits that their branches hold. */
async function expectOrder(site: Site, states: Record<string, string>) {
  const forge = await site.connect();
  const numbers = await Promise.all(Object.keys(states).map(site.numberOf));
  // A green pipeline is read without the statuses that joined it, so there what was last sent tells.
  const passSent = (commit: string) =>
    site.network.requests
      .findLast(({ writes, path }) => writes && path.endsWith(`/statuses/${commit}`))
      ?.body.includes('"success"');
  const stateOf = ({ headSha, status: { checks } }) =>
    checks.find(({ name }) => name === ORDER)?.state ??
    (checks.every(({ state }) => state === 'passed') && passSent(headSha) && 'passed');
  await eventually(async () => {
    const found = (await forge.pullRequests({ numbers, status: true })).map((each) => [
      each.head,
      each.headSha === site.origin.head(each.head) && stateOf(each),
    ]);
    expect(Object.fromEntries(found)).toEqual(states);
  });
}

export function mending(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario(
    'CI mends a protected stack after a squash on the web, and the author takes that in',
    async (site) => {
      const { repo, origin, web, network } = site;
      keepOrder(site);
      await submitTangled(site, 'api', 'ui', 'docs');
      await expectOrder(site, { api: 'passed', ui: 'pending', docs: 'pending' });
      await site.greenAndApproved({ checks: ['ci', ORDER], approvals: 1 });
      await web.merge(await site.numberOf('api'), 'squash');

      expect(await mendFromCi(site, 'api')).toMatchObject({
        code: 0,
        warnings: [],
        data: { pushed: ['ui', 'docs'] },
      });

      expect(await site.pulls()).toEqual(['api merged', 'ui → main', 'docs → ui']);
      expect(origin.subjects('main..docs')).toEqual(['Finish docs', 'Add docs', 'Finish ui', 'Add ui']);
      const [ui, docs] = [await site.pull('ui'), await site.pull('docs')];
      const [lower, upper] = [ui, docs].map(({ number }) => site.kind.label(number));
      expect(docs.comments).toMatchObject([
        { body: expect.stringContaining(`- ${upper} ← this one\n- ${lower}\n- \`main\``) },
      ]);
      expect(ui.body).toContain(`"base":"${origin.head('main')}"`);
      // GitLab's pass waits for a pipeline to join, so it is this rerun that sets it there.
      await mendFromCi(site, 'api');
      await expectOrder(site, { ui: 'passed', docs: 'pending' });
      const tip = origin.head('docs');
      expect(await network.writesDuring(() => mendFromCi(site, 'api'))).toEqual([]);

      expect(await repo.json('sync')).toMatchObject({ code: 0, data: { deleted: ['api'], restacked: [] } });
      expect([repo.head('docs'), origin.head('docs')]).toEqual([tip, tip]);
    },
  );

  scenario(
    'children that the forge moved off a deleted branch end on the trunk of their stack',
    async (site) => {
      const { repo, origin, web } = site;
      repo.commit('Name the trunks', { '.st.yml': "trunks: ['release/*']\n" });
      repo.git('push', '--quiet', 'origin', 'main');
      repo.git('switch', '--quiet', '--create', 'release/1');
      repo.commit('Release');
      repo.git('push', '--quiet', 'origin', 'release/1');
      await submitTangled(site, 'api', 'ui');
      await web.merge(await site.numberOf('api'), 'squash');
      await web.editPull(await site.numberOf('ui'), { base: 'main' });
      await web.deleteBranch('api');

      expect(await mendFromCi(site, 'api')).toMatchObject({ code: 0, warnings: [] });

      expect(await site.pulls()).toEqual(['api merged', 'ui → release/1']);
      expect(origin.subjects('release/1..ui')).toEqual(['Finish ui', 'Add ui']);
    },
  );

  for (const strategy of ['cascade', 'together']) {
    scenario(`a stack whose trunk requires the order check lands by ${strategy}`, async (site) => {
      keepOrder(site);
      await site.submitted('api', 'ui', 'docs');
      await site.greenAndApproved({ checks: ['ci', ORDER], approvals: 1 });

      const landing = await site.repo.json(
        'merge',
        'ui',
        '--when-ready',
        '--strategy',
        strategy,
        ...site.quickly,
      );

      expect(landing).toMatchObject({ code: 0, data: { merged: [{ branch: 'api' }, { branch: 'ui' }] } });
      await expectOrder(site, { docs: 'passed' });
    });
  }
}
