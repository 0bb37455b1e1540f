import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { connectForge } from '../../src/forge/connect.js';
import { adapter } from '../../src/forge/github/adapter.js';
import { openClient } from '../../src/forge/github/client.js';
import { GitHubForge } from '../../src/forge/github/github-forge.js';
import { hosted, TOKEN } from './hosted.js';

describe('tokens', () => {
  test('with none, the error says how to give one', async () => {
    const { location, host } = await hosted();
    delete host.env.ST_GITHUB_TOKEN;

    await expect(connectForge(location, { host })).rejects.toMatchObject({
      code: 'forge',
      details: { reason: 'no_token' },
      hints: expect.arrayContaining(['store one with `st auth`']),
    });
  });

  test("the server says whose it is; an app's belongs to nobody", async () => {
    const { github, location, host } = await hosted();
    const identify = () => adapter.identify({ server: location, credential: { token: TOKEN }, host });

    github.intercept('/user', { headers: { 'x-oauth-scopes': 'repo, workflow' } });
    expect(await identify()).toEqual({ login: 'developer', scopes: ['repo', 'workflow'] });
    github.intercept('/user', { status: 403, body: { message: 'Resource not accessible by integration' } });
    expect(await identify()).toEqual({ login: null, scopes: null });
  });

  test('a rejected one is named by its source, and shown nowhere even if the server echoes it', async () => {
    const { github, forge, said } = await hosted();
    github.intercept('/graphql', { status: 401, body: { message: `Bad credentials\u001b[2J ${TOKEN}` } });

    const error = await forge.repository().catch((error) => error);

    expect(error.message).toBe('Could not read acme/app: Bad credentials [2J *** (HTTP 401).');
    expect(error.hints).toEqual([expect.stringContaining('update ST_GITHUB_TOKEN')]);
    expect(inspect([error, said], { depth: null })).not.toContain(TOKEN);
    expect(github.requests.map(({ token }) => token)).toEqual([TOKEN]);
  });

  test('a redirect to another origin is not followed', async () => {
    const [{ github, forge }, other] = [await hosted(), await hosted()];
    github.intercept('/graphql', { status: 307, headers: { location: `${other.github.url}/graphql` } });

    await expect(forge.repository()).rejects.toThrow(`redirected to ${other.github.url}`);
    expect(other.github.requests).toEqual([]);
  });

  test('plain HTTP is refused off loopback, before any request', async () => {
    const { location, host } = await hosted();
    await expect(connectForge({ ...location, apiUrl: 'http://git.invalid' }, { host })).rejects.toThrow(
      'only over HTTPS',
    );
  });
});

test('a repository that is missing or hidden is an error with hints', async () => {
  const { location, host } = await hosted();
  const forge = await connectForge({ ...location, repo: 'acme/typo' }, { host });
  const error = { code: 'forge', hints: expect.arrayContaining([expect.stringContaining('forge.repo')]) };

  await expect(forge.pullRequests({ numbers: [1] })).rejects.toMatchObject(error);
  await expect(forge.addLabels(1, ['bug'])).rejects.toMatchObject(error);
});

test('a page that is not from an API is not taken for an answer', async () => {
  const { github, forge, open } = await hosted();
  github.intercept(() => true, { status: 200, body: '<h1>Sign in to the network</h1>', times: Infinity });

  await expect(forge.repository()).rejects.toThrow('not from an API');
  await expect(open('api')).rejects.toThrow('not from an API');
});

test('GitHub Enterprise Server has GraphQL beside its REST root', async () => {
  const { github, location, host } = await hosted();

  await (await connectForge({ ...location, apiUrl: `${github.url}/api/v3` }, { host })).repository();

  expect(github.requests.map(({ path }) => path)).toEqual(['/api/graphql']);
});

test('a read is tried three times', async () => {
  const { github, forge } = await hosted();
  github.intercept('/graphql', { drop: true, times: 3 });
  await expect(forge.repository()).rejects.toThrow('no answer from 127.0.0.1');

  github.intercept('/graphql', { status: 502, times: 2 });
  expect((await forge.repository()).fullName).toBe('acme/app');
  expect(github.requests).toHaveLength(6);
});

test('a server that never answers is timed out', async () => {
  const { github, location, host } = await hosted();
  github.intercept('/graphql', { run: () => new Promise(() => {}), times: Infinity });
  const client = await openClient({ server: location, credential: { token: TOKEN }, host }, 20);

  await expect(new GitHubForge(client, location.repo).repository()).rejects.toThrow('timed out');
});

test('Ctrl-C ends a request under way', async () => {
  const { github, forge, interrupt } = await hosted();
  github.intercept('/graphql', { run: () => new Promise(() => interrupt.abort()) });

  await expect(forge.repository()).rejects.toMatchObject({ code: 'interrupted' });
});

describe('rate limits', () => {
  const spent = (seconds) => ({
    date: new Date(1_000_000_000_000).toUTCString(),
    'x-ratelimit-remaining': '0',
    'x-ratelimit-reset': String(1_000_000_000 + seconds),
  });

  test.each([
    ['a 429', { status: 429, headers: { 'retry-after': '0' } }],
    ['a 403 with a spent budget', { status: 403, headers: spent(-1) }],
  ])('a write waits out %s, and makes no duplicate', async (_, limit) => {
    const { github, open, said } = await hosted();
    github.intercept('POST /repos', { ...limit, times: 2 });

    await open('api');

    expect(github.pulls()).toHaveLength(1);
    expect(said).toContain("Waiting 0 s for GitHub's rate limit");
  });

  test.each([
    ['30 s', { status: 403, headers: { 'retry-after': '30' } }],
    ['10 min', { status: 403, headers: spent(599) }],
    ['60 s', { status: 403, body: { message: 'You have exceeded a secondary rate limit.' } }],
    [
      '5 s',
      { status: 200, headers: spent(4), body: { errors: [{ type: 'RATE_LIMITED', message: 'Wait' }] } },
    ],
  ])('a wait of %s is announced, and Ctrl-C ends it', async (wait, limit) => {
    const { github, forge, host, interrupt } = await hosted();
    github.intercept('/graphql', limit);
    const shown = [];
    host.reporter.progress = (message) => {
      shown.push(message);
      interrupt.abort();
    };

    await expect(forge.repository()).rejects.toMatchObject({ code: 'interrupted' });
    expect(shown).toEqual([`Waiting ${wait} for GitHub's rate limit`]);
  });

  test('a limit that lifts too late, or never, ends the command', async () => {
    const { github, forge } = await hosted();
    github.intercept('/graphql', { status: 403, headers: spent(2999) });
    await expect(forge.repository()).rejects.toMatchObject({ hints: [expect.stringContaining('50 min')] });

    const endless = github.intercept('/graphql', {
      status: 429,
      headers: { 'retry-after': '0' },
      times: Infinity,
    });
    await expect(forge.repository()).rejects.toThrow('HTTP 429');
    expect(endless.hits).toBe(6);
  });
});
