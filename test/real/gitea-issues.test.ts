import { expect, test } from 'vitest';
import { trackerContract } from '../tickets/contract.js';
import { trackerAt } from '../tickets/github/scene.js';
import { GiteaRepo } from './gitea-repo.js';

async function giteaIssues() {
  const gitea = await GiteaRepo.create({ auto_init: false });
  return { gitea, tracker: await trackerAt(gitea.location, gitea.host()) };
}

trackerContract('Gitea', {
  open: async () => (await giteaIssues()).tracker,
  unknownId: '#999',
  lacks: ['priority', 'canceled'],
});

test('an issue that waits for an open one cannot be closed, and the error says what to do', async () => {
  const { tracker } = await giteaIssues();
  const first = await tracker.create({ title: 'First' });
  const second = await tracker.create({ title: 'Second', dependsOn: [first.id] });

  await expect(tracker.setStatus(second.id, 'done')).rejects.toMatchObject({
    hints: [expect.stringContaining('close the issues that it depends on')],
  });
  await expect(tracker.edit(first.id, { dependsOn: [second.id] })).rejects.toMatchObject({ code: 'invalid' });
  await tracker.setStatus(first.id, 'done');
  expect((await tracker.setStatus(second.id, 'done')).status).toBe('done');
});

test('a label that exists in another case is used, and not made again', async () => {
  const { gitea, tracker } = await giteaIssues();
  await gitea.api('POST', '/labels', { name: 'Urgent', color: '#ff0000' });

  const { labels } = await tracker.create({ title: 'Refunds', labels: ['urgent', '42'] });

  expect(labels.toSorted()).toEqual(['42', 'Urgent']);
  expect(await gitea.api('GET', '/labels')).toHaveLength(2);
});

test('a list of more than a page is whole and oldest first, also after a rename', async () => {
  const { gitea, tracker } = await giteaIssues();
  const titles = Array.from({ length: 52 }, (_, index) => `Issue ${index}`);
  for (const title of titles) await gitea.api('POST', '/issues', { title });
  await gitea.api('PATCH', '', { name: `${gitea.path.split('/')[1]}-renamed` });

  expect((await tracker.list({})).map(({ title }) => title)).toEqual(titles);
  expect(await tracker.setStatus('#52', 'doing')).toMatchObject({ id: '#52', status: 'doing' });
});
