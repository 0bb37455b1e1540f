import { expect, test } from 'vitest';
import { connectIssues } from '../../../src/forge/connect.js';
import { isForgeError } from '../../../src/forge/errors.js';
import { trackerOf } from '../../../src/tickets/registry.js';
import { onGitLab, reach } from '../../forge/gitlab/lab.js';
import { trackerContract } from '../contract.js';

const NO_NAMES = { todo: null, doing: null, review: null, blocked: null, done: null, canceled: null };

async function open(serverSettings = {}, server = {}) {
  const { location, host } = reach(await onGitLab([], serverSettings));
  const settings = { tickets: { provider: 'gitlab' }, ticketStates: NO_NAMES };
  const issues = async () => ({
    repo: location.repo,
    serverHost: location.host,
    connect: () => connectIssues(location, { host }),
    isRejection: (error) => isForgeError(error, 'invalid'),
    ...server,
  });
  return trackerOf({ settings }).open({ settings, host, issues });
}

trackerContract('GitLab', { open, unknownId: '#999', lacks: ['priority', 'canceled'] });

test.each(['free', 'ce'])('a dependency is refused on the %s tier, and the rest works', async (tier) => {
  const tracker = await open({ tier });
  const first = await tracker.create({ title: 'First' });
  const second = await tracker.create({ title: 'Second' });
  await expect(tracker.edit(second.id, { dependsOn: [first.id] })).rejects.toMatchObject({
    code: 'invalid',
    hints: ['leave the dependency out, or name it in the description'],
  });
  expect(await tracker.list({})).toEqual([first, second]);
});

test('ids reach into subgroups, on a server in a folder of its host too', async () => {
  const tracker = await open({}, { repo: 'acme/web/shop', serverHost: 'example.com', serverFolder: '/lab' });
  const ids = {
    '12': '#12',
    'acme/web/shop#12': '#12',
    'acme/web/team/docs#3': 'acme/web/team/docs#3',
    'https://example.com/lab/acme/web/shop/-/issues/12#note_5': '#12',
    'https://example.com/lab/acme/docs/-/work_items/3': 'acme/docs#3',
    'https://example.com/lab/acme/web/shop/-/merge_requests/12': null,
    'acme/../docs#3': null,
    '!12': null,
  };
  for (const [text, id] of Object.entries(ids)) expect(tracker.parseId(text), text).toBe(id);
});
