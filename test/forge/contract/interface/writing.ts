import { describe, expect } from 'vitest';
import type { TestForge } from '../driver.js';
import { anyRequest, isWrite } from '../relay.js';
import { scenariosOn } from '../site.js';
import { connected, FAULTS, UNTIDY_BRANCHES, UNTIDY_TEXT, UNTIDY_TITLE } from './set-up.js';

export function describeWriting(testForge: TestForge) {
  const scenario = scenariosOn(testForge);
  const { kind } = testForge;

  describe(`writing to ${kind.name}`, () => {
    for (const [fate, fault] of Object.entries(FAULTS)) {
      scenario(`each write takes effect once when it ${fate}`, async (site) => {
        const { origin, web, network } = site;
        const { forge, open, read, merge, expectStatus } = await connected(site);
        const { reviewer, colleague } = web.logins;
        const once = <T>(write: () => Promise<T>) => {
          const lift = fault ? network.intercept(isWrite, fault) : undefined;
          return write().finally(lift);
        };

        const opened = await once(() => open('ui', 'api'));
        const { number } = opened;
        const edit = { base: 'main', title: 'New', body: 'One\nTwo' };
        expect(await once(() => forge.editPullRequest(number, edit))).toMatchObject({ number, ...edit });
        await once(async () => forge.setDraft(await read(number), true));
        await once(() => forge.addLabels(number, ['bug', 'needs review']));
        await once(() => forge.addAssignees(number, [colleague]));
        await once(() => forge.requestReviewers(number, [`@${reviewer}`]));
        await once(() => forge.removeLabels(number, ['bug', 'absent']));
        expect(await web.pulls()).toMatchObject([
          { ...edit, draft: true, labels: ['needs review'], assignees: [colleague], reviewers: [reviewer] },
        ]);

        await web.comment(number, 'Stack');
        const comment = await once(() => forge.createComment(number, 'Stack'));
        await once(() => forge.editComment(number, comment.id, 'Newer'));
        expect((await read(number)).comments).toMatchObject([
          { author: reviewer, body: 'Stack', mine: false },
          { id: comment.id, body: 'Newer', mine: true },
        ]);
        await once(() => forge.deleteComment(number, comment.id));
        expect((await site.pull('ui')).comments).toMatchObject([{ author: reviewer }]);

        await once(async () => forge.setDraft(await read(number), false));
        await expectStatus(number, { mergeable: 'yes' });
        const outcome = await once(() => merge(number, opened.headSha));
        expect(outcome).toEqual({ merged: true, commit: origin.head('main') });
        expect(await site.pulls()).toEqual(['ui merged']);
      });
    }

    scenario('a write whose fate cannot be read is not sent again', async (site) => {
      const { network } = site;
      const { open } = await connected(site);
      network.intercept(isWrite, {
        when: 'after',
        status: 503,
        run: () => network.intercept(anyRequest, { status: 503, times: Infinity }),
      });

      await expect(open('api')).rejects.toMatchObject({
        reason: 'unclear',
        outcome: expect.stringContaining('may have gone through'),
      });
      expect(network.requests.filter(isWrite)).toHaveLength(1);
    });

    scenario('untidy text and branch names come back as they were written', async (site) => {
      const { web } = site;
      const [head, base] = UNTIDY_BRANCHES;
      const { forge, open, read } = await connected(site, base);
      site.repo.git('push', '--quiet', 'origin', `ui:refs/heads/${head}`);

      const { number } = await open(head, base, { title: UNTIDY_TITLE, body: UNTIDY_TEXT });
      const { id } = await forge.createComment(number, UNTIDY_TEXT);
      const written = { state: 'open', title: UNTIDY_TITLE, head, base };
      expect(await forge.pullRequests({ heads: [head], comments: true })).toMatchObject([
        { ...written, body: UNTIDY_TEXT, comments: [{ body: UNTIDY_TEXT }] },
      ]);

      const more = `/close\n\n${UNTIDY_TEXT}`;
      await forge.editPullRequest(number, { body: more });
      await forge.editComment(number, id, more);
      await forge.addLabels(number, ['área: a/b & c']);
      expect(await read(number)).toMatchObject({
        body: more,
        comments: [{ body: more }],
        labels: ['área: a/b & c'],
      });
      await forge.removeLabels(number, ['área: a/b & c']);
      expect(await forge.pullRequests({ bases: [base] })).toMatchObject([{ number }]);
      expect(await forge.rulesOf(base)).toMatchObject({ requiredApprovals: 0 });
      expect(await web.pulls()).toMatchObject([{ ...written, labels: [] }]);
    });

    scenario('an edit changes only what it names, and adding keeps what is there', async (site) => {
      const { web } = site;
      const { forge, open, read } = await connected(site);
      const { author, reviewer, colleague } = web.logins;
      const title = 'x'.repeat(kind.limits.title);
      const { number } = await open('api', 'main', { body: 'Why', draft: true });

      await forge.editPullRequest(number, { title });
      for (const name of ['a', 'b', 'a']) await forge.addLabels(number, [name]);
      for (const login of [colleague, author]) await forge.addAssignees(number, [login]);
      for (const login of [colleague, reviewer]) await forge.requestReviewers(number, [login]);
      await forge.editPullRequest(number, { state: 'closed' });
      expect(await site.pulls()).toEqual(['api closed']);
      await forge.editPullRequest(number, { state: 'open' });

      const pull = await site.pull('api');
      expect(pull).toMatchObject({ state: 'open', draft: true, title, body: 'Why' });
      expect([pull.labels, pull.assignees, pull.reviewers].map((names) => names.toSorted())).toEqual([
        ['a', 'b'],
        [author, colleague].sort(),
        [colleague, reviewer].sort(),
      ]);
      await forge.editPullRequest(number, { body: '' });
      await forge.setDraft(await read(number), false);
      expect(await site.pull('api')).toMatchObject({ draft: false, title, body: '' });
    });

    scenario('the path from before a rename still reads and writes', async (site) => {
      const { web } = site;
      const { forge, open, read } = await connected(site);
      const path = `${web.repository.path}-renamed`;
      await web.rename(path.split('/').at(-1));

      const { number } = await open('api');
      await forge.editPullRequest(number, { title: 'New' });

      expect(await read(number)).toMatchObject({ title: 'New', headRepo: path, fromFork: false });
      expect((await forge.repository()).fullName).toBe(path);
    });

    scenario('a refusal is a typed error that names its cause, and changes nothing', async (site) => {
      const { web } = site;
      const { forge, open } = await connected(site);
      const { number } = await open('api');
      const before = await web.pulls();
      const refusal = (words: string) => ({
        code: 'forge',
        reason: expect.not.stringMatching('unclear'),
        message: expect.stringContaining(words),
      });

      await expect(open('unpushed')).rejects.toMatchObject(refusal('unpushed'));
      await expect(forge.editPullRequest(9999, { title: 'New' })).rejects.toMatchObject(refusal('9999'));
      await expect(forge.requestReviewers(number, ['nobody'])).rejects.toMatchObject(refusal(''));
      expect(await web.pulls()).toEqual(before);
    });
  });
}
