import { Version2Client, Version3Client } from 'jira.js';
import { expect, test } from 'vitest';
import { FLAVORS, jiraScene } from './support.js';

function clientFor({ ST_JIRA_URL: host, ST_JIRA_EMAIL: email, ST_JIRA_TOKEN: token }) {
  const config = { host, baseRequestConfig: { proxy: false } };
  return email
    ? new Version3Client({ ...config, authentication: { basic: { email, apiToken: token } } })
    : new Version2Client({ ...config, authentication: { oauth2: { accessToken: token } } });
}

test.each(FLAVORS)('on %s, Stitch reads what jira.js wrote to the local server', async (flavor) => {
  const { jira, tracker } = await jiraScene({ flavor });
  const client = clientFor(jira.env);
  const blocker = jira.addIssue({ summary: 'Add api' });
  jira.addIssue({ summary: 'Tidy up' });

  const { key } = await client.issues.createIssue({
    fields: {
      project: { key: 'ENG' },
      issuetype: { name: 'Task' },
      summary: 'Add ui',
      description: 'A form.',
    },
  });
  const issueIdOrKey = key;
  const { transitions } = await client.issues.getTransitions({ issueIdOrKey });
  const { id } = transitions.find(({ to }) => to.name === 'In Review');
  await client.issues.doTransition({ issueIdOrKey, transition: { id } });
  await client.issueComments.addComment({ issueIdOrKey, comment: 'Looks good' });
  await client.issueLinks.linkIssues({
    type: { name: 'Blocks' },
    inwardIssue: { key: blocker },
    outwardIssue: { key },
  });
  await tracker.linkPullRequest(key, {
    number: 7,
    label: '#7',
    url: 'https://example.com/pull/7',
    title: 'Add ui',
  });

  expect(await tracker.show(key)).toMatchObject({
    status: 'review',
    body: 'A form.',
    dependsOn: [blocker],
    comments: [{ author: 'Author', body: 'Looks good' }],
  });
  expect(await client.issueRemoteLinks.getRemoteIssueLinks({ issueIdOrKey })).toMatchObject([
    { globalId: expect.stringMatching(/^stitch:pull-request:[0-9a-f]{64}$/), object: { title: '#7 Add ui' } },
  ]);

  const query = { jql: 'project = ENG ORDER BY created ASC', fields: ['summary'] };
  const search = (position) =>
    flavor === 'cloud'
      ? client.issueSearch.searchForIssuesUsingJqlEnhancedSearch({ ...query, ...position })
      : client.issueSearch.searchForIssuesUsingJql({ ...query, ...position });
  const { nextPageToken, issues } = await search({});
  const second = await search(flavor === 'cloud' ? { nextPageToken } : { startAt: issues.length });
  expect(second.issues).toMatchObject([{ key, fields: { summary: 'Add ui' } }]);
});

test('the local Cloud server refuses the old search, bad JQL and a string in place of ADF', async () => {
  const { jira } = await jiraScene({ flavor: 'cloud' });
  const client = clientFor(jira.env);
  const url = `/rest/api/3/issue/${jira.addIssue({ summary: 'Add api' })}/comment`;
  const search = (jql) => client.issueSearch.searchForIssuesUsingJqlEnhancedSearch({ jql });

  await expect(client.issueSearch.searchForIssuesUsingJql({ jql: 'project = ENG' })).rejects.toMatchObject({
    status: 410,
  });
  for (const jql of [
    'ORDER BY created ASC',
    'summary ~ "open',
    'summary ~ "c++"',
    'project = ENG ENG',
    'size = 1',
  ])
    await expect(search(jql), jql).rejects.toMatchObject({ status: 400 });
  await expect(client.sendRequest({ method: 'POST', url, data: { body: 'Plain' } })).rejects.toMatchObject({
    status: 400,
  });
});
