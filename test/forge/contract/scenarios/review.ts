import { expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { scenariosOn } from '../site.js';

export function reviewing(forge: TestForge) {
  const scenario = scenariosOn(forge);

  scenario(
    "get rebuilds a colleague's stack in a shallow clone, from a PR's number or address",
    async (site) => {
      const { repo: author } = site;
      await site.submitted('api', 'ui', 'docs');
      const repo = site.clone('--depth=1');

      await repo.st('get', forge.kind.label(await site.numberOf('ui')));
      expect(await repo.parents()).toEqual({ api: 'main', ui: 'api', docs: 'ui' });
      expect([repo.current(), repo.head('docs')]).toEqual(['ui', author.head('docs')]);

      await repo.st('checkout', author.metadata('api').prInfo.url);
      expect(repo.current()).toBe('api');
    },
  );

  scenario("get takes a PR from a fork's main under a free name", async (site) => {
    const { repo, web } = site;
    const fork = await web.fork('colleague');
    const stranger = site.clone();
    stranger.commit('Their fix');
    stranger.git('push', '--quiet', fork.url, 'main');
    const number = await web.openPull({ head: 'main', base: 'main', fork });

    await repo.st('get', `${number}`);

    expect(repo.subjects('main..HEAD')).toEqual(['Their fix']);
  });

  scenario('ci shows and watches checks, and ls remembers them', async (site) => {
    const { repo, web } = site;
    await site.submitted('api', 'ui');
    await web.reportCheck(repo.head('api'), 'test', 'pending');
    await web.reportCheck(repo.head('ui'), 'lint', 'failed');
    await web.approve(await site.numberOf('api'));
    const watch = (...flags: string[]) => repo.json('ci', '--watch', '--interval', '0.1', ...flags);

    expect((await repo.st('ci', '--stack')).stdout).toMatch(/✗ lint +failed[^]*● test +pending/);
    expect((await repo.json('ls')).data.branches.map(({ pr }) => [pr.checks, pr.review])).toEqual([
      ['pending', 'approved'],
      ['failed', null],
    ]);
    expect(await watch()).toMatchObject({
      code: 10,
      error: { message: expect.stringContaining('lint on ui') },
    });
    await web.reportCheck(repo.head('api'), 'test', 'passed');
    expect(await watch('--branch', 'api')).toMatchObject({ code: 0 });
  });

  scenario("comments leaves out Stitch's own, and pr list shows who opened what", async (site) => {
    const { repo, web } = site;
    const { author, reviewer, colleague } = web.logins;
    await site.submitted('api', 'ui');
    const ui = await site.numberOf('ui');
    await web.comment(ui, 'Why?');
    await web.requestChanges(ui);
    repo.git('push', '--quiet', 'origin', 'ui:theirs');
    await web.openPull({ head: 'theirs', base: 'main' });

    expect((await repo.json('comments')).data.comments).toMatchObject([
      { kind: 'comment', author: reviewer, body: 'Why?' },
      { kind: 'review', author: reviewer, verdict: 'changes_requested' },
    ]);
    expect((await repo.json('pr', 'list', '--limit', '2')).data.pullRequests).toMatchObject([
      { author: colleague, branch: null },
      { number: ui, author, base: 'api', branch: 'ui' },
    ]);
    expect((await repo.json('pr', 'list', '--mine')).data.pullRequests).toMatchObject([
      { branch: 'ui' },
      { branch: 'api' },
    ]);
  });
}
