import { expect, test } from 'vitest';
import { FLAVORS, jiraScene, trackerFor, writesTo } from './support.js';

const pullRequest = {
  number: 7,
  label: '#7',
  url: 'https://github.example.com/acme/shop/pull/7',
  title: 'Add api',
};
const trackerError = (words) => ({ code: 'tracker', message: expect.stringContaining(words) });

test('missing set-up is reported by the method that needs it, and ids still parse', async () => {
  const { tracker } = await trackerFor({});
  expect(tracker.parseId('eng-1')).toBe('ENG-1');
  await expect(tracker.list({})).rejects.toMatchObject({
    ...trackerError('it needs jira.url and ST_JIRA_TOKEN'),
    hints: expect.arrayContaining([expect.stringContaining('st config set jira.url')]),
  });

  const { jira, tracker: keyless } = await jiraScene({ flavor: 'cloud' }, { tickets: { keys: [] } });
  for (const ST_JIRA_TOKEN of [undefined, 'two\nlines']) {
    const { tracker } = await trackerFor({ ...jira.env, ST_JIRA_TOKEN });
    await expect(tracker.setStatus('ENG-1', 'done')).rejects.toMatchObject(trackerError('ST_JIRA_TOKEN'));
  }
  await expect(keyless.list({})).rejects.toMatchObject({ hints: [expect.stringContaining('tickets.keys')] });
  expect(jira.requests).toEqual([]);
});

test.each(FLAVORS)(
  'on %s a bad token, a wrong path or an outage is never a missing issue or an empty list',
  async (flavor) => {
    const { jira } = await jiraScene({ flavor });
    const key = jira.addIssue({ summary: 'Add refunds' });
    const expectFailure = async (env, words) => {
      const { tracker } = await trackerFor({ ...jira.env, ...env });
      for (const call of [
        () => tracker.list({}),
        () => tracker.find([key, 'ENG-2']),
        () => tracker.setStatus(key, 'done'),
      ])
        await expect(call()).rejects.toMatchObject(trackerError(words));
    };

    await expectFailure({ ST_JIRA_TOKEN: 'expired' }, 'Jira refused the token');
    await expectFailure({ ST_JIRA_URL: `${jira.env.ST_JIRA_URL}/wrong` }, 'does not answer as Jira');
    jira.down = true;
    await expectFailure({}, 'HTTP 503');
  },
);

test.each([
  ['cloud', undefined],
  ['data-center', 502],
] as const)(
  'on %s an unclear answer to a write is settled by reading, never by resending',
  async (flavor, status) => {
    const { jira, tracker } = await jiraScene({ flavor });
    const key = jira.addIssue({ summary: 'Same title' });
    await tracker.comment(key, 'Same words');
    const writes = [
      () => tracker.create({ title: 'Same title' }),
      () => tracker.setStatus(key, 'doing'),
      () => tracker.comment(key, 'Same words'),
      () => tracker.linkPullRequest(key, pullRequest),
      () => tracker.edit(key, { body: 'New body' }),
      () => tracker.edit(key, { dependsOn: ['ENG-2'] }),
      () => tracker.edit(key, { dependsOn: [] }),
    ];

    for (const write of writes) {
      jira.failNextWrite({ applied: false, status });
      await expect(write(), String(write)).rejects.toMatchObject({
        code: 'tracker',
        outcome: expect.stringContaining('does not show the change'),
      });
      jira.failNextWrite({ applied: true, status });
      await write();
    }

    expect(writesTo(jira)).toHaveLength(1 + 2 * writes.length);
    expect(await tracker.list({})).toHaveLength(2);
    expect(await tracker.show(key)).toMatchObject({
      status: 'doing',
      body: 'New body',
      comments: [{ body: 'Same words' }, { body: 'Same words' }],
      pullRequests: [pullRequest.url],
      dependsOn: [],
    });
  },
);

test('when the read fails too it says so, and a later try does not move the issue twice', async () => {
  const { jira, tracker } = await jiraScene({ flavor: 'cloud' });
  const key = jira.addIssue({ summary: 'Add refunds' });
  jira.failNextWrite({ applied: true, staysDown: true });

  await expect(tracker.setStatus(key, 'done')).rejects.toMatchObject({
    code: 'tracker',
    outcome: expect.stringContaining('may have gone through'),
  });
  jira.down = false;
  expect((await tracker.setStatus(key, 'done')).status).toBe('done');
  expect(writesTo(jira)).toHaveLength(1);
});

test('an answer that repeats the token or holds control codes is cleaned', async () => {
  const { jira, tracker, said } = await jiraScene({ flavor: 'cloud' });
  const { ST_JIRA_EMAIL, ST_JIRA_TOKEN } = jira.env;
  const encoded = btoa(`${ST_JIRA_EMAIL}:${ST_JIRA_TOKEN}`);
  const body = { errorMessages: [`Not ${ST_JIRA_TOKEN}\u001b[2J or Basic ${encoded}`] };
  jira.failNextWrite({ applied: false, status: 403, body });

  await expect(tracker.create({ title: 'Add refunds' })).rejects.toMatchObject({
    message: 'Jira does not allow this (HTTP 403): Not *** [2J or Basic ***.',
  });
  expect(said).toContain('Jira: POST /rest/api/3/issue: 403');
  expect(said.filter((line) => line.includes(ST_JIRA_TOKEN) || line.includes(encoded))).toEqual([]);
});
