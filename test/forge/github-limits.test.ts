import { describe, expect, test } from 'vitest';
import { findToken } from '../../src/config/credentials.js';
import { connectIssues } from '../../src/forge/connect.js';
import { adapter } from '../../src/forge/github/adapter.js';
import { folders } from '../config/folders.js';
import { hosted } from './hosted.js';

const names = (length) => Array.from({ length }, (_, index) => `topic-${index}`);
const aliasesOf = ({ body }) => body.query.match(/\bq\d+:/g).length;

describe('queries', () => {
  test('no more than 25 questions share a query, and the queries do not wait for each other', async () => {
    const { github, forge } = await hosted();
    let release;
    const allSent = new Promise((resolve) => (release = resolve));
    github.intercept('/graphql', {
      times: 3,
      run: () => (github.requests.length === 3 ? release() : allSent),
    });

    await forge.pullRequests({ heads: names(60) });

    expect(github.requests.map(aliasesOf).sort()).toEqual([10, 25, 25]);
  });

  test.each(['timeout', 'resources'])(
    'a query that is too much (%s) is halved, and later ones start small',
    async (overload) => {
      const heads = names(20);
      const { github, forge } = await hosted({
        extraBranches: heads,
        settings: { mostAliases: 6, overload },
      });
      for (const head of heads) github.openPull({ head });

      expect((await forge.pullRequests({ heads })).map(({ head }) => head)).toEqual(heads);
      expect(github.requests.map(aliasesOf)).toEqual([20, 10, 10, 5, 5, 5, 5]);

      github.requests.length = 0;
      await forge.pullRequests({ heads });
      expect(github.requests.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
      expect(Math.max(...github.requests.map(aliasesOf))).toBeLessThanOrEqual(6);
    },
  );

  test('in a large stack, a number is asked for only if no name found that pull request', async () => {
    const heads = names(30);
    const { github, forge } = await hosted({ extraBranches: heads });
    const numbers = ['api', ...heads].map((head) => github.openPull({ head }).number);

    expect((await forge.pullRequests({ numbers, heads })).map(({ number }) => number)).toEqual(numbers);
    expect(github.requests.map(aliasesOf).sort()).toEqual([1, 25, 5]);
  });

  test('when even one question is too much, it gives up without trying each', async () => {
    const { github, forge } = await hosted({ settings: { mostAliases: 0, overload: 'resources' } });

    await expect(forge.pullRequests({ heads: names(100) })).rejects.toThrow('Resource limits');
    expect(github.requests.length).toBeLessThan(30);
  });

  test("a fork behind another organization's single sign-on is read without its name", async () => {
    const { github, forge, addFork } = await hosted({ settings: { samlOwners: ['corp'] } });
    addFork('corp/app');
    github.openPull({ head: 'api' });
    github.openPull({ head: 'corp:api' });

    expect(await forge.pullRequests({ heads: ['api'] })).toMatchObject([
      { number: 2, fromFork: true, headRepo: null },
      { number: 1, fromFork: false, headRepo: 'acme/app' },
    ]);
  });
});

test('issues are listed past the depth at which page numbers stop working', async () => {
  const { github, location, host } = await hosted({ settings: { deepestIssueOffset: 100 } });
  for (const title of names(105)) github.openIssue({ title });

  const titles = [];
  for await (const { title } of (await connectIssues(location, { host })).list('acme/app', 'all'))
    titles.push(title);

  expect(titles).toEqual(names(105));
});

test("a fork in the same organization opens its own branch's pull request, once", async () => {
  const { open, addFork } = await hosted();
  addFork('acme/app-fork');
  const fromFork = () => open('api', 'main', { headRepo: 'acme/app-fork' });

  expect(await fromFork()).toMatchObject({ number: 1, fromFork: true, headRepo: 'acme/app-fork' });
  expect(await open('api')).toMatchObject({ number: 2, fromFork: false });
  expect((await fromFork()).number).toBe(1);
});

test.each([
  [{ scopes: ['gist', 'read:org'] }, 'Not Found; the token lacks the scope public_repo or repo'],
  [{ permission: 'read' }, 'by integration; the token needs the permission pull_requests: write'],
])('a refusal names what the token lacks: %j', async (settings, words) => {
  const { open } = await hosted({ settings });

  await expect(open('api')).rejects.toMatchObject({
    message: expect.stringContaining(words),
    hints: [expect.stringContaining('the token from ST_GITHUB_TOKEN')],
  });
});

describe('on an Enterprise Server', () => {
  const HOST = 'git.example.com';
  const sourceFor = async (env, host = HOST) => (await findToken(env, host, adapter.tokenSources))?.source.id;

  test("its own variables and gh's login come before the variables for github.com", async () => {
    const { env, install } = folders(
      {},
      { GH_ENTERPRISE_TOKEN: 'a', GITHUB_ENTERPRISE_TOKEN: 'b', GH_TOKEN: 'c', GITHUB_TOKEN: 'd' },
    );
    install('gh', 'test -z "$GH_TOKEN$GITHUB_TOKEN" && echo login');

    for (const name of ['GH_ENTERPRISE_TOKEN', 'GITHUB_ENTERPRISE_TOKEN']) {
      expect(await sourceFor(env)).toBe(name);
      delete env[name];
    }
    expect(await sourceFor(env)).toBe('gh');
    install('gh', 'exit 1');
    expect(await sourceFor(env)).toBe('GH_TOKEN');
    delete env.GH_TOKEN;
    expect(await sourceFor(env)).toBe('GITHUB_TOKEN');
  });

  test("in its own Actions, the step's GH_TOKEN comes before a login on the runner", async () => {
    const job = { GITHUB_ACTIONS: 'true', GITHUB_SERVER_URL: `https://${HOST}` };
    const { env, install } = folders({}, { ...job, GH_TOKEN: 'step' });
    install('gh', 'echo login');

    expect([await sourceFor(env), await sourceFor(env, 'other.example.com')]).toEqual(['GH_TOKEN', 'gh']);
  });

  test("its token never goes to GitHub's own hosts", async () => {
    const { env, install } = folders({}, { GH_ENTERPRISE_TOKEN: 'a', GITHUB_ENTERPRISE_TOKEN: 'b' });
    install('gh', 'exit 1');

    expect([await sourceFor(env, 'github.com'), await sourceFor(env, 'acme.ghe.com')]).toEqual([
      undefined,
      undefined,
    ]);
  });
});
