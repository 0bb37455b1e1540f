import { expect } from 'vitest';
import { newTicket, statusOf, workOn } from '../../../actions/tickets/desk.js';
import type { TestForge } from '../driver.js';
import { scenariosOn, type Site } from '../site.js';

export function issuesAsTickets(forge: TestForge) {
  const scenario = scenariosOn(forge);

  function useIssues({ repo }: Site) {
    repo.commit('Choose a tracker', { '.st.yml': `tickets: { provider: ${forge.kind.id} }\n` });
    repo.git('push', '--quiet', 'origin', 'main');
  }

  scenario('an issue is started, reviewed, and closed only by its last branch, from CI', async (site) => {
    const { repo, web } = site;
    useIssues(site);
    const issue = await web.openIssue('Add refunds');
    const id = `#${issue}`;
    const land = async (head: string) => {
      const number = await site.numberOf(head);
      return site.ciCheckout(number).json('merge', `${number}`, ...site.quickly);
    };

    await workOn(repo, id, 'api');
    await repo.stack('ui');
    expect(await statusOf(repo, id)).toBe('doing');
    await repo.st('submit');
    expect(await statusOf(repo, id)).toBe('review');

    expect(await land('api')).toMatchObject({ code: 0, warnings: [] });
    expect(await web.issue(issue)).toMatchObject({ open: true });
    expect(await land('ui')).toMatchObject({ code: 0, warnings: [] });
    expect(await web.issue(issue)).toMatchObject({ open: false });
    expect(await statusOf(repo, id)).toBe('done');
  });

  scenario(
    'an issue stays open when its PR merges into its parent, until that reaches trunk',
    async (site) => {
      const { repo, web } = site;
      useIssues(site);
      const issue = await web.openIssue('Add a screen');
      await repo.stack('api');
      await repo.branch('ui', { 'ui.txt': 'ui\n' }, '--ticket', `#${issue}`);
      await repo.st('submit');

      await web.merge(await site.numberOf('ui'), 'squash');
      await repo.st('sync');
      expect(await web.issue(issue)).toMatchObject({ open: true });

      await web.merge(await site.numberOf('api'), 'squash');
      await repo.st('sync');
      expect(await web.issue(issue)).toMatchObject({ open: false });
    },
  );

  scenario('tickets are issues alone, and their text is never run as a command', async (site) => {
    const { repo, web } = site;
    useIssues(site);
    await site.submitted('api');

    const id = await newTicket(repo, 'Café "refunds"', '--body', 'Why\n\n/close');
    await repo.st('ticket', 'comment', id, '/close');

    expect(await web.issue(Number(id.slice(1)))).toMatchObject({
      open: true,
      title: 'Café "refunds"',
      body: expect.stringContaining('/close'),
      comments: [{ body: expect.stringContaining('/close') }],
    });
    expect((await repo.json('ticket', 'ls')).data.tickets).toMatchObject([{ id }]);
  });
}
