import { expect } from 'vitest';
import type { MergeMethod } from '../../../../src/forge/forge.js';
import { newTicket, statusOf } from '../../../actions/tickets/desk.js';
import type { Clone } from '../../../support/clone.js';
import type { TestForge } from '../driver.js';
import { scenariosOn, type Site } from '../site.js';

const RELEASE = 'release/1.x';

/** A ticket with two PRs, the first of two commits, above a commit that the release lacks. */
async function submitTicket(site: Site, ticket = 'ENG-12') {
  const { repo } = site;
  repo.git('push', '--quiet', 'origin', `main:refs/heads/${RELEASE}`);
  repo.commit('Unreleased');
  repo.git('push', '--quiet', 'origin', 'main');
  await repo.branch('api', { 'api.txt': 'one\n' }, '--ticket', ticket);
  repo.commit('Extend api', { 'api.txt': 'one\ntwo\n' });
  await repo.branch('ui', { 'ui.txt': 'ui\n', 'api.txt': 'one\ntwo\nthree\n' });
  await repo.st('submit');
  site.colleaguePushes('main', 'Trunk moves');
}

async function expectCopied(clone: Clone, target = 'ENG-12') {
  const { data, ...result } = await clone.json('backport', target, '--onto', RELEASE);
  expect(result).toMatchObject({ code: 0, warnings: [] });
  const names = data.branches.map(({ name }) => name);
  expect(names).toEqual(['api-on-release-1.x', 'ui-on-release-1.x']);
  const [api, ui] = names;
  expect([clone.files(api), clone.git('show', `${api}:api.txt`)]).toEqual([
    ['README.md', 'api.txt'],
    'one\ntwo',
  ]);
  expect(clone.files(ui)).toEqual(['README.md', 'api.txt', 'ui.txt']);
  expect(clone.subjects(`${api}..${ui}`)).toHaveLength(1);
  const range = `origin/${RELEASE}..${ui}`;
  expect(clone.git('log', range).match(/cherry picked from/g)).toHaveLength(clone.subjects(range).length);
}

/** Each way of landing takes seconds, so a forge runs the `ways` in which it is likeliest to differ. */
export function backporting(forge: TestForge, ways: [MergeMethod, strategy: string][]) {
  const scenario = scenariosOn(forge);

  scenario(
    'a landed ticket reaches a protected release from a fresh clone, and is not moved',
    async (site) => {
      const { repo, web, origin } = site;
      const ticket = await newTicket(repo, 'Add refunds');
      await submitTicket(site, ticket);
      await repo.st('merge', ...site.quickly);
      await repo.st('ticket', 'status', ticket, 'todo');
      await repo.st('sync');
      await web.protect(RELEASE, { approvals: 1 });

      const fresh = site.clone();
      await fresh.st('sync');
      await expectCopied(fresh, ticket);
      await fresh.st('submit', '--branch', 'ui-on-release-1.x');
      const [api, ui] = [await site.pull('api-on-release-1.x'), await site.pull('ui-on-release-1.x')];
      expect(api).toMatchObject({ base: RELEASE, title: expect.stringContaining(ticket) });
      expect(api.body).toContain(`Backport of ${site.kind.label(await site.numberOf('api'))}`);

      for (const { number } of [api, ui]) await web.approve(number);
      const job = site.ciCheckout(ui.number);
      await job.st('merge', `${ui.number}`, '--when-ready', ...site.quickly);
      await fresh.st('sync');
      expect(origin.files(RELEASE)).toEqual(['README.md', 'api.txt', 'ui.txt']);
      expect(await statusOf(fresh, ticket)).toBe('todo');
      const again = await fresh.json('backport', ticket, '--onto', RELEASE);
      expect(again.data).toMatchObject({
        branches: [],
        skipped: [{ reason: 'present' }, { reason: 'present' }],
      });
    },
  );

  for (const [method, strategy] of ways) {
    scenario(`PRs that landed by ${method} and ${strategy} are copied one by one`, async (site) => {
      await site.web.allowOnly(method);
      await submitTicket(site);
      await site.repo.st('merge', '--method', method, '--strategy', strategy, ...site.quickly);
      site.colleaguePushes('main', 'Later work', { 'api.txt': 'rewritten\n' });

      await expectCopied(site.clone());
    });
  }

  scenario('a PR that was fast-forwarded on the web is copied with the open one above it', async (site) => {
    const { repo, web } = site;
    await web.allowOnly('rebase');
    await submitTicket(site);
    await repo.st('sync');
    await repo.st('submit');
    await web.merge(await site.numberOf('api'), 'rebase');

    await expectCopied(site.clone('--depth=1'));
  });
}
