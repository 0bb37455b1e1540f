import { expect, test } from 'vitest';
import { OPERATIONS } from '../../../src/tickets/linear/operations.js';
import { openLinear } from './open.js';

const pullRequest = (number) => ({
  number,
  label: `#${number}`,
  url: `https://example.com/acme/shop/pull/${number}`,
  title: 'Add api',
});

test('long lists are read to the end, and a limit stops the paging', async () => {
  const { linear, tracker } = await openLinear();
  const ids = Array.from({ length: 105 }, (_, n) => linear.addIssue({ title: `Step ${n}` }));
  const last = linear.addIssue({ title: 'Last step', blockedBy: ids });
  const issue = linear.store.issue(last);
  for (const [n, id] of ids.entries()) {
    issue.comments.push({ ...linear.store.stamp('Comment'), body: id });
    issue.labels.push({ ...linear.store.stamp('IssueLabel'), name: id });
    issue.attachments.push({ ...linear.store.stamp('Attachment'), url: pullRequest(n).url });
  }
  issue.attachments.push({ ...linear.store.stamp('Attachment'), url: 'https://example.com/design' });

  expect((await tracker.list({ limit: 2 })).map(({ id }) => id)).toEqual(['ENG-105', last]);
  expect(linear.requests.filter(({ operation }) => operation === 'Issues')).toHaveLength(1);
  expect((await tracker.list({})).map(({ id }) => id)).toEqual([...ids, last]);
  expect([...(await tracker.find(ids.slice(0, 7))).keys()]).toEqual(ids.slice(0, 7));
  expect(await tracker.show(last)).toMatchObject({
    dependsOn: ids,
    labels: ids.toSorted(),
    comments: ids.map((body) => ({ body })),
    pullRequests: ids.map((_, n) => pullRequest(n).url),
    suggestedBranch: 'developer/eng-106-last-step',
  });
});

test('a moved issue answers to its old id, an archived one is finished, and one in the trash is gone', async () => {
  const { linear, tracker } = await openLinear({ keys: [] });
  const trashed = linear.addIssue({ title: 'Trashed' });
  const moved = linear.addIssue({ title: 'Moved', blockedBy: [trashed] });
  const archived = linear.addIssue({ title: 'Archived', state: 'Done' });
  const { store } = linear;
  store.addTeam('OPS');
  store.number(Object.assign(store.issue(moved), { team: store.team('OPS') }));
  store.issue(trashed).trashed = store.issue(archived).archived = true;

  expect([...(await tracker.find([moved, trashed]))]).toMatchObject([
    [moved, { id: 'OPS-1', dependsOn: [] }],
  ]);
  expect((await tracker.list({ finished: true })).map(({ id }) => id)).toEqual(['OPS-1', archived]);
});

test('an edit reuses labels, keeps other relations, and writes nothing when a part is refused', async () => {
  const { linear, tracker } = await openLinear();
  const [old, related, next] = ['Old', 'Related', 'Next'].map((title) => linear.addIssue({ title }));
  const id = linear.addIssue({ title: 'Work', blockedBy: [old] });
  const { store } = linear;
  store.relate({ type: 'related', issueId: related, relatedIssueId: id });
  store.addTeam('OPS');
  store.labels.push({ ...store.stamp('IssueLabel'), name: 'Bug' });
  store.labels.push({ ...store.stamp('IssueLabel'), name: 'api', team: store.team('OPS') });

  for (const fields of [{ dependsOn: ['ENG-99'] }, { dependsOn: [id] }, { kind: 'group' }, { groups: [old] }])
    await expect(tracker.edit(id, { labels: ['new'], ...fields })).rejects.toMatchObject({ code: 'invalid' });
  expect(linear.requests.writes).toEqual([]);

  const edited = await tracker.edit(id, { dependsOn: [next], labels: ['bug', 'api'], priority: 'critical' });
  expect(edited).toMatchObject({ dependsOn: [next], labels: ['Bug', 'api'], priority: 'critical' });
  expect(store.issue(id).priority).toBe(1);
  expect(store.issue(id).relations.map(({ type, issue }) => `${issue.title} ${type}`)).toEqual([
    'Related related',
    'Next blocks',
  ]);
  expect((await tracker.edit(id, { priority: null })).priority).toBeNull();
});

test('a write whose answer is lost is made once, and values never enter a query', async () => {
  const { linear, tracker } = await openLinear();
  for (const operation of [
    'CreateIssue',
    'CreateLabel',
    'CreateRelation',
    'CreateComment',
    'CreateAttachment',
  ])
    linear.failNext(operation, 'lose');
  const blocker = linear.addIssue({ title: 'First' });
  const title = '") { id } } #';

  const { id, labels, dependsOn } = await tracker.create({ title, labels: ['api'], dependsOn: [blocker] });
  await tracker.comment(id, 'Once');
  await tracker.linkPullRequest(id, pullRequest(7));
  await tracker.linkPullRequest(id, { ...pullRequest(7), title: 'Renamed' });

  expect([labels, dependsOn]).toEqual([['api'], [blocker]]);
  expect([linear.store.issues.length, linear.store.labels.length]).toEqual([2, 1]);
  expect(linear.issue(id)).toEqual({
    title,
    state: 'Todo',
    comments: ['Once'],
    attachments: [{ url: pullRequest(7).url, title: 'Add api' }],
  });
  for (const { query } of linear.requests) expect(Object.values(OPERATIONS)).toContain(query);
});
