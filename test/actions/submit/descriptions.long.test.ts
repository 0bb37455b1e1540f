import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { amend, markerOf, requestsDuring, textOf } from './observe.js';

test('titles and bodies come from the commits, followed by the template', async () => {
  const repo = await scene()
    .commit('Add a template', { '.github/pull_request_template.md': '\uFEFF## Checks\r\n- [ ] Tested\r\n' })
    .withGitHub()
    .stack('api');
  repo.git('commit', '--amend', '-m', 'Add the café API\n\nIt takes orders.');
  await repo.stack('ui');
  repo.commit('Polish\n\nRound the corners.', { 'ui.txt': 'round\n' });

  await repo.st('submit');

  expect(repo.github.pulls().map(({ title }) => title)).toEqual(['Add the café API', 'Add ui']);
  expect(textOf(repo, 'api')).toBe('It takes orders.\n\n## Checks\n- [ ] Tested');
  expect(textOf(repo, 'ui')).toBe('- Add ui\n- Polish\n\n  Round the corners.\n\n## Checks\n- [ ] Tested');
  expect(markerOf(repo, 'ui')).toEqual({ base: repo.head('api'), parent: 1, ticket: null, more: false });
});

test('a named template is found on trunk, an unknown one is refused, and a link is not followed', async () => {
  const repo = await scene().withGitHub().stack('api');
  repo.commitOn('main', 'Add templates', { '.github/PULL_REQUEST_TEMPLATE/Bug.md': 'What broke?' });
  repo.git('push', 'origin', 'main');

  const unknown = await repo.json('submit', '--template', 'feature');
  expect(unknown).toMatchObject({ code: 5, error: { details: { choices: ['bug'] } } });
  expect(repo.origin.branches()).toEqual(['main']);

  await repo.st('submit', '--template', 'bug');
  expect(textOf(repo, 'api')).toBe('What broke?');

  symlinkSync('README.md', repo.path('pull_request_template.md'));
  await repo.branch('link', {});
  await repo.st('submit');
  expect(textOf(repo, 'link')).toBe('');
});

test('--title, --body and --body-file set the text of the current branch alone', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');

  await repo.st('submit', '--title', 'A new screen', '--body', 'First');
  expect(repo.github.pulls().map(({ title }) => title)).toEqual(['Add api', 'A new screen']);
  expect([textOf(repo, 'api'), textOf(repo, 'ui')]).toEqual(['', 'First']);

  repo.write({ 'body.md': repo.github.pull('ui').body.replace('First', 'Second') });
  await repo.st('submit', '--body-file', 'body.md');
  expect(textOf(repo, 'ui')).toBe('Second');

  await repo.runWith({ input: 'Third' }, 'submit', '--body-file', '-', '--branch', 'api');
  expect(textOf(repo, 'api')).toBe('Third');
  expect(markerOf(repo, 'api').base).toBe(repo.head('main'));
});

test('text that cannot be sent as written is refused, while generated text is cut to fit', async () => {
  const repo = await scene().withGitHub().stack('api');
  for (const flags of [
    ['--title', ' '],
    ['--title', 'Two\nlines'],
    ['--title', 'x'.repeat(257)],
    ['--body', 'x'.repeat(70_000)],
    ['--body-file', 'missing.md'],
    ['--title', 'Whose?', '--branch', 'main'],
  ])
    expect((await repo.run('submit', ...flags)).code, flags[0]).toBe(5);
  expect(repo.origin.branches()).toEqual(['main']);

  repo.git('commit', '--amend', '-m', `${'s'.repeat(300)}\n\n${'b'.repeat(70_000)}`);
  await repo.st('submit');
  expect(repo.github.pull('api').title).toBe(`${'s'.repeat(255)}…`);
  expect(markerOf(repo, 'api').base).toBe(repo.head('main'));
});

test('a resubmit leaves what people set on GitHub, even during the push', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  await repo.st('submit', '--draft');
  const edited = `Read me first\r\n\r\n${repo.github.pull('ui').body.replaceAll('\n', '\r\n')}\r\nAnd last`;
  repo.github.editPull('ui', { title: 'My own title', body: edited });
  repo.github.comment('ui', '<!-- stitch:stack {"version":1} -->\nA copy', 'reviewer');
  const { comments } = repo.github.pull('ui');
  const stop = repo.github.onPush(() => {
    stop();
    repo.github.editPull('ui', { body: `${edited}, really` });
  });

  await repo.st('checkout', 'api');
  await amend(repo);
  await repo.st('submit');

  expect(repo.github.pull('ui')).toMatchObject({ title: 'My own title', draft: true, comments });
  expect(repo.github.pull('ui').body).toMatch(/^Read me first\r\n\r\n<!--.*-->\r\nAnd last, really$/s);
  expect(markerOf(repo, 'ui').base).toBe(repo.head('api'));
});

test('a block from a newer Stitch is refused before anything is pushed', async () => {
  const repo = await scene().stack('api').submitted();
  repo.github.editPull('api', { body: repo.github.pull('api').body.replace('"version":1', '"version":3') });
  const remote = repo.origin.refs();
  await amend(repo);

  const { error } = await repo.json('submit');

  expect(error.hints).toEqual(['upgrade Stitch', 'or delete the block from the description of #1']);
  expect(repo.origin.refs()).toEqual(remote);
});

test('--draft and --ready change PRs that exist, and submit.draft only new ones', async () => {
  const repo = await scene().stack('api').submitted();
  const drafts = () => repo.github.pulls().map(({ draft }) => draft);
  await repo.st('config', 'set', 'submit.draft', 'true');
  await repo.stack('ui');

  await repo.st('submit');
  expect(drafts()).toEqual([false, true]);
  await repo.st('submit', '--draft');
  expect(drafts()).toEqual([true, true]);
  await repo.st('submit', '--ready', '--only');
  expect(drafts()).toEqual([true, false]);
  expect(repo.metadata('ui').prInfo).toMatchObject({ number: 2, isDraft: false });
});

test('a mistyped reviewer costs no stack links, and a rerun adds reviewers, labels and assignees', async () => {
  const repo = await scene().withGitHub().stack('api', 'ui');
  repo.github.settings.collaborators = ['reviewer', 'payments', 'developer'];

  expect((await repo.run('submit', '--reviewers', 'stranger')).code).toBe(4);
  expect(repo.github.pulls().map(({ comments }) => comments.length)).toEqual([1, 1]);

  await repo.st(
    'submit',
    '--reviewers',
    'reviewer,acme/payments',
    '--labels',
    'a,b',
    '--assignees',
    'developer',
  );
  const settings = {
    requestedReviewers: ['reviewer'],
    requestedTeams: ['payments'],
    labels: ['a', 'b'],
    assignees: ['developer'],
  };
  expect(repo.github.pulls()).toMatchObject([settings, settings]);
  expect((await requestsDuring(repo, () => repo.st('submit', '--labels', 'a'))).writes).toEqual([]);
});

test('stack links follow submit.stackLinks, and leave nothing behind when it changes', async () => {
  const repo = await scene().stack('api', 'ui').submitted();
  const links = '**Stack**, top first:\n\n- #2\n- #1 ← this one\n- `main`';
  const places = () => {
    const { body, comments } = repo.github.pull('api');
    return { body: body.includes(links), comments: comments.map(({ body }) => body.endsWith(links)) };
  };
  expect(places()).toEqual({ body: false, comments: [true] });

  for (const [mode, expected] of Object.entries({
    both: { body: true, comments: [true] },
    body: { body: true, comments: [] },
    off: { body: false, comments: [] },
  })) {
    await repo.st('config', 'set', 'submit.stackLinks', mode);
    await repo.st('submit');
    expect(places(), mode).toEqual(expected);
  }
});

test('in a forked stack each PR lists its own line, and a PR alone lists nothing', async () => {
  const repo = await scene().stack('api').submitted();
  const rows = (branch) => repo.github.pull(branch).comments.flatMap(({ body }) => body.match(/#.*/g));
  expect(rows('api')).toEqual([]);

  await repo.stack('cli');
  await repo.st('submit');
  await repo.st('checkout', 'api');
  await repo.stack('ui');
  await repo.st('submit', '--only');

  expect(rows('api')).toEqual(['#3 (on #1)', '#2', '#1 ← this one']);
  expect(rows('cli')).toEqual(['#2 ← this one', '#1']);
  expect(rows('ui')).toEqual(['#3 ← this one', '#1']);
});
