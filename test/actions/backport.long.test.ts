import { expect, test } from 'vitest';
import type { Clone } from '../support/clone.js';
import { scene } from '../support/scene.js';
import { newTicket, statusOf } from './tickets/desk.js';

const ONTO = ['--onto', 'rel'];

/** `rel` is on the remote alone, and main has gone on since. */
function released(repo: Clone, onRelease?: Record<string, string>) {
  repo.git('branch', 'rel');
  if (onRelease) repo.commitOn('rel', 'Release only', onRelease);
  repo.commit('Unreleased');
  repo.git('push', '--quiet', 'origin', 'rel', 'main');
  repo.git('branch', '--quiet', '-D', 'rel');
}

async function ticketOfTwo(repo: Clone, ticket = 'ENG-12') {
  await repo.branch('api', { 'api.txt': 'api\n' }, '--ticket', ticket);
  await repo.stack('ui');
}

const plain = (onRelease?: Record<string, string>) =>
  scene()
    .withRemote()
    .also((repo) => released(repo, onRelease));

const hosted = () => scene().withGitHub().also(released);

async function copied(repo: Clone, target: string) {
  const { code, data, error } = await repo.json('backport', target, ...ONTO);
  expect([code, error]).toEqual([0, null]);
  return data.branches.map(({ name, parent }) =>
    repo.subjects(`${parent === 'rel' ? 'origin/rel' : parent}..${name}`),
  );
}

test('a backport is previewed, made beside uncommitted work, repeated harmlessly and undone', async () => {
  const repo = await plain().also(ticketOfTwo);
  repo.git('commit', '--quiet', '--amend', '--author=Ann <ann@example.com>', '-m', 'Add ui\n\nAcked-by: Bo');
  repo.write({ 'api.txt': 'edited\n' });
  const before = repo.refs();

  const preview = await repo.json('backport', 'ENG-12', ...ONTO, '--dry-run');
  expect([preview.data.branches.length, repo.refs()]).toEqual([2, before]);

  const { data } = await repo.json('backport', 'eng-12', ...ONTO);
  expect(data).toMatchObject({ wentBy: 'git', branches: preview.data.branches });
  expect(await repo.parents()).toMatchObject({ 'api-on-rel': 'rel', 'ui-on-rel': 'api-on-rel' });
  expect(repo.git('log', '-1', '--format=%an%n%B', 'ui-on-rel')).toBe(
    `Ann\nAdd ui\n\nAcked-by: Bo\n(cherry picked from commit ${repo.head('ui')})`,
  );
  expect(repo.metadata('ui-on-rel')).toMatchObject({ stitchVersion: 2, ticket: 'ENG-12', backportOf: 'ui' });
  expect([repo.current(), repo.status()]).toEqual(['ui', [' M api.txt']]);

  const again = await repo.json('backport', 'ENG-12', ...ONTO);
  expect(again.data).toMatchObject({
    operation: null,
    branches: [{ action: 'existing' }, { action: 'existing' }],
  });
  await repo.st('undo');
  expect([repo.refs(), (await repo.json('config', 'get', 'trunks')).data.value]).toEqual([before, []]);
});

test.each(['rebase', 'merge'])(
  'a conflict pauses, and abort or continue ends it, with the %s strategy',
  async (strategy) => {
    const repo = await plain({ 'api.txt': 'released\n' });
    await repo.stack('other');
    await ticketOfTwo(repo);
    await repo.st('submit', '--no-pr');
    await repo.st('config', 'set', 'restack.strategy', strategy);
    const before = repo.refs();
    repo.write({ 'ui.txt': 'edited\n' });
    expect(await repo.run('backport', 'ENG-12', ...ONTO)).toMatchObject({
      stderr: expect.stringContaining('rel --auto-stash-pop'),
    });

    expect((await repo.run('backport', 'ENG-12', ...ONTO, '--auto-stash-pop')).code).toBe(3);
    await repo.st('abort');
    expect([repo.refs(), repo.current(), repo.read('ui.txt')]).toEqual([before, 'ui', 'edited\n']);

    const fresh = repo.clone();
    fresh.git('branch', 'eng-12-api', 'origin/api');
    fresh.git('branch', 'eng-12-ui', 'origin/ui');
    expect((await fresh.run('backport', 'ENG-12', ...ONTO)).code).toBe(3);
    fresh.write({ 'api.txt': 'both\n' });
    expect(await fresh.json('continue', '--all')).toMatchObject({ code: 0, warnings: [] });
    expect(fresh.subjects('origin/rel..eng-12-ui-on-rel')).toEqual(['Add ui', 'Add api']);

    await repo.run('backport', 'ENG-12', ...ONTO, '--auto-stash-pop');
    repo.write({ 'api.txt': 'both\n' });
    expect(await repo.json('continue', '--all')).toMatchObject({ code: 0, warnings: [] });
    expect(repo.subjects('origin/rel..ui-on-rel')).toEqual(['Add ui', 'Add api']);
    expect(repo.git('log', '-1', 'api-on-rel')).toContain(`cherry picked from commit ${repo.head('api')}`);
    await repo.st('undo');
    expect([repo.refs(), repo.current()]).toEqual([before, 'ui']);
  },
);

test.each(['squash', 'merge'])(
  'git alone finds what was landed locally by %s, and no longer id',
  async (method) => {
    const repo = await plain().also(ticketOfTwo);
    await repo.branch('more', { 'more.txt': 'more\n' }, '--ticket', 'ENG-123');
    await repo.st('merge', '--local', '--method', method);
    repo.commitOn('main', 'Unrelated\n\nUnlike ENG-12, this stays.', { 'other.txt': 'x\n' });
    repo.git('push', '--quiet', 'origin', 'main');
    const fresh = repo.clone();

    const { stderr, stdout } = await fresh.st('backport', 'ENG-12', ...ONTO);

    expect(stdout + stderr).toContain('went by branches and by commit messages');
    const names = Object.keys(await fresh.parents());
    expect(names.map((name) => fresh.files(name))).toEqual([
      ['README.md', 'api.txt'],
      ['README.md', 'api.txt', 'ui.txt'],
    ]);
  },
);

test('a PR that merged trunk and its parent is copied with what the merges added, and nothing of theirs', async () => {
  const repo = await hosted().also(ticketOfTwo);
  repo.commitOn('api', 'Extend api');
  repo.commitOn('main', 'Trunk moves');
  repo.git('merge', '--quiet', '--no-edit', 'api');
  repo.git('merge', '--quiet', '--no-commit', 'main');
  repo.commit('Merge main', { 'ui.txt': 'ui, mended in the merge\n' });
  repo.git('push', '--quiet', 'origin', 'main', 'api', 'ui');
  const response = await fetch(`${repo.github.url}/repos/acme/shop/pulls`, {
    method: 'POST',
    headers: { authorization: 'token test-token', 'content-type': 'application/json' },
    body: JSON.stringify({ title: 'A screen', head: 'ui', base: 'api' }),
  });
  const fresh = repo.clone();

  await fresh.st('backport', (await response.json()).html_url, ...ONTO);

  expect(fresh.files('ui-on-rel')).toEqual(['README.md', 'ui.txt']);
  expect(fresh.git('show', 'ui-on-rel:ui.txt')).toBe('ui, mended in the merge');
  expect(fresh.git('rev-list', '--merges', 'ui-on-rel')).toBe('');
  expect(fresh.git('log', 'ui-on-rel')).toContain(`cherry picked from commit ${repo.head('ui')}`);
});

test('work that the release has is skipped, unless it was reverted there', async () => {
  const repo = await plain().also(ticketOfTwo);
  repo.git('switch', '--quiet', 'rel');
  repo.git('cherry-pick', '-x', 'api');
  repo.git('push', '--quiet');
  expect((await repo.st('backport', 'ENG-12', ...ONTO)).stdout).toContain('Skipped api: rel already has it');
  expect(repo.subjects('rel..ui-on-rel')).toEqual(['Add ui']);

  repo.git('revert', '--no-edit', 'HEAD');
  repo.git('push', '--quiet');
  expect(await copied(repo, 'api')).toEqual([['Add api']]);
});

test('an open backport is no source, is not made twice, and does not hold its ticket open', async () => {
  const repo = await hosted();
  const ticket = await newTicket(repo, 'Add refunds');
  await ticketOfTwo(repo, ticket);
  await repo.st('submit');
  expect(await copied(repo, ticket)).toEqual([['Add api'], ['Add ui']]);
  await repo.st('submit', '--branch', 'ui-on-rel');

  const { data } = await repo.clone().json('backport', ticket, ...ONTO);
  expect(data).toMatchObject({ branches: [], skipped: [{ in: '#3' }, { in: '#4' }] });

  await repo.st('merge', '--settle', '0', '--interval', '0.01');
  expect(await statusOf(repo, ticket)).toBe('done');
  expect(await copied(repo.clone('other'), 'api')).toEqual([]);
});

test('a closed PR is left out, and what cannot be found or used is named', async () => {
  const repo = await hosted().also(ticketOfTwo).submitted();
  await fetch(`${repo.github.url}/repos/acme/shop/pulls/2`, {
    method: 'PATCH',
    headers: { authorization: 'token test-token', 'content-type': 'application/json' },
    body: JSON.stringify({ state: 'closed' }),
  });
  const problem = async (...args: string[]) => (await repo.json('backport', ...args)).error.message;

  expect(await problem('2', ...ONTO)).toBe('#2 was closed without landing.');
  expect(await problem('ENG-1', ...ONTO)).toContain('Found nothing to backport for ENG-1');
  expect(await problem('ENG-12', '--onto', 'nowhere')).toContain('There is no branch named nowhere');
  expect(await problem('ENG-12', '--onto', 'ui')).toContain('ui is not a trunk');
  expect(await problem('ENG-12')).toBe('--onto is missing.');
  expect(await copied(repo, 'ENG-12')).toEqual([['Add api']]);
});

test('a pause on a release that lacks the settings file still ends on that release', async () => {
  const repo = await plain({ 'api.txt': 'released\n' }).commit('List trunks', {
    '.st.yml': 'trunks: [rel]\n',
  });
  await ticketOfTwo(repo);

  expect((await repo.run('backport', 'ENG-12', ...ONTO)).code).toBe(3);
  repo.write({ 'api.txt': 'both\n' });
  expect(await repo.json('continue', '--all')).toMatchObject({ code: 0, warnings: [] });
  repo.git('switch', '--quiet', 'ui-on-rel');
  await repo.st('restack');

  expect(await repo.parents()).toMatchObject({ 'api-on-rel': 'rel' });
  expect(repo.subjects('origin/rel..ui-on-rel')).toEqual(['Add ui', 'Add api']);
});

test.each([
  ['changed the file', { 'page.txt': 'released\n' }],
  ['lacks the file', undefined],
])(
  'a conflict names the original and the release that %s, which is no trunk after abort or undo',
  async (_, files) => {
    const repo = await plain(files).commit('Add page', { 'page.txt': 'main\n' });
    await repo.branch('api', { 'api.txt': 'api\n' }, '--ticket', 'ENG-12');
    await repo.branch('ui', { 'page.txt': 'ui\n' });
    const named = `ui-on-rel conflicts with rel in page.txt, at ${repo.head('ui').slice(0, 7)} Add ui`;
    const trunks = async () => (await repo.json('config', 'get', 'trunks')).data.value;

    expect((await repo.json('backport', 'ENG-12', ...ONTO, '--dry-run')).error.message).toContain(named);
    expect((await repo.json('backport', 'ENG-12', ...ONTO)).error.message).toContain(named);
    await repo.st('abort');
    expect(await trunks()).toEqual([]);

    await repo.run('backport', 'ENG-12', ...ONTO);
    repo.write({ 'page.txt': 'both\n' });
    await repo.st('continue', '--all');
    expect(await trunks()).toEqual(['rel']);
    await repo.st('undo');
    expect(await trunks()).toEqual([]);
    const { stdout } = await repo.run('backport', 'api', ...ONTO, '--dry-run');
    expect(stdout.trim()).toBe('· Would copy api to api-on-rel, on rel');
  },
);
