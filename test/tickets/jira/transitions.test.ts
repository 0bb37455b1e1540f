import { expect, test } from 'vitest';
import type { Workflow } from '../../fakes/jira/site.js';
import { FLAVORS, jiraScene, writesTo } from './support.js';

const STRICT: Workflow = {
  statuses: [
    { name: 'Open', category: 'new' },
    { name: 'In Progress', category: 'indeterminate' },
    { name: 'In QA', category: 'indeterminate' },
    { name: 'Closed', category: 'done' },
    { name: 'Reopened', category: 'new' },
  ],
  transitions: [
    { name: 'In Progress', from: ['Open', 'Reopened'], to: 'In QA' },
    { name: 'Begin', from: ['Open'], to: 'In Progress' },
    { name: 'Done', from: ['In Progress'], to: 'In QA' },
    { name: 'Sign off', from: ['In QA'], to: 'Closed', requires: ['resolution'] },
    { name: 'Reopen', from: ['Closed'], to: 'Reopened' },
  ],
};

test.each(FLAVORS)(
  'on %s a transition is chosen by its target, and none fitting is reported',
  async (flavor) => {
    const { jira, tracker } = await jiraScene({ flavor, workflow: STRICT });
    const key = jira.addIssue({ summary: 'Add refunds' });

    await tracker.setStatus(key, 'doing');
    expect(jira.issue(key).status).toBe('In Progress');

    await expect(tracker.setStatus(key, 'done')).rejects.toMatchObject({
      code: 'invalid',
      message: 'No transition takes ENG-1 to "Closed".',
      outcome: 'It stays in "In Progress".',
      hints: [expect.stringContaining('it can go to "In QA"'), expect.stringContaining('ticketStates.done')],
    });
    expect(writesTo(jira)).toHaveLength(1);

    await tracker.setStatus(key, 'in qa');
    expect((await tracker.setStatus(key, 'done')).status).toBe('done');
    expect(jira.issue(key)).toMatchObject({ status: 'Closed', resolution: 'Done' });

    expect((await tracker.setStatus(key, 'todo')).statusName).toBe('Reopened');
    await expect(tracker.setStatus(key, 'doing')).rejects.toThrow(
      'No transition takes ENG-1 to "In Progress".',
    );
  },
);

test('a state that the workflow lacks takes the nearest, and canceled takes a resolution', async () => {
  const { jira, tracker } = await jiraScene({ flavor: 'cloud', workflow: STRICT });
  const key = jira.addIssue({ summary: 'Add refunds' });

  expect((await tracker.setStatus(key, 'blocked')).statusName).toBe('Open');
  expect((await tracker.setStatus(key, 'review')).statusName).toBe('In Progress');
  await tracker.setStatus(key, 'review');
  expect(writesTo(jira)).toHaveLength(1);

  await tracker.setStatus(key, 'In QA');
  expect((await tracker.setStatus(key, 'canceled')).status).toBe('canceled');
  expect(jira.issue(key)).toMatchObject({ status: 'Closed', resolution: "Won't Do" });
});

test('ticketStates names the status, and a name that the workflow lacks is reported', async () => {
  const ticketStates = { review: 'in-qa', done: 'Shipped' };
  const { jira, tracker } = await jiraScene({ flavor: 'cloud', workflow: STRICT }, { ticketStates });
  const key = jira.addIssue({ summary: 'Add refunds' });

  expect(await tracker.setStatus(key, 'review')).toMatchObject({ status: 'review', statusName: 'In QA' });
  await expect(tracker.setStatus(key, 'done')).rejects.toThrow('has no status "Shipped". It has "Open", ');
});

test('unfamiliar names go by category, but Stitch does not guess between two', async () => {
  const statuses = [
    { name: 'Offen', category: 'new' },
    { name: 'In Arbeit', category: 'indeterminate' },
    { name: 'Abgelehnt', category: 'done' },
    { name: 'Fertig', category: 'done' },
  ] as Workflow['statuses'];
  const workflow = { statuses, transitions: statuses.map(({ name }) => ({ name: 'Weiter', to: name })) };
  const { jira, tracker } = await jiraScene({ flavor: 'data-center', workflow });
  const key = jira.addIssue({ summary: 'Add refunds' });

  expect(await tracker.setStatus(key, 'doing')).toMatchObject({ status: 'doing', statusName: 'In Arbeit' });
  await expect(tracker.setStatus(key, 'done')).rejects.toThrow('could mean done: "Abgelehnt", "Fertig".');
});

test('a required field, a rule that moves the issue back, and a missing permission are reported', async () => {
  const transitions: Workflow['transitions'] = [
    { name: 'Begin', from: ['Open'], to: 'In Progress', endsIn: 'Open' },
    { name: 'Close', from: ['Open'], to: 'Closed', requires: ['timetracking'] },
  ];
  const { jira, tracker } = await jiraScene({ flavor: 'cloud', workflow: { ...STRICT, transitions } });
  const key = jira.addIssue({ summary: 'Add refunds' });

  await expect(tracker.setStatus(key, 'done')).rejects.toThrow('timetracking is required');
  await expect(tracker.setStatus(key, 'doing')).rejects.toThrow('ENG-1 is still in "Open"');
  await expect(
    tracker.setStatus(jira.addIssue({ summary: 'Stuck', status: 'In QA' }), 'done'),
  ).rejects.toMatchObject({
    hints: [expect.stringContaining('Transition issues permission')],
  });
});
