import { describe, expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';
import { connected, headsOf } from './set-up.js';

export function describeReading(testForge: TestForge) {
  const scenario = scenariosOn(testForge);
  const { kind, namesRequiredChecks, pageSize } = testForge;

  describe(`reading from ${kind.name}`, () => {
    scenario('the repository, its rules and the viewer are as they were set up', async (site) => {
      const { web } = site;
      const { forge } = await connected(site);
      await web.allowOnly('squash');
      await web.protect('main', { checks: ['ci'], approvals: 2 });

      expect(await forge.viewer()).toBe(web.logins.author);
      expect(await forge.repository()).toEqual({
        fullName: web.repository.path,
        url: expect.stringMatching(`^http.*/${web.repository.path}$`),
        defaultBranch: 'main',
        mergeMethods: ['squash'],
      });
      expect(await forge.rulesOf('main')).toMatchObject({
        ...(namesRequiredChecks && { requiredChecks: ['ci'] }),
        requiredApprovals: 2,
        hasQueue: false,
      });
      expect(await forge.rulesOf('api')).toMatchObject({ requiredApprovals: 0 });
    });

    scenario('PRs are found by number, head and base, each once and in any state', async (site) => {
      const { repo, web } = site;
      const { forge, open } = await connected(site);
      const api = await open('api', 'main', { body: 'Why', draft: true });
      const ui = await open('ui', 'api');
      const rival = await web.openPull({ head: 'rival', base: 'main' });
      await web.editPull(rival, { state: 'closed' });

      expect(api).toMatchObject({
        state: 'open',
        draft: true,
        title: 'api',
        body: 'Why',
        base: 'main',
        head: 'api',
        headSha: repo.head('api'),
        headRepo: web.repository.path,
        fromFork: false,
        mergeCommit: null,
        author: web.logins.author,
        queued: false,
      });
      expect(kind.parsePullUrl(api.url)).toEqual({ number: api.number, url: api.url });
      expect(await forge.pullRequests({ numbers: [api.number, 9999] })).toEqual([api]);
      expect(headsOf(await forge.pullRequests({ bases: ['main', 'none'] }))).toEqual(['api']);
      expect(await forge.pullRequests({ heads: ['rival', 'none'] })).toMatchObject([
        { number: rival, state: 'closed', body: '', author: web.logins.colleague },
      ]);
      expect(
        headsOf(await forge.pullRequests({ numbers: [ui.number], heads: ['api', 'ui'], bases: ['api'] })),
      ).toEqual(['api', 'ui']);
      expect(await forge.pullRequests({})).toEqual([]);
      expect(await forge.openPullRequests(1)).toMatchObject([{ head: 'ui' }]);

      const { pullRequests, isComplete } = await forge.changedSince(Date.now() - 600_000);
      expect([headsOf(pullRequests), isComplete]).toEqual([['api', 'rival', 'ui'], true]);
      expect(pullRequests.filter(({ closedAt }) => closedAt !== null)).toMatchObject([{ head: 'rival' }]);
      expect((await forge.changedSince(Date.now() + 3600_000)).pullRequests).toEqual([]);
    });

    scenario('a merged PR keeps the name and the commit that it merged with', async (site) => {
      const { repo, origin, web } = site;
      const { forge, open } = await connected(site);
      const { number, headSha } = await open('api');
      await web.merge(number, 'squash');
      const merged = [{ number, state: 'merged', head: 'api', headSha, mergeCommit: origin.head('main') }];
      const [subject, ...body] = origin.git('log', '-1', '--format=%B', 'main').split('\n');

      site.colleaguePushes('api', 'Too late');
      expect(await forge.pullRequests({ numbers: [number] })).toMatchObject(merged);
      await web.deleteBranch('api');
      expect(await forge.pullRequests({ numbers: [number] })).toMatchObject(merged);
      expect(await forge.pullRequests({ heads: ['api'] })).toMatchObject(merged);

      expect(repo.git('ls-remote', 'origin', kind.headRef(number))).toContain(headSha);
      expect([number, null]).toContain(kind.pullNumberIn(subject, body.join('\n')));
    });

    scenario("a fork's PR and an old one from the same name are told from ours", async (site) => {
      const { repo, web } = site;
      const { forge, open } = await connected(site);
      const old = await open('api');
      await web.editPull(old.number, { state: 'closed' });
      const fork = await web.fork('colleague');
      repo.git('push', '--quiet', '--force', fork.url, 'rival:refs/heads/api');
      const theirs = await web.openPull({ head: 'api', base: 'main', fork });

      const ours = await open('api');

      const found = await forge.pullRequests({ heads: ['api'] });
      expect(found.toSorted((a, b) => a.number - b.number)).toMatchObject([
        { number: old.number, state: 'closed' },
        { number: theirs, head: 'api', fromFork: true, headRepo: fork.path, headSha: repo.head('rival') },
        { number: ours.number, state: 'open', fromFork: false, headSha: repo.head('api') },
      ]);
      expect((await open('api')).number).toBe(ours.number);
      expect(await web.pulls()).toHaveLength(3);
    });

    scenario('lists go on past their first page', async (site) => {
      const { repo, web } = site;
      const names = Array.from({ length: pageSize + 1 }, (_, index) => `topic-${index}`);
      const { forge, read } = await connected(site, ...names);
      const numbers = [];
      for (const head of names) numbers.push(await web.openPull({ head, base: 'main' }));
      const sha = repo.head('api');
      for (const name of names) {
        await web.comment(numbers[0], name);
        await web.reportCheck(sha, name, [names[0], names.at(-1)].includes(name) ? 'failed' : 'passed');
      }

      expect(headsOf(await forge.pullRequests({ bases: ['main'] }))).toEqual(names.toSorted());
      expect(await forge.pullRequests({ heads: [names[0]] })).toMatchObject([{ number: numbers[0] }]);
      expect((await forge.openPullRequests(500)).map(({ number }) => number)).toEqual(numbers.toReversed());
      const { comments, status } = await read(numbers[0]);
      expect(comments.map(({ body }) => body)).toEqual(names);
      expect(status.checks.filter(({ state }) => state === 'failed').map(({ name }) => name)).toEqual(
        expect.arrayContaining([names[0], names.at(-1)]),
      );
      expect(await forge.conversation(numbers[0])).toHaveLength(names.length);
    });

    scenario('a conversation has comments, remarks on lines and verdicts, and no noise', async (site) => {
      const { web } = site;
      const { forge, open } = await connected(site);
      const { number } = await open('ui', 'api');
      await forge.editPullRequest(number, { base: 'main', title: 'Renamed' });
      await web.comment(number, 'Why?');
      await web.commentOnLine(number, { path: 'ui.txt', line: 1, body: 'Here' });
      await web.approve(number);

      const author = web.logins.reviewer;
      expect(await forge.conversation(number)).toMatchObject([
        { kind: 'comment', author, body: 'Why?' },
        { kind: 'line', author, body: 'Here', path: 'ui.txt', line: 1 },
        { kind: 'review', author, verdict: 'approved' },
      ]);
      expect(await forge.pastOf(number)).toEqual({ formerBases: ['api'], ejection: null });
    });
  });
}
