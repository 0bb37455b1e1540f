import { expect, test } from 'vitest';
import { openLinear, trackerAt } from './open.js';

const states = [
  ['Inbox', 'triage'],
  ['Icebox', 'backlog'],
  ['Next', 'unstarted'],
  ['Building', 'started'],
  ['On Hold', 'started'],
  ['Design Review', 'started'],
  ['QA', 'started'],
  ['Shipped', 'completed'],
  ['Deployed', 'completed'],
  ['Copy', 'duplicate'],
  ['Binned', 'canceled'],
];

test("a team's own states are read and chosen by type, name and position", async () => {
  const { linear, tracker } = await openLinear({ states });
  for (const [state] of states) linear.addIssue({ title: state, state });
  expect((await tracker.list({ finished: true })).map(({ status }) => status).join(' ')).toBe(
    'todo todo todo doing blocked review review done done canceled canceled',
  );

  const moves = {
    todo: 'Next',
    doing: 'Building',
    blocked: 'On Hold',
    review: 'Design Review',
    done: 'Shipped',
    canceled: 'Binned',
    icebox: 'Icebox',
  };
  for (const [status, name] of Object.entries(moves)) {
    await tracker.setStatus('ENG-1', status);
    expect(linear.issue('ENG-1').state).toBe(name);
  }
  expect((await tracker.create({ title: 'Skips triage' })).statusName).toBe('Next');
});

test('a ticket that is further along in the same state is not pulled back', async () => {
  const { linear, tracker } = await openLinear({ states });
  await tracker.setStatus(linear.addIssue({ title: 'Tested', state: 'QA' }), 'review');
  await tracker.setStatus(linear.addIssue({ title: 'Live', state: 'Deployed' }), 'done');
  expect(linear.requests.writes).toEqual([]);
});

test('the settings outrank types in moves and lists', async () => {
  const { linear, tracker } = await openLinear({ states, ticketStates: { done: 'qa', review: 'Shipped' } });
  const [first, second] = ['One', 'Two'].map((title) => linear.addIssue({ title, state: 'Next' }));
  expect(await tracker.setStatus(first, 'done')).toMatchObject({ status: 'done', statusName: 'QA' });
  await tracker.setStatus(second, 'review');
  expect(await tracker.list({})).toMatchObject([{ id: second, status: 'review', statusName: 'Shipped' }]);
});

test('a state that the team lacks is reported, with those that it has', async () => {
  const { linear, tracker } = await openLinear({ ticketStates: { done: 'Released' } });
  await expect(tracker.setStatus(linear.addIssue({ title: 'One' }), 'done')).rejects.toMatchObject({
    code: 'invalid',
    message: 'The Linear team ENG has no state "Released", which ticketStates.done names.',
    hints: [expect.stringContaining('"In Review", "Done"'), 'st config set ticketStates.done <name>'],
  });
  expect(linear.requests.writes).toEqual([]);
});

test('the keys choose the teams to list, and the first takes new tickets', async () => {
  const { linear, tracker, warnings } = await openLinear({ keys: ['OPS', 'ENG', 'TYPO'] });
  const create = (keys) => trackerAt(linear.env, { keys }).tracker.create({ title: 'New' });
  expect((await create([])).id).toBe('ENG-1');
  linear.store.addTeam('OPS', states);
  linear.store.addTeam('WEB');
  linear.addIssue({ title: 'Elsewhere', team: 'WEB' });

  expect(await tracker.create({ title: 'New' })).toMatchObject({ id: 'OPS-1', statusName: 'Next' });
  expect((await tracker.list({})).map(({ id }) => id)).toEqual(['ENG-1', 'OPS-1']);
  expect(warnings).toEqual(['tickets.keys names TYPO, but this token sees no such Linear team.']);
  for (const keys of [[], ['TYPO']]) await expect(create(keys)).rejects.toMatchObject({ code: 'invalid' });
});
