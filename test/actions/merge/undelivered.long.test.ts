import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { ciCheckout } from './ci-checkout.js';
import { merge } from './stacks.js';

const OLD_TICKET = '---\nid: a-1\nstatus: closed\ndeps: []\nlinks: []\n---\n# Start\n';

/** A PR for a new ticket of that tracker, and a job that is about to land it. */
async function jobForTicket(provider: string) {
  const repo = await scene()
    .commit('Choose a tracker', {
      '.st.yml': `tickets: { provider: ${provider} }`,
      '.tickets/a-1.md': OLD_TICKET,
    })
    .withGitHub();
  const { id } = (await repo.json('ticket', 'new', 'Add refunds')).data;
  if (repo.status().length > 0) {
    repo.git('add', '.');
    repo.git('commit', '--message', 'Add a ticket');
    repo.git('push', 'origin', 'main');
  }
  await repo.branch('refunds', { 'refunds.txt': 'yes\n' }, '--ticket', id);
  const { number } = (await repo.json('submit')).data.branches[0].pr;
  const ci = ciCheckout(repo, number);
  const file = join(repo.world.root, 'summary');
  Object.assign(ci.env, { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: file });
  return { repo, id, land: () => merge(ci, String(number)), summary: () => readFileSync(file, 'utf8') };
}

test("a move that the job's token may not make is reported as not delivered, and its advice works", async () => {
  const { repo, id, land, summary } = await jobForTicket('github');
  const refusal = repo.github.intercept(({ writes, path }) => writes && path.includes('/issues/1'), {
    status: 403,
    body: { message: 'Resource not accessible by integration' },
    times: Infinity,
  });

  const { code, data, warnings } = await land();

  expect([code, data.tickets]).toEqual([0, [{ id, status: 'done', queued: true }]]);
  expect(warnings).toEqual([
    expect.stringMatching(/^Not delivered: the move of #1 to done.*not accessible.*issues/),
  ]);
  expect(summary()).toMatch(/not delivered\n\nNot delivered: the move of #1 to done[^]*st ticket status/);
  expect(warnings[0]).toContain("`st ticket status '#1' done`");
  refusal.remove();
  expect((await repo.json('ticket', 'status', '#1', 'done')).data.status).toBe('done');
});

test('a move that waits for ticket files to be written is reported as not delivered', async () => {
  const { id, land, summary } = await jobForTicket('files');

  const { code, warnings } = await land();

  expect([code, warnings]).toEqual([
    0,
    [expect.stringMatching(`^Not delivered: the move of ${id} to done.*reconcile`)],
  ]);
  expect(summary()).toContain(`st ticket status ${id} done`);
});

test('built-in tickets that the remote refuses are reported as not delivered', async () => {
  const { repo, land, summary } = await jobForTicket('git');
  repo.origin.git('config', 'receive.hideRefs', 'refs/st');

  const { code, warnings } = await land();

  expect([code, warnings]).toEqual([0, [expect.stringMatching(/^Not delivered: the changes to tickets/)]]);
  expect(summary()).toContain('let the job push refs/st/tickets');
});

test('a move that arrives is not reported', async () => {
  const { land, summary } = await jobForTicket('github');

  expect(await land()).toMatchObject({ code: 0, warnings: [], data: { tickets: [{ queued: false }] } });
  expect(summary()).not.toContain('not delivered');
});
