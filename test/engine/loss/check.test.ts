import { expect, onTestFinished, test, vi } from 'vitest';
import { History } from '../../../src/git/history.js';
import { scene } from '../../support/scene.js';
import { withMergedEdit } from '../replay/merged-stacks.js';

/** Breaks one of the answers that every planner relies on. */
function plant<Name extends 'pickOrder' | 'hasMerges'>(name: Name, corrupt: (answer) => unknown) {
  const honest = History.prototype[name];
  const spy = vi.spyOn(History.prototype, name).mockImplementation(function (range) {
    return corrupt(honest.call(this, range));
  });
  onTestFinished(() => spy.mockRestore());
}

const forgetTheFirstOfSeveral = (picks: string[]) => (picks.length > 1 ? picks.slice(1) : picks);

test('a planner that drops a commit is refused, with nothing changed', async () => {
  const repo = await scene().stack('api').commit('More api').stack('ui');
  repo.commitOn('main', 'News');
  const [before, operations] = [repo.refs(), (await repo.json('ops')).data];
  plant('pickOrder', forgetTheFirstOfSeveral);

  const { code, error } = await repo.json('restack');

  expect(code).toBe(9);
  expect(error.message).toBe(
    `This would drop ${repo.head('api~').slice(0, 7)} Add api from api, unasked.\nNothing was changed.`,
  );
  expect([repo.refs(), repo.status(), (await repo.json('ops')).data]).toEqual([before, [], operations]);
});

test('a planner that takes a merge to carry nothing is refused', async () => {
  const repo = await withMergedEdit();
  repo.commitOn('main', 'Later news');
  const before = repo.refs();
  plant('hasMerges', () => false);

  const { code, error } = await repo.json('restack');

  expect([code, error.details.wouldDrop]).toEqual([
    9,
    [{ oid: repo.head('api'), subject: "Merge branch 'main' into api" }],
  ]);
  expect(repo.refs()).toEqual(before);
});

test('a planner that drops a commit from a PR is refused before the push', async () => {
  const repo = await scene().stack('api', 'ui').commit('More ui').submitted();
  const ui = repo.origin.head('ui');
  plant('pickOrder', forgetTheFirstOfSeveral);

  const { code, error } = await repo.json('merge', '--remote', '--interval', '0.05', '--settle', '0');

  expect([code, error.details.wouldDrop]).toEqual([9, [{ oid: repo.head('ui~'), subject: 'Add ui' }]]);
  expect(repo.origin.head('ui')).toBe(ui);
});

test('the check starts no git process for a straight replay', async () => {
  const repo = await scene().stack('api', 'ui', 'docs');
  repo.commitOn('main', 'News');

  const { stderr } = await repo.st('restack', '--verbose');

  // Once its commits are planned, a restack only writes them.
  const afterPlanning = stderr.slice(stderr.indexOf('git var -l'));
  expect(afterPlanning).toContain('unpack-objects');
  expect(afterPlanning).not.toMatch(/ (rev-list|merge-base|merge-tree)/);
});

test('a push names the commits that it takes off the remote, but not one that was amended', async () => {
  const repo = await scene().stack('api').commit('Regret').pushed();
  const regret = repo.head().slice(0, 7);
  repo.git('reset', '--hard', 'HEAD~');
  repo.write({ 'api.txt': 'better\n' });
  await repo.st('modify', '-a');

  const { warnings } = await repo.json('submit', '--no-pr');

  expect(warnings).toEqual([`This replaces api on origin, dropping ${regret} Regret.`]);
});

test('a forced delete names every commit that goes', async () => {
  const repo = await scene().stack('api');
  const subjects = ['One', 'Two', 'Three', 'Four', 'Five', 'Six'];
  for (const subject of subjects) repo.commit(subject);

  const { warnings } = await repo.json('delete', '--force');

  for (const subject of ['Add api', ...subjects]) expect(warnings.join()).toContain(subject);
});

test("sync names a commit whose lines a colleague's amend took out", async () => {
  const repo = await scene().stack('api').pushed();
  const mine = repo.head().slice(0, 7);
  const colleague = repo.clone('colleague', '--branch', 'api');
  colleague.write({ 'api.txt': 'theirs\n' });
  colleague.git('commit', '--all', '--amend', '--no-edit');
  colleague.git('push', '--force');

  const { warnings } = await repo.json('sync');

  expect(warnings).toEqual([expect.stringContaining(`no longer has ${mine} Add api`)]);
});

test('a commit with a wrong date is not taken for one that leaves', async () => {
  const repo = await scene().withRemote();
  const colleague = repo.clone();
  for (let day = 20; day > 10; day--) {
    repo.env.GIT_COMMITTER_DATE = `2020-01-${day}T00:00:00Z`;
    colleague.commit(`News of day ${day}`);
  }
  colleague.git('push');

  expect(await repo.json('sync')).toMatchObject({ code: 0, warnings: [] });
  expect(repo.head('main')).toBe(colleague.head());
});

test('continue names what a branch loses from beneath it in a rebase that paused', async () => {
  const repo = await scene()
    .also((repo) => repo.branch('api', { page: 'api\n', only: 'api\n' }))
    .also((repo) => repo.branch('ui', { page: 'api\nui\n' }));
  const api = repo.head('api').slice(0, 7);
  expect((await repo.run('delete', 'api', '--force')).code).toBe(3);
  repo.write({ page: 'ui\n' });
  repo.git('add', 'page');

  const { warnings } = await repo.json('continue');

  expect(warnings).toEqual([expect.stringContaining(`ui no longer has ${api} Add api`)]);
});
