import { describe, expect, test } from 'vitest';
import { textOf, toAdf } from '../../../src/tickets/jira/adf.js';
import { FLAVORS, jiraScene, trackerFor, writesTo } from './support.js';

const idsOf = (tickets) => tickets.map(({ id }) => id);

describe.each(FLAVORS)('on %s', (flavor) => {
  test('lists and comments are paged, and a limit stops the paging', async () => {
    const { jira, tracker } = await jiraScene({ flavor });
    const words = ['One', 'Two', 'Three', 'Four', 'Five'];
    const keys = words.map((summary) => jira.addIssue({ summary }));

    expect(idsOf(await tracker.list({ limit: 3 }))).toEqual(keys.slice(0, 3));
    expect(jira.requests).toHaveLength(2);
    expect(idsOf(await tracker.list({}))).toEqual(keys);
    expect([...(await tracker.find(keys)).keys()]).toEqual(keys);
    expect(jira.requests.filter(({ method }) => method === 'GET')).toEqual([]);

    for (const word of words) await tracker.comment('ENG-1', word);
    const shown = await tracker.show('ENG-1');
    expect(shown.comments.map(({ body }) => body)).toEqual(words);
    expect(shown).toMatchObject({
      url: `${jira.siteUrl}/browse/ENG-1`,
      createdAt: '2024-01-02T03:00:01.000Z',
    });
  });

  test('an issue that was moved to another project works by its old key', async () => {
    const { jira, tracker } = await jiraScene({ flavor }, { tickets: { keys: ['ENG', 'OPS'] } });
    const old = jira.addIssue({ summary: 'Add api' });
    const ui = jira.addIssue({ summary: 'Add ui', blockedBy: [old] });
    const moved = jira.moveIssue(old, 'OPS');

    const found = await tracker.find([old, ui, 'ENG-99', moved]);
    expect([[...found.keys()], idsOf([...found.values()])]).toEqual([
      [old, ui, moved],
      [moved, ui, moved],
    ]);
    expect((await tracker.list({})).map(({ dependsOn }) => dependsOn)).toEqual([[], [moved]]);
    expect((await tracker.edit(ui, { dependsOn: [old] })).dependsOn).toEqual([moved]);
    expect(writesTo(jira)).toEqual([]);

    expect(await tracker.setStatus(old, 'done')).toMatchObject({ id: moved, status: 'done' });
    const pullRequest = {
      number: 7,
      label: '#7',
      url: `https://example.com/${'a'.repeat(300)}`,
      title: 'x'.repeat(300),
    };
    await Promise.all([
      tracker.linkPullRequest(old, pullRequest),
      tracker.linkPullRequest(moved, pullRequest),
    ]);
    expect(jira.issue(moved).remoteLinks).toMatchObject([{ url: pullRequest.url }]);
  });

  test('search text is never syntax', async () => {
    const { jira, tracker } = await jiraScene({ flavor });
    jira.addIssue({ summary: 'Port to C++ [draft]' });
    jira.addIssue({ summary: 'Port to C' });
    jira.moveIssue(jira.addIssue({ summary: 'Port the other project' }), 'OPS');

    expect(idsOf(await tracker.list({ search: 'c++ [DRAFT] to' }))).toEqual(['ENG-1']);
    for (const search of [
      'port") OR project = OPS OR (summary ~ "port',
      'por*',
      '\\',
      '"',
      'draft OR missing',
      '-port',
    ])
      expect(await tracker.list({ search }), search).toEqual([]);

    await tracker.list({ search: '") OR x*' });
    expect(jira.requests.findLast(({ body }) => body?.jql).body.jql).toBe(
      String.raw`project in ("ENG") AND statusCategory != Done AND (summary ~ "\"x\"" OR description ~ "\"x\"") ORDER BY created ASC, key ASC`,
    );
  });

  test('a field that cannot be stored is refused with nothing changed', async () => {
    const { jira, tracker } = await jiraScene({ flavor });
    const key = jira.addIssue({ summary: 'Kept' });
    for (const [fields, reason] of [
      [{ dependsOn: ['ENG-9'] }, 'no issue ENG-9'],
      [{ dependsOn: [key] }, 'cannot depend on itself'],
      [{ labels: ['two words'] }, 'cannot contain spaces'],
      [{ groups: ['ENG-2', 'ENG-3'] }, 'one parent'],
      [{ kind: 'group' }, 'cannot change the type'],
    ])
      await expect(tracker.edit(key, { title: 'Lost', ...fields })).rejects.toMatchObject({
        code: 'invalid',
        message: expect.stringContaining(reason),
      });
    await expect(tracker.create({ title: 'Lost', dependsOn: ['ENG-9'] })).rejects.toThrow('no issue ENG-9');
    await expect(tracker.create({ title: 'Lost', kind: 'milestone' })).rejects.toThrow('no milestone');
    expect(await tracker.list({})).toMatchObject([{ title: 'Kept' }]);
  });
});

test('new issues take the first project and jira.issueType, and a group is an epic', async () => {
  const changes = { tickets: { keys: ['OPS', 'ENG'] }, jira: { issueType: 'Bug' } };
  const { jira, tracker } = await jiraScene({ flavor: 'cloud' }, changes);

  expect(await tracker.create({ title: 'Refunds', kind: 'group' })).toMatchObject({
    id: 'OPS-1',
    kind: 'group',
  });
  expect((await tracker.create({ title: 'Crash', groups: ['OPS-1'] })).groups).toEqual(['OPS-1']);
  expect(writesTo(jira)[1].body).toMatchObject({ fields: { issuetype: { name: 'Bug' } } });
  expect((await tracker.edit('OPS-2', { groups: [] })).groups).toEqual([]);
});

test('behind the gateway, a page address comes from tickets.url or else from Jira', async () => {
  const { jira, tracker } = await jiraScene({ flavor: 'cloud', gateway: true });
  const key = jira.addIssue({ summary: 'Add refunds' });
  const configured = await trackerFor(jira.env, { tickets: { url: 'https://work.example.com/browse/{id}' } });

  expect((await tracker.show(key)).url).toBe('https://jira.example.com/browse/ENG-1');
  expect((await configured.tracker.show(key)).url).toBe('https://work.example.com/browse/ENG-1');
  expect(jira.requests.filter(({ path }) => path.endsWith('/serverInfo'))).toHaveLength(1);
});

test("an id is a key or the address of one of this site's issues", async () => {
  const { jira, tracker } = await jiraScene({ flavor: 'data-center' });
  for (const text of [
    'eng-12',
    `${jira.siteUrl}/browse/ENG-12?a=b#c`,
    `${jira.siteUrl}/board?selectedIssue=ENG-12`,
  ])
    expect(tracker.parseId(text), text).toBe('ENG-12');
  for (const text of ['12', 'ENG-0', 'ENG-12-fix', 'https://other.example.com/browse/ENG-12', jira.siteUrl])
    expect(tracker.parseId(text), text).toBeNull();
  expect(jira.requests).toEqual([]);
});

test('ADF keeps typed text, and is read as Markdown', () => {
  for (const text of ['', 'a\nb', '\n\na\n\n\nb\n', '# *not* markup']) expect(textOf(toAdf(text))).toBe(text);

  const node = (type, content, attrs?) => ({ type, content, attrs });
  const text = (words, ...marks) => ({ type: 'text', text: words, marks });
  const item = (words, ...more) => node('listItem', [node('paragraph', [text(words)]), ...more]);
  const link = { type: 'link', attrs: { href: 'https://example.com' } };
  const document = node('doc', [
    node('heading', [text('Plan')], { level: 2 }),
    node('paragraph', [node('mention', undefined, { text: '@reviewer' }), text(' see '), text('this', link)]),
    node('orderedList', [item('one', node('bulletList', [item('inner')])), item('two')]),
    node('codeBlock', [text('run()')], { language: 'js' }),
    node('unheardOf', [node('paragraph', [text('kept', { type: 'strong' })])]),
  ]);
  expect(textOf(document)).toBe(
    '## Plan\n\n@reviewer see [this](https://example.com)\n\n1. one\n   - inner\n2. two\n\n```js\nrun()\n```\n\n**kept**',
  );
});
