import { expect, onTestFinished, test, vi } from 'vitest';
import { guardedFetch } from '../../src/core/guarded-fetch.js';
import { startJira } from '../fakes/jira/index.js';
import { startLinear } from '../fakes/linear/index.js';
import { scene } from '../support/scene.js';
import { serve } from '../trust/watch.js';
import { behindProxy, PASSWORD } from './office.js';

/** A branch to submit, and a GitHub at `name`. */
async function onGitHub(name = 'forge.test', site = {}) {
  const repo = await scene().stack('api').withGitHub();
  const office = await behindProxy(repo);
  repo.env.ST_GITHUB_API_URL = await office.network.site(name, repo.github.url, site);
  return { repo, ...office };
}

async function failureOf(repo, ...args: string[]) {
  const { code, stderr } = await repo.run('--verbose', ...args);
  expect(code, stderr).toBe(4);
  for (const secret of [PASSWORD, encodeURIComponent(PASSWORD), 'ann:']) expect(stderr).not.toContain(secret);
  expect(stderr).not.toContain('gone through');
  return stderr;
}

test("the binary submits through the proxy, which cannot read the token, trusting Node's own variable", async () => {
  const { repo, network } = await onGitHub();
  repo.env.NODE_EXTRA_CA_CERTS = network.caFile;
  delete repo.env.SSL_CERT_FILE;

  expect(await repo.binary('submit', '--quiet')).toMatchObject({ code: 0, stderr: '' });

  expect(repo.github.pull('api')).toMatchObject({ state: 'open' });
  expect(new Set(network.tunnels)).toEqual(new Set(['forge.test:443']));
  expect(network.overheard).not.toContain(repo.env.ST_GITHUB_TOKEN);
  expect(repo.github.requests.filter(({ headers }) => headers['proxy-authorization'])).toEqual([]);
});

test('a proxy that is itself reached over TLS is used, and its certificate is checked', async () => {
  const { repo, network } = await onGitHub();
  const proxy = (repo.env.HTTPS_PROXY = await network.proxy({ isSecure: true }));
  await repo.st('submit');

  delete repo.env.SSL_CERT_FILE;
  expect(await failureOf(repo, 'submit')).toContain(
    `certificate of the proxy at ${proxy} is signed by an unknown`,
  );
});

test.each(['GIT_SSL_CAINFO', 'SSL_CERT_FILE', 'CURL_CA_BUNDLE'])(
  '%s makes a private authority trusted with no proxy between',
  async (variable) => {
    const { repo, network } = await onGitHub('127.0.0.1');
    delete repo.env.SSL_CERT_FILE;
    expect(await failureOf(repo, 'auth', 'status')).toMatch(/unknown authority[^]*NODE_EXTRA_CA_CERTS/);

    repo.env[variable] = repo.path('missing.pem');
    expect(await failureOf(repo, 'auth', 'status')).toContain(`${variable} does not name a readable file`);

    repo.env[variable] = network.caFile;
    await repo.st('auth', 'status');
    expect(network.tunnels).toEqual([]);
  },
);

test("Node's own switches turn the check off as they do elsewhere, but send no plain HTTP to a proxy", async () => {
  const { repo, network } = await onGitHub('127.0.0.1');
  delete repo.env.SSL_CERT_FILE;
  expect((await repo.binary('auth', 'status')).stderr).toContain('unknown authority');
  repo.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';
  expect((await repo.binary('auth', 'status')).code).toBe(0);

  const proxy = await network.proxy();
  Object.assign(repo.env, { ST_GITHUB_API_URL: repo.github.url, HTTP_PROXY: proxy, NODE_USE_ENV_PROXY: '1' });
  expect((await repo.binary('auth', 'status')).code).toBe(0);
  expect(network.overheard).toBe('');
});

test.each([
  [{ certifiedAs: 'other.test' }, /forge.test is for other.test instead[^]*use an address/],
  [{ daysLeft: -1 }, /forge.test has expired[^]*clock/],
])('a certificate with %j is named as the cause, and not tried again', async (site, said) => {
  const { repo, network } = await onGitHub('forge.test', site);

  expect(await failureOf(repo, 'submit')).toMatch(said);

  expect([network.tunnels.length, repo.github.requests]).toEqual([1, []]);
});

test.each([
  [{ login: 'bob:other' }, '', /wants a user name and password, with HTTP 407[^]*HTTPS_PROXY/, 1],
  [{ login: 'bob:other' }, 'ann:100%@', /refused the user name and password/, 1],
  [{ refusal: 403 }, '', /refused to connect to it, with HTTP 403[^]*add forge.test to NO_PROXY/, 1],
  [{ refusal: 502 }, '', /could not connect to it, with HTTP 502/, 3],
])('a proxy with %j and the login %j says %s, after %i tries', async (manner, login, said, tries) => {
  const { repo, network } = await onGitHub();
  repo.env.HTTPS_PROXY = (await network.proxy(manner)).replace('//', `//${login}`);

  expect(await failureOf(repo, 'submit')).toMatch(said);

  expect(network.tunnels).toHaveLength(tries);
});

test('a proxy that is down or silent is named, and not taken for the server', async () => {
  const { repo, network, proxy } = await onGitHub();
  const env = { HTTPS_PROXY: await network.proxy({ isSilent: true }) };
  await expect(guardedFetch(1000, { env, signal: undefined })('https://forge.test', {})).rejects.toThrow(
    `the proxy at ${env.HTTPS_PROXY} cannot be reached: timed out`,
  );

  await network.close();
  expect(await failureOf(repo, 'submit')).toMatch(
    new RegExp(`${proxy} cannot be reached[^]*check HTTPS_PROXY`),
  );
});

test('Ctrl-C ends a wait for the proxy', async () => {
  const { repo, network } = await onGitHub();
  repo.env.HTTPS_PROXY = await network.proxy({ isSilent: true });
  const { child, done } = repo.spawn('auth', 'status');
  await vi.waitUntil(() => network.tunnels.length > 0, 60_000);

  child.kill('SIGINT');

  expect((await done).code).toBe(130);
});

test('a write that a certificate stops is not sent again, and is not said to have gone through', async () => {
  const { repo, network } = await onGitHub();
  const { connectForge } = await import('../../src/forge/connect.js');
  const reporter = { progress() {}, note() {}, warn() {}, debug() {} };
  const host = { cwd: repo.dir, env: { ...repo.env, SSL_CERT_FILE: '' }, reporter };
  const location = { kind: 'github', host: 'forge.test', apiUrl: 'https://forge.test', repo: 'acme/shop' };
  const forge = await connectForge(location, { host });

  await expect(forge.createComment(1, 'Hello')).rejects.toMatchObject({ reason: 'barred', outcome: null });

  expect(network.tunnels).toHaveLength(1);
});

test('`st auth` asks a server what it is through the proxy, and says what stood in the way', async () => {
  const { repo, network } = await onGitHub();
  const server = await serve((_, response) => response.writeHead(401, { 'x-github-request-id': '1' }).end());
  await network.site('forge.test', server.url);
  const auth = ['auth', '--host', 'forge.test', '--token', 'secret'];
  expect(await repo.json(...auth)).toMatchObject({
    data: { host: 'forge.test', kind: 'github' },
    warnings: [expect.stringContaining('Could not check the token')],
  });
  expect(server.connections).toBeGreaterThan(0);

  await network.site('other.test', server.url);
  delete repo.env.SSL_CERT_FILE;
  expect((await repo.run(...auth.with(2, 'other.test'))).stderr).toMatch(
    /unknown authority.*NODE_EXTRA_CA_CERTS/,
  );
});

test.each([
  ['jira', 'ST_JIRA_URL', () => startJira({ flavor: 'data-center' })],
  ['linear', 'ST_LINEAR_API_URL', () => startLinear({})],
])(
  '%s is reached through the proxy, and only with a trusted certificate',
  async (provider, variable, start) => {
    const repo = await scene();
    const tracker = await start();
    onTestFinished(() => tracker.close());
    const { network } = await behindProxy(repo);
    Object.assign(repo.env, tracker.env, {
      [variable]: await network.site('tickets.test', tracker.env[variable]),
    });
    repo.write({ '.st.yml': `tickets: { provider: ${provider}, keys: [ENG] }` });

    await repo.st('ticket', 'new', 'Add refunds');
    expect((await repo.st('ticket', 'ls')).stdout).toContain('Add refunds');
    expect(network.overheard).not.toContain(repo.env[`ST_${provider.toUpperCase()}_TOKEN`]);

    delete repo.env.SSL_CERT_FILE;
    network.tunnels.length = 0;
    expect(await failureOf(repo, 'ticket', 'new', 'Add coupons')).toMatch(
      /unknown authority[^]*NODE_EXTRA_CA_CERTS/,
    );
    expect(network.tunnels).toEqual(['tickets.test:443']);
  },
);

test('GitLab is submitted to through the proxy, and only with a trusted certificate', async () => {
  const repo = await scene().stack('api').withGitLab();
  const { network } = await behindProxy(repo);
  repo.env.ST_FORGE_API_URL = await network.site('forge.test', repo.env.ST_FORGE_API_URL);

  expect((await repo.json('submit')).data.branches).toMatchObject([{ pr: { action: 'created' } }]);
  expect(network.overheard).not.toContain(repo.env.ST_FORGE_TOKEN);

  delete repo.env.SSL_CERT_FILE;
  expect(await failureOf(repo, 'submit')).toMatch(/unknown authority[^]*NODE_EXTRA_CA_CERTS/);
});
