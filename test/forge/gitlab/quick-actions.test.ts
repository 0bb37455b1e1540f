import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connectIssues } from '../../../src/forge/connect.js';
import { extractCommands } from '../../fakes/gitlab/rules/command-lines.js';
import { onGitLab, withOneOpen, writes } from './lab.js';

const line = fc
  .tuple(
    fc.constantFrom('', '', '', ' ', '   ', '\t', '\r', '> ', '- '),
    fc.constantFrom(
      '/close',
      '/merge',
      '/CLOSE',
      '/clo\rse',
      '/title',
      '/usr/bin',
      '```',
      '>>>',
      '<div>',
      'é',
      '',
    ),
    fc.constantFrom('', '', ' now', ' ', '\t', '\r'),
  )
  .map((parts) => parts.join(''));
const texts = fc
  .array(line, { minLength: 1, maxLength: 8 })
  .map((lines) => lines.join('\n'))
  .filter((text) => text.trim() !== '');

test('no description or note runs a command, and each reads back as it was written', async () => {
  const { forge, gitlab, location, ...caller } = await withOneOpen();
  const issues = await connectIssues(location, caller);
  const samples = fc.sample(texts, { seed: 12, numRuns: 40 });
  expect(samples.filter((text) => extractCommands(text).commands.length > 0).length).toBeGreaterThan(10);

  let issue = await issues.create(location.repo, { title: 'Talk', body: '/close' });
  const note = await forge.createComment(1, '/close');
  for (const body of samples) {
    const kept = body.replaceAll('\r', '').trimEnd();
    await forge.editPullRequest(1, { body });
    await forge.editComment(1, note.id, body);
    issue = await issues.edit(issue, { body });
    await issues.addComment(issue, body);
    const [now] = await forge.pullRequests({ numbers: [1], comments: true });
    const read = [now.body, now.comments[0].body, issue.body, (await issues.comments(issue)).at(-1).body];
    expect(read, JSON.stringify(body)).toEqual([kept, kept, kept, kept]);
  }
  expect(gitlab.quickActions()).toEqual([]);
});

test('a description full of commands is sent once, and undo brings it back', async () => {
  const repo = await onGitLab(['api']);
  const body = '/merge\r\n /close\r\n/usr/bin stays\r\n';
  await repo.st('submit', '--body', body);
  const sent = repo.gitlab.mr(1).description;
  expect(sent).toMatch(/^ \/merge\n {2}\/close\n\/usr\/bin stays\n/);

  repo.gitlab.requests.length = 0;
  await repo.st('submit', '--body', body);
  expect(writes(repo)).toEqual([]);

  await repo.st('submit', '--body', '/draft');
  await repo.st('undo', '--yes');
  expect(repo.gitlab.mr(1)).toMatchObject({ description: sent, state: 'opened', draft: false });
  expect(repo.gitlab.quickActions()).toEqual([]);
});
