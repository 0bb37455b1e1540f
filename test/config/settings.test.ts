import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeSettings, loadSettings, SETTING_KEYS } from '../../src/config/settings.js';
import { readCache, writeCache } from '../../src/core/cache.js';
import { folders } from './folders.js';

const refusalOf = (repo) =>
  loadSettings(folders({ repo })).then(
    () => expect.unreachable(),
    (error) => error,
  );

test('with no file, every key has its default', async () => {
  expect(await loadSettings({ env: folders().env, root: null, stateDir: null })).toEqual({
    trunk: null,
    trunks: [],
    remote: 'origin',
    restack: { strategy: 'rebase' },
    pushRemote: null,
    branch: { format: '{ticket}-{message}', user: null },
    submit: { stackLinks: 'comment', draft: false, orderCheck: false },
    merge: { method: 'squash', strategy: 'cascade' },
    tickets: { provider: 'git', keys: [], url: null, required: false, layout: null, folder: null },
    ticketStates: { todo: null, doing: null, review: null, blocked: null, done: null, canceled: null },
    ticketMoves: { doing: true, review: true, done: true },
    jira: { url: null, email: null, issueType: 'Task' },
    linear: { apiUrl: 'https://api.linear.app/graphql' },
    forge: { kind: null, apiUrl: null, repo: null, writesPerMinute: null },
    github: { repo: null, apiUrl: null },
    worktree: { root: null, postCreate: null },
    lane: { agent: null, tmux: true },
    ai: { agent: null, model: null, timeout: 5 },
  });
});

test("the environment beats the clone, which beats .st.yml, which beats the user's file", async () => {
  const places = folders(
    {
      local: 'trunk: mine\ngithub: { repo: local/app }',
      repo: 'trunk: ours\nremote: upstream\nsubmit: { draft: false }',
      global: 'remote: other\nsubmit: { draft: true, stackLinks: off }',
    },
    { ST_GITHUB_REPO: 'env/app', ST_GITHUB_API_URL: '' },
  );

  const set = (await describeSettings(places)).filter(({ source }) => source !== 'default');

  expect(set.map(({ key, value, source, origin }) => [key, value, source, origin])).toEqual([
    ['trunk', 'mine', 'local', places.paths.local],
    ['remote', 'upstream', 'repo', places.paths.repo],
    ['submit.stackLinks', 'off', 'global', places.paths.global],
    ['submit.draft', false, 'repo', places.paths.repo],
    ['github.repo', 'env/app', 'env', 'ST_GITHUB_REPO'],
  ]);
});

test("XDG_CONFIG_HOME moves the user's file", async () => {
  const { home } = folders({ global: 'trunk: moved' });
  const places = folders({ global: 'trunk: home' }, { XDG_CONFIG_HOME: join(home, '.config') });
  expect((await loadSettings(places)).trunk).toBe('moved');
});

test.each([
  ['trunk: 1.10', { trunk: '1.10' }],
  ['trunk: "null"', { trunk: 'null' }],
  ['version: 1\ntrunk: ~\nmerge:\n# nothing yet', { trunk: null, merge: { method: 'squash' } }],
  ['tickets: { keys: "eng, ops", required: yes }', { tickets: { keys: ['ENG', 'OPS'], required: true } }],
  ['remote: &r fork\npushRemote: *r', { pushRemote: 'fork' }],
  ['', { remote: 'origin' }],
])('reads %j', async (repo, expected) => {
  expect(await loadSettings(folders({ repo }))).toMatchObject(expected);
});

test.each([
  ['# team\ntrunc: main', 'line 2: "trunc" is not a setting. Did you mean trunk?'],
  ['merge:\n\n  methd: squash', 'line 3: "merge.methd" is not a setting. Did you mean merge.method?'],
  ['ticket:\n  url: x', 'line 1: "ticket" is not a setting. Did you mean tickets?'],
  ['draft: true', 'Did you mean submit.draft?'],
  ['__proto__: { trunk: x }', '"__proto__" is not a setting'],
  ['merge: squash', 'merge is a group of settings'],
  ['merge.method: squash', 'written as a key inside its group'],
  ['merge:\n  method: sqash', 'line 2: merge.method must be one of squash, merge, rebase, but it is "sqash"'],
  ['submit: { draft: maybe }', 'submit.draft must be true or false'],
  ['branch: { format: "{tiket}" }', 'branch.format must be a branch name with'],
  ['branch:\n  format: {ticket}', 'line 2: branch.format takes a value'],
  ['branch:\n  format: {ticket}-{message}', 'line 2: this is not valid YAML'],
  ['trunk: a\ntrunk: b', 'line 2: this is not valid YAML'],
  ['trunk: *main', 'has no anchor'],
  ['- trunk', 'expected settings'],
  ['version: one', 'version must be 1'],
])('refuses %j', async (repo, message) => {
  const error = await refusalOf(repo);
  expect(error).toMatchObject({ code: 'invalid', message: expect.stringContaining(message) });
  expect(error.message).toMatch(/\.st\.yml, line \d/);
});

test('a file that mixes two encodings is refused, not garbled', async () => {
  const error = await refusalOf(
    Buffer.concat([Buffer.from('trunk: café\n'), Buffer.from('# café', 'latin1')]),
  );
  expect(error.message).toContain('.st.yml, line 2: a character is not UTF-8');
});

test('a file from a later release is refused for that, not for its new keys', async () => {
  expect(await refusalOf('novel: 1\nversion: 2')).toMatchObject({ hints: ['upgrade Stitch'] });
});

test('a bad variable is named, and a password in it is not shown', async () => {
  const places = folders({}, { ST_GITHUB_API_URL: 'https://me:secret@example.com' });
  const error = await loadSettings(places).catch((error) => error);
  expect(error.message).toMatch(/^ST_GITHUB_API_URL: github.apiUrl must be/);
  expect(error.message).not.toContain('secret');
});

describe("a committed .st.yml is other people's input", () => {
  test.each([
    ['github: { apiUrl: "https://example.com" }', 'cannot be set in .st.yml'],
    ['github: { repo: other/app }', 'cannot be set in .st.yml'],
    ['trunk: --force', 'must be a branch name'],
    ['trunk: "+a:refs/heads/b"', 'must be a branch name'],
    ['remote: --upload-pack=x', 'must be the name of a remote'],
    ['remote: https://example.com/a/b', 'must be the name of a remote'],
    ['pushRemote: "example.com:a"', 'must be the name of a remote'],
    ['pushRemote: ../other', 'must be the name of a remote'],
    ['branch: { format: "-{message}" }', 'must be a branch name'],
    ['tickets: { url: "javascript:go({id})" }', 'must be an http or https URL'],
    ['trunk: "a\\e[2J"', 'but it is "a?[2J"'],
  ])('%s', async (repo, message) => {
    expect((await refusalOf(repo)).message).toContain(message);
  });

  test('as a link, it cannot show a file from outside the work tree', async () => {
    const places = folders();
    writeFileSync(join(places.home, 'private'), 'secret: 1');
    symlinkSync('../private', places.paths.repo);
    await expect(loadSettings(places)).rejects.toThrow('is a link to a file outside the work tree');
  });

  test('a link into .git, in any case', async () => {
    const places = folders();
    mkdirSync(join(places.root, '.GIT'), { recursive: true });
    writeFileSync(join(places.root, '.GIT/config'), 'secret: 1');
    symlinkSync('.GIT/config', places.paths.repo);
    await expect(loadSettings(places)).rejects.toThrow('is a link to a file outside the work tree');
  });

  test.each(['.git./hooks', 'GIT~1/hooks'])(
    'the ticket folder %s, which is in .git on Windows',
    async (folder) => {
      expect((await refusalOf(`tickets: { folder: ${folder} }`)).message).toContain(
        'a folder inside the work tree',
      );
    },
  );

  test.each([
    ['size', '#'.repeat(1024 * 1024 + 1), 'larger than 1 MiB'],
    ['nesting', `trunk: ${'['.repeat(500_000)}`, 'too many'],
    ['nesting just under the limit', `trunk: ${'['.repeat(990)}${']'.repeat(990)}`, 'line 1'],
    ['keys', 'a: b\n'.repeat(200_000), 'too many'],
    ['aliases', `remote: &a x\ntrunk: [${'*a,'.repeat(100)}]`, 'too many'],
    ['an alias of itself', 'tickets: &a { keys: *a }', 'takes a value'],
  ])('runaway %s', async (_, repo, message) => {
    expect(await refusalOf(repo)).toMatchObject({
      code: 'invalid',
      message: expect.stringContaining(message),
    });
  });
});

describe('the cache', () => {
  const cacheOf = (places) => join(places.stateDir, 'cache/settings-repo');

  test('stands in for parsing until the file changes', async () => {
    const places = folders({ repo: 'trunk: one' });
    await loadSettings(places);
    const cached = readCache<object>(cacheOf(places), 1);
    writeCache(cacheOf(places), 1, { ...cached, entries: [{ key: 'trunk', raw: 'cached', line: 1 }] });
    expect((await loadSettings(places)).trunk).toBe('cached');

    writeFileSync(places.paths.repo, 'trunk: two');
    expect((await loadSettings(places)).trunk).toBe('two');
  });

  test('changes no result when it is damaged or cannot be written', async () => {
    const places = folders({ repo: 'trunk: one' });
    await loadSettings(places);
    writeFileSync(cacheOf(places), readFileSync(cacheOf(places), 'utf8').replace('"one"', '"two"'));
    expect((await loadSettings(places)).trunk).toBe('one');

    rmSync(join(places.stateDir, 'cache'), { recursive: true });
    writeFileSync(join(places.stateDir, 'cache'), 'not a folder');
    expect((await loadSettings(places)).trunk).toBe('one');
  });
});

describe('docs/configuration.md', () => {
  const page = readFileSync(new URL('../../docs/configuration.md', import.meta.url), 'utf8');
  const firstCells = page.match(/^\|[^|]*/gm).join();

  test.each([...SETTING_KEYS])('has a row for %s', (key, { variable }) => {
    expect(firstCells).toContain(`\`${key}\``);
    if (variable) expect(firstCells).toContain(`\`${variable}\``);
  });

  test('has an example that loads', async () => {
    const [, repo] = /```yaml\n(.*?)```/s.exec(page);
    expect((await loadSettings(folders({ repo }))).tickets.keys).toEqual(['ENG', 'OPS']);
  });
});
