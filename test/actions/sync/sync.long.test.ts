import { expect, test } from 'vitest';
import { apiAndUi, expectStacksForTwoRounds, REMOTES, team } from './team.js';

const ONLY_UI = { ui: ['main', 'Add ui'] };

test.each(REMOTES)(
  'with %s, a sibling that edits the landed lines is left and named, and the rest go on',
  async (remote) => {
    const { repo, others } = await team(remote, async (repo) => {
      await repo.branch('x', { 'README.md': '# X\n' });
      await repo.branch('other', { 'other.txt': 'other\n' }, '--parent', 'main');
      await repo.branch('y', { 'README.md': '# Y\n' }, '--parent', 'main');
      await repo.stack('above');
    });
    const y = repo.head('y');
    others.land('x');

    const { code, error } = await repo.json('sync');

    expect(code).toBe(3);
    expect(error.message).toContain('y conflicts with main in README.md');
    expect(error.details).toMatchObject({ deleted: ['x'], restacked: [{ branch: 'other' }], paused: false });
    expect([repo.head('y'), repo.git('show', 'main:README.md'), repo.status()]).toEqual([y, '# X', []]);
    const stacks = { other: ['main', 'Add other'], y: ['main', 'Add y'], above: ['y', 'Add above'] };
    await expectStacksForTwoRounds({ repo, others }, stacks, { code: 3, left: ['y', 'above'] });
  },
);

test('--no-delete keeps the landed branch as it is, and moves its child', async () => {
  const { repo, others } = await team('GitHub', apiAndUi);
  others.land('api');

  expect((await repo.st('sync', '--no-delete')).stdout).toContain('api has landed.');

  const stacks = { api: ['main', 'Add api', 'Extend api', 'Finish api'], ...ONLY_UI };
  await expectStacksForTwoRounds({ repo, others }, stacks, { left: ['api'], flags: ['--no-delete'] });
});

test('--dry-run foretells the sync and changes nothing, and undo takes the real one back', async () => {
  const { repo, others } = await team('GitHub', apiAndUi);
  others.land('api');
  others.commit('ui', 'Theirs');
  const before = repo.refs();

  const preview = await repo.json('sync', '--dry-run');

  expect([repo.refs(), repo.status()]).toEqual([before, []]);
  expect(preview.data).toMatchObject({ deleted: ['api'], updated: [{ branch: 'ui' }], operation: null });
  expect((await repo.json('sync')).data).toEqual({ ...preview.data, operation: expect.any(String) });
  await repo.st('undo');
  expect(repo.refs()).toEqual(before);
  await repo.st('sync');
  await expectStacksForTwoRounds({ repo, others }, { ui: ['main', 'Add ui', 'Theirs'] });
});

test.each([
  [
    'GitHub is down',
    (repo) => repo.github.intercept('graphql', { status: 502, times: Infinity }),
    /HTTP 502/,
  ],
  ['there is no token', (repo) => delete repo.env.ST_GITHUB_TOKEN, /No GitHub token/],
])('when %s, sync warns and judges by content', async (_, breakGitHub, cause) => {
  const { repo, others } = await team('GitHub', apiAndUi);
  others.land('api');
  breakGitHub(repo);

  const { warnings } = await repo.json('sync');

  expect(warnings).toEqual([expect.stringContaining('by content alone')]);
  expect(warnings[0]).toMatch(cause);
  await expectStacksForTwoRounds({ repo, others }, ONLY_UI);
  expect(repo.metadata('ui').prInfo.number).toBe(2);
});

test('an ordinary sync makes one fetch, one request for PRs and one for their checks', async () => {
  const { repo, others } = await team('GitHub', (repo) => repo.stack('api', 'ui', 'docs'));
  others.land('api');
  const earlier = repo.github.requests.length;

  const { stderr } = await repo.st('sync', '--verbose');

  expect(stderr.match(/git fetch /g)).toHaveLength(1);
  expect(repo.github.requests.slice(earlier)).toHaveLength(2);
  await expectStacksForTwoRounds({ repo, others }, { ...ONLY_UI, docs: ['ui', 'Add docs'] });
});
