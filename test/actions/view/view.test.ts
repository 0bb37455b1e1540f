import { readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scene } from '../../support/scene.js';

test('ls draws forks, counts, restack need, PRs and tickets in columns', async () => {
  const repo = await scene().withGitHub();
  await repo.branch('api', { 'api.txt': 'api' }, '-t', 'ENG-12');
  await repo.stack('ui');
  await repo.st('submit', '--draft', '--downstack', '--branch', 'api');
  await repo.branch('画面', { 'wide.txt': 'wide' }, '--parent', 'api', '--no-ticket');
  await repo.st('create', 'fix', '--parent', 'main');
  await repo.branch('spike', { 'spike.txt': 'spike' }, '--parent', 'main');
  repo.commitOn('api', 'More api');
  const requests = repo.github.requests.length;

  expect((await repo.st('ls')).stdout).toBe(
    [
      '○   ui     1↑ 1↓  ⟳ needs restack            ENG-12',
      '│ ○ 画面   1↑ 1↓  ⟳ needs restack',
      '○─┘ api    2↑                      #1 draft  ENG-12',
      '│ ○ fix    empty',
      '├─┘',
      '│ ◉ spike  1↑',
      '○─┘ main',
      '',
    ].join('\n'),
  );
  expect(repo.github.requests).toHaveLength(requests);
});

test('ls --json has the documented shape, parents first', async () => {
  const repo = await scene().withGitHub();
  await repo.st('config', 'set', 'tickets.url', 'https://tracker.example.com/{id}');
  await repo.branch('z-api', { 'api.txt': 'api' }, '-t', 'ENG-12');
  await repo.st('submit');
  await repo.branch('a-ui', { 'ui.txt': 'ui' }, '--no-ticket');
  const start = repo.head('main');
  repo.commitOn('main', 'Trunk moves');

  const common = { ahead: 1, frozen: false, locked: false, landed: false, trunk: 'main' };
  expect((await repo.json('ls')).data).toEqual({
    trunk: 'main',
    trunks: ['main'],
    current: 'a-ui',
    branches: [
      {
        ...{
          ...common,
          name: 'z-api',
          parent: 'main',
          children: ['a-ui'],
          head: repo.head('z-api'),
          base: start,
        },
        ...{ behind: 1, needsRestack: true, worktree: null },
        ticket: { id: 'ENG-12', title: null, status: null, url: 'https://tracker.example.com/ENG-12' },
        pr: {
          number: 1,
          url: expect.stringMatching(/pull\/1$/),
          state: 'open',
          draft: false,
          checks: null,
          review: null,
        },
      },
      {
        ...{
          ...common,
          name: 'a-ui',
          parent: 'z-api',
          children: [],
          head: repo.head('a-ui'),
          base: repo.head('z-api'),
        },
        ...{ behind: 0, needsRestack: false, worktree: repo.dir, ticket: null, pr: null },
      },
    ],
  });
  expect((await repo.st('ll')).stdout).toMatch(/pull\/1\n.*https:\/\/tracker.example.com\/ENG-12/);
});

test('a damaged cache changes nothing that ls says', async () => {
  const repo = await scene().stack('api', 'ui');
  const expected = await repo.json('ls');
  expect(readdirSync(repo.path('.git/st/cache'))).toContain('standings.json');
  const cache = repo.read('.git/st/cache/standings.json');
  for (const damaged of ['', '{', cache.replaceAll('"ahead":1', '"ahead":7')]) {
    writeFileSync(repo.path('.git/st/cache/standings.json'), damaged);
    expect(await repo.json('ls')).toEqual(expected);
  }
});

test("log, info and diff show a branch's own work, though its parent was amended", async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('mv', 'ui.txt', 'page.txt');
  repo.git('commit', '-m', 'Rename the page');
  repo.git('switch', 'api');
  repo.git('commit', '--amend', '-m', 'Add the API');
  repo.git('switch', 'ui');

  const log = (await repo.json('log')).data.branches;
  expect(log.map(({ commits }) => commits.map(({ subject }) => subject))).toEqual([
    ['Add the API'],
    ['Rename the page', 'Add ui'],
  ]);
  expect((await repo.st('info')).stdout).toMatch(
    /parent +api \(2 ahead, 1 behind, needs restack\)[^]*Rename the page \(Author, 2024-01-02\)/,
  );
  expect((await repo.json('diff')).data.branches).toMatchObject([
    { name: 'ui', files: [{ path: 'page.txt', added: 1, removed: 0 }] },
  ]);
  expect((await repo.st('diff')).stdout).toBe(`${repo.git('diff', 'ui~2', 'ui')}\n`);
  expect((await repo.st('diff', '--stack', '--stat')).stdout).toMatch(
    /# api on main\n api.txt[^]*# ui on api\n page.txt/,
  );
});

test('views work while HEAD is detached, and those about one branch say what is missing', async () => {
  const repo = await scene().stack('api');
  repo.git('switch', '--detach');
  expect((await repo.json('ls')).data).toMatchObject({ current: null, branches: [{ name: 'api' }] });
  expect(await repo.json('info')).toMatchObject({ code: 2, error: { message: 'HEAD is not on a branch.' } });
  expect(await repo.json('info', 'apj')).toMatchObject({ code: 2, error: { hints: ['did you mean api?'] } });
});

test('log shows a commit whose time is no date', async () => {
  const repo = await scene().stack('api');
  const commit = repo.git('cat-file', 'commit', 'api').replace(/^(author .*>) \d+/m, '$1 99999999999999');
  repo.git('reset', '--quiet', repo.pipe(`${commit}\n`, 'hash-object', '-w', '-t', 'commit', '--stdin'));

  const { data } = await repo.json('log');

  expect(data.branches[0].commits).toMatchObject([{ date: '1970-01-01T00:00:00.000Z' }]);
});
