import { expect, test } from 'vitest';
import { leftovers, localState } from '../../support/local-state.js';
import { scene } from '../../support/scene.js';
import { stall } from '../../support/stall.js';

const created = async (repo, ...args) => (await repo.json('create', ...args)).data;

test('create commits what is staged and leaves the rest', async () => {
  const repo = await scene();
  repo.write({ 'api.txt': 'api\n', 'notes.txt': 'mine\n' });
  repo.git('add', 'api.txt');

  const data = await created(repo, 'api', '-m', '#12 Add the API');

  expect(data).toMatchObject({ branch: 'api', parent: 'main', committed: true, head: repo.head('api') });
  expect(repo.subjects('main..HEAD')).toEqual(['#12 Add the API']);
  expect(repo.status()).toEqual(['?? notes.txt']);
});

test("a branch inherits its parent's ticket unless told otherwise", async () => {
  const repo = await scene();
  await repo.st('create', 'api', '-t', 'ENG-12');

  expect((await created(repo, 'ui')).ticket).toBe('ENG-12');
  expect((await created(repo, 'docs', '--no-ticket')).ticket).toBeNull();
  expect((await created(repo, 'cli', '--parent', 'api')).ticket).toBe('ENG-12');
  expect((await created(repo, 'other', '-t', 'ENG-13')).ticket).toBe('ENG-13');
});

test('names are generated from the ticket and the message', async () => {
  const repo = await scene();
  const nameFor = async (...args) => (await created(repo, '--dry-run', ...args))?.branch;
  repo.git('branch', 'fix/typo');

  expect(await nameFor('-m', "Don't round: café prices!")).toBe('dont-round-café-prices');
  expect(await nameFor('-t', 'ENG-12', '-m', 'Add the API')).toBe('ENG-12-add-the-api');
  expect(await nameFor('-t', 'ENG-12', '-m', '[ENG-12] Add the API')).toBe('ENG-12-add-the-api');
  expect(await nameFor('-t', 'ENG-12')).toBe('ENG-12');
  expect(await nameFor('-m', 'words '.repeat(20))).toBe(Array(8).fill('words').join('-'));
  expect(await nameFor('-m', 'x'.repeat(80))).toBe('x'.repeat(50));
  expect(await nameFor('-m', 'Main')).toBe('main-2');
  expect(await nameFor('-m', 'Fix')).toBe('fix-2');

  repo.write({ '.st.yml': 'branch: { format: "{user}/{message}", user: dev }\n' });
  expect(await nameFor('-m', 'Add the API')).toBe('dev/add-the-api');
  expect((await repo.run('create', '-t', 'ENG-12')).code).toBe(5);
});

test('bad input is refused with nothing changed', async () => {
  const repo = await scene().stack('api');
  repo.git('branch', 'plain');
  repo.write({ 'notes.txt': 'mine\n' });
  const before = localState(repo);

  for (const [code, ...args] of [
    [5],
    [5, 'api'],
    [5, 'api/v2'],
    [5, 'a..b'],
    [5, 'ui', '-a'],
    [5, 'ui', '-m', ' '],
    [5, 'ui', '-t', 'not a ticket'],
    [2, 'ui', '--parent', 'missing'],
    [2, 'ui', '--parent', 'plain'],
  ]) {
    expect((await repo.run('create', ...args)).code, args.join(' ')).toBe(code);
  }
  expect(localState(repo)).toEqual(before);

  repo.git('switch', '--quiet', '--orphan', 'unborn');
  expect((await repo.run('create', 'ui', '--parent', 'main', '-am', 'Add ui')).code).toBe(9);
});

test("reusing a deleted branch's name does not adopt its children", async () => {
  const repo = await scene().stack('api', 'ui');
  repo.git('branch', '--delete', '--force', 'api');

  await repo.st('create', 'api');
  await repo.st('restack');

  expect(await repo.parents()).toEqual({ ui: 'main', api: 'ui' });
  expect(repo.subjects('main..ui')).toEqual(['Add ui', 'Add api']);
});

test('a name may be non-ASCII, a folder or a tag, but not HEAD', async () => {
  const repo = await scene().commit('Add a folder', { 'src/a.txt': 'a\n' });
  repo.git('tag', 'v1');
  await repo.stack('größe/日本', 'src', 'v1');
  repo.git('switch', '--quiet', 'größe/日本');
  repo.write({ 'src/a.txt': 'edited\n' });
  const before = repo.refs();

  await repo.st('modify', '-a');
  expect(await repo.parents()).toEqual({ 'größe/日本': 'main', src: 'größe/日本', v1: 'src' });
  expect(repo.git('show', 'refs/heads/v1:src/a.txt')).toBe('edited');
  await repo.st('undo');
  expect(repo.refs()).toEqual(before);

  expect((await repo.run('create', 'HEAD')).code).toBe(5);
  expect((await repo.json('create', 'Größe/x')).warnings.join()).toContain('letter case');
});

async function partlyStaged() {
  const repo = await scene().stack('api');
  repo.write({ 'staged.txt': 'staged\n', 'loose.txt': 'loose\n' });
  repo.git('add', 'staged.txt');
  return repo;
}

test.each(['create', 'modify'])('%s with a failing hook leaves things as they were', async (command) => {
  const repo = await partlyStaged();
  const before = localState(repo);
  repo.hook('pre-commit', 'echo Lint failed; exit 1');

  const { code, stderr } = await repo.run(command, '-am', 'Add ui');

  expect(code).toBe(1);
  expect(stderr).toContain('Lint failed');
  expect(localState(repo)).toEqual(before);
  expect((await repo.json('ops')).data.operations).toHaveLength(1);
  const { data } = await repo.json(command, '-am', 'Add ui', '--no-verify');
  expect(data.branch).toBe(command === 'create' ? 'add-ui' : 'api');
});

test('Ctrl-C during the hook leaves things as they were', async () => {
  const repo = await partlyStaged();
  const before = localState(repo);
  const point = stall(repo);
  repo.hook('pre-commit', point.script);

  const { code } = await (await point.reach('create', '-am', 'Add ui')).signal('SIGINT');

  expect(code).toBe(130);
  expect([localState(repo), leftovers(repo)]).toEqual([before, []]);
  expect((await created(repo, '-am', 'Add ui')).branch).toBe('add-ui');
});

test('a job that a hook leaves in the background is not waited for', async () => {
  const repo = await partlyStaged();
  const job = `until [ ! -e '${repo.path('loose.txt')}' ]; do sleep 0.1; done`;
  repo.hook('post-commit', `echo Indexing; (${job}) &`);

  expect((await repo.st('create', 'ui', '-m', 'Add ui')).stderr).toContain('Indexing');
});
