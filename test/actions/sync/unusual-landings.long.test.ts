import { describe, expect, test } from 'vitest';
import { scene } from '../../support/scene.js';
import { Terminal } from '../../support/terminal.js';
import { pullsOf } from '../submit/observe.js';
import { apiAndUi, expectStacksForTwoRounds, Others, stacksOf, team } from './team.js';

describe("a PR that was merged into a landed parent's leftover branch", () => {
  test.each(['before', 'after'])(
    'is proposed again, if that was %s the sync that removed the parent',
    async (when) => {
      const { repo, others } = await team('GitHub', apiAndUi);
      others.land('api');
      if (when === 'after') await repo.st('sync', '--no-restack');
      others.commit('ui', 'Polish ui');
      others.land('ui', { into: 'api' });
      others.deleteBranch('ui');
      expect((await repo.run('submit')).stderr).toContain('run `st sync` first');

      const { warnings } = await repo.json('sync');
      await repo.st('submit', '--branch', 'ui');

      expect(warnings).toEqual([
        expect.stringContaining('#2 was merged into api, but main lacks its 2 commits'),
      ]);
      expect(pullsOf(repo).at(-1)).toBe('ui → main open');
      expect(repo.origin.subjects('main..ui')).toEqual(['Polish ui', 'Add ui']);
      expect((await repo.json('sync')).warnings).toEqual([]);
    },
  );
});

describe('a PR that was opened outside Stitch and gained a commit', () => {
  async function squashed() {
    const repo = await scene().also(apiAndUi).withGitHub();
    const others = new Others(repo);
    repo.git('push', '--quiet', 'origin', 'api');
    repo.github.openPull({ head: 'api' });
    others.commit('api', 'Apply the suggestion', { 'api.txt': 'four\n' });
    others.land('api');
    others.deleteBranch('api');
    return { repo, others };
  }

  test('has landed once it is squashed, and gets no second PR', async () => {
    const { repo, others } = await squashed();
    expect((await repo.run('submit')).stderr).toContain('#1 for api has been merged');

    expect(await repo.json('sync')).toMatchObject({ code: 0, warnings: [], data: { deleted: ['api'] } });

    await expectStacksForTwoRounds({ repo, others }, { ui: ['main', 'Add ui'] });
  });

  test('keeps a commit that it never had', async () => {
    const { repo } = await squashed();
    repo.commitOn('api', 'Late');

    expect((await repo.json('sync')).data.kept).toMatchObject([
      { branch: 'api', commits: [{ subject: 'Late' }] },
    ]);
  });
});

describe('a middle PR that was merged into its parent', () => {
  const three = async (repo) => {
    await repo.stack('db');
    await apiAndUi(repo);
  };

  test.each(['squash', 'rebase', 'merge'])('by %s goes, and its child moves down', async (method) => {
    const { repo, others } = await team('GitHub', three);
    others.land('api', { into: 'db', method });
    repo.git('switch', '--quiet', 'api');
    const before = repo.refs();

    const { data, warnings } = await repo.json('sync');

    expect([data.folded, data.landed, warnings]).toEqual([[{ branch: 'api', into: 'db' }], [], []]);
    expect([repo.current(), repo.read('api.txt')]).toEqual(['db', 'three\n']);
    expect((await stacksOf(repo)).ui).toEqual(['db', 'Add ui']);
    await repo.st('undo');
    expect(repo.refs()).toEqual(before);
    await repo.st('sync');
    await repo.st('submit');
    expect(pullsOf(repo)).toEqual(['db → main open', 'api → db merged', 'ui → db open']);
  });

  test('goes though the parent has a new commit here', async () => {
    const { repo, others } = await team('GitHub', three);
    others.land('api', { into: 'db' });
    repo.commitOn('db', 'Index db');

    expect((await repo.st('sync')).stdout).toContain('Deleted api, which was merged into db');

    expect(repo.files('ui')).toEqual(expect.arrayContaining(['api.txt', 'Index-db.txt', 'ui.txt']));
  });

  test('stays for a later commit, which can be submitted after the parent is rewritten', async () => {
    const { repo, others } = await team('GitHub', three);
    others.land('api', { into: 'db' });
    repo.commitOn('api', 'Late');
    others.commit('main', 'Trunk moves');

    await repo.st('sync');
    await repo.st('submit');

    expect((await stacksOf(repo)).api).toEqual(['db', 'Late']);
    expect(pullsOf(repo).slice(2)).toEqual(['ui → api open', 'api → db open']);
  });

  test('gives its ticket to a parent that has none, and stays for it beside another', async () => {
    const { repo, others } = await team('GitHub', async (repo) => {
      await repo.stack('db');
      await repo.branch('api', { 'api.txt': 'api\n' }, '--ticket', 'ENG-1');
      await repo.branch('ui', { 'ui.txt': 'ui\n' }, '--ticket', 'ENG-2');
    });
    others.land('ui', { into: 'api' });
    others.land('api', { into: 'db' });

    const { data, warnings } = await repo.json('sync');

    expect([data.deleted, repo.metadata('db').ticket]).toEqual([['api'], 'ENG-1']);
    expect(warnings).toEqual(['ui was merged into db, and stays for ENG-2 until that lands.']);
    others.land('db');
    expect((await repo.json('sync')).data.deleted).toEqual(['db', 'ui']);
  });
});

describe('a closed PR', () => {
  test('is named by sync until it is reopened, and a script that submits gets another', async () => {
    const { repo } = await team('GitHub', (repo) => repo.stack('api'));
    repo.github.closePull('api');
    expect((await repo.json('sync')).warnings).toEqual([
      expect.stringContaining('#1 for api was closed without being merged'),
    ]);
    repo.github.editPull(1, { state: 'open' });
    expect((await repo.json('sync')).warnings).toEqual([]);
    repo.github.closePull('api');

    expect((await repo.st('submit')).stderr).toContain('#1 is closed');

    expect(pullsOf(repo)).toEqual(['api → main closed', 'api → main open']);
  });

  test('whose commits were pushed to trunk by hand has landed', async () => {
    const { repo, others } = await team('GitHub', (repo) => repo.stack('api'));
    others.change('main', (colleague) => colleague.git('cherry-pick', '-x', 'origin/api'));
    repo.github.closePull('api');

    expect(await repo.json('sync')).toMatchObject({ warnings: [], data: { deleted: ['api'] } });
  });
});

describe('a PR that was reverted', () => {
  async function reverted() {
    const { repo, others } = await team('GitHub', (repo) => repo.stack('api'));
    others.land('api');
    others.change('main', (colleague) => colleague.git('revert', '--no-edit', 'HEAD'));
    return repo;
  }

  test('is named with a way to bring its work back', async () => {
    const repo = await reverted();

    const [warning] = (await repo.json('sync')).warnings;

    expect(warning).toContain('#1 for api landed, and was then reverted by');
    await repo.st('create', 'api-again');
    repo.git('revert', '--no-edit', /`git revert (\w+)`/.exec(warning)[1]);
    expect(repo.read('api.txt')).toBe('api\n');
  });

  test('keeps its branch once the same commit is made again there', async () => {
    const repo = await reverted();
    const work = repo.head();
    repo.git('fetch', '--quiet');
    repo.git('reset', '--hard', 'origin/main');
    repo.git('cherry-pick', work);

    await repo.st('sync');
    await repo.st('submit');

    expect(await stacksOf(repo)).toEqual({ api: ['main', 'Add api'] });
    expect(pullsOf(repo)).toEqual(['api → main merged', 'api → main open']);
  });
});

test('a conflict names the commit on the other side, and the branch that has it', async () => {
  const page = (first: string, middle: string, last: string) => ({
    'page.txt': [first, ...'1234567', middle, ...'1234567', last, ''].join('\n'),
  });
  const repo = await scene().commit('Add the page', page('a', 'b', 'c'));
  await repo.branch('api', page('api', 'b', 'c'));
  await repo.branch('ui', page('api', 'ui', 'c'));
  repo.commitOn('main', 'Change the middle', page('a', 'main', 'c'));
  repo.commitOn('main', 'Change the end', page('a', 'main', 'end'));
  const message = /^ui conflicts with main in page.txt, at \w+ Add ui, against \w+ Change the middle\./;

  expect((await repo.json('sync')).error.message).toMatch(message);
  const { error } = await repo.json('restack');

  expect(error.message).toMatch(message);
  expect(error.details).toMatchObject({
    parent: 'api',
    against: { branch: 'main', oid: repo.head('main~') },
  });
});

test('at a terminal, submit asks before it opens a PR in place of a closed one', async () => {
  const { repo } = await team('GitHub', (repo) => repo.stack('api'));
  repo.github.closePull('api');
  const answer = async (key: string) => {
    const terminal = await Terminal.st(repo, ['submit']);
    await terminal.waitFor('#1 for api was closed without being merged');
    await terminal.keys(key);
    await terminal.exited();
    return pullsOf(repo);
  };

  expect(await answer('n')).toEqual(['api → main closed']);
  expect(await answer('y')).toEqual(['api → main closed', 'api → main open']);
});
