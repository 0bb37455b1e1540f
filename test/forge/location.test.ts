import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { saveToken } from '../../src/config/credentials.js';
import { loadSettings } from '../../src/config/settings.js';
import { locateForge } from '../../src/forge/detect.js';
import { serverFor } from '../../src/workflows/remote/auth-status.js';
import { folders } from '../config/folders.js';

const github = { kind: 'github', host: 'github.com', apiUrl: 'https://api.github.com', repo: 'acme/app' };
const enterprise = {
  kind: 'github',
  host: 'git.example.com',
  apiUrl: 'https://git.example.com/api/v3',
  repo: 'acme/app',
};

async function locate(places, ...remoteUrls) {
  return locateForge({ env: places.env, settings: await loadSettings(places), remoteUrls });
}

describe('remote URLs', () => {
  test.each([
    'https://github.com/acme/app',
    'https://me:secret@www.GitHub.com/acme/app.git/',
    'git@github.com:acme/app.git',
    'github.com:/acme/app',
    'ssh://git@github.com:22/acme/app.git',
    'ssh://git@ssh.github.com:443/acme/app.git',
    'git://github.com/acme/app.git',
  ])('%s', async (url) => {
    expect(await locate(folders(), url)).toEqual(github);
  });

  test('a host with data residency has an API of its own', async () => {
    expect(await locate(folders(), 'acme@acme.ghe.com:acme/app.git')).toEqual({
      kind: 'github',
      host: 'acme.ghe.com',
      apiUrl: 'https://api.acme.ghe.com',
      repo: 'acme/app',
    });
  });

  test('an SSH port stays out of the API URL, and an HTTPS port stays in', async () => {
    const ssh = await locate(
      folders({}, { GH_HOST: 'git.example.com' }),
      'ssh://git@git.example.com:2222/acme/app',
    );
    const https = await locate(
      folders({}, { GH_HOST: 'git.example.com:8443' }),
      'https://git.example.com:8443/acme/app',
    );
    expect([ssh, https.apiUrl]).toEqual([enterprise, 'https://git.example.com:8443/api/v3']);
  });

  test('an SSH alias is resolved by ssh', async () => {
    const places = folders();
    writeFileSync(`${places.home}/ssh_config`, 'Host work\n  HostName github.com\n');
    places.install('ssh', `PATH='${process.env.PATH}' exec ssh -F "$HOME/ssh_config" "$@"`);

    expect(await locate(places, 'git@work:acme/app.git')).toEqual(github);
    expect(await locate(places, 'git@other:acme/app.git')).toBeNull();
  });

  test('either side of insteadOf can name the repository', async () => {
    expect(await locate(folders(), 'git@github.com:acme/app', 'gh:app')).toEqual(github);
    expect(await locate(folders(), '/mirrors/app.git', 'https://github.com/acme/app')).toEqual(github);
  });
});

test.each([
  '/srv/acme/app.git',
  '../github.com:acme/app',
  'C:\\acme\\app',
  'file:///acme/app',
  'https://git.example.org/acme/app.git',
  'git@git.example.com:acme/app.git',
  'https://github.com.example.com/acme/app',
  'https://github.com@example.com/acme/app',
  'https://github.com/acme',
  'ssh://-oProxyCommand=x/acme/app',
])('%s is not GitHub, even with a token at hand', async (url) => {
  expect(await locate(folders({}, { GH_TOKEN: 'token' }), url)).toBeNull();
});

test('a stored token or an API URL makes a host GitHub Enterprise', async () => {
  const stored = folders();
  saveToken(stored.env, 'git.example.com', 'token');
  const configured = folders({ global: 'github: { apiUrl: "https://git.example.com/api/v3/" }' });

  expect(await locate(stored, 'https://git.example.com/acme/app')).toEqual(enterprise);
  expect(await locate(configured, 'git@alias:acme/app')).toEqual(enterprise);
});

test("naming the repository does not vouch for the remote's host", async () => {
  expect(await locate(folders({}, { ST_GITHUB_REPO: 'acme/app' }), 'https://example.com/a/b')).toEqual(
    github,
  );
});

describe('in GitHub Actions', () => {
  const workflow = {
    GITHUB_ACTIONS: 'true',
    GITHUB_REPOSITORY: 'acme/app',
    GITHUB_API_URL: 'https://git.example.com/api/v3',
    GITHUB_SERVER_URL: 'https://git.example.com',
  };

  test('the workflow says what the remote does not', async () => {
    expect(await locate(folders({}, workflow), '/mirrors/app.git')).toEqual(enterprise);
  });

  test("a checkout of another repository is not taken for the workflow's", async () => {
    const places = folders({}, workflow);
    expect(await locate(places, 'https://git.example.com/acme/docs')).toEqual({
      ...enterprise,
      repo: 'acme/docs',
    });
    expect(await locate(places, 'https://git.example.org/acme/docs')).toBeNull();
  });

  test("Stitch's own variables win", async () => {
    const places = folders(
      {},
      { ...workflow, ST_GITHUB_REPO: 'a/b', ST_GITHUB_API_URL: 'http://127.0.0.1:8080' },
    );
    expect(await locate(places)).toEqual({
      kind: 'github',
      host: '127.0.0.1:8080',
      apiUrl: 'http://127.0.0.1:8080',
      repo: 'a/b',
    });
  });
});

test('outside a clone, the server to sign in to is github.com or the one named', async () => {
  const { env, home } = folders();
  const host = { env: { ...env, PATH: process.env.PATH }, cwd: home, reporter: { debug() {} } };

  expect((await serverFor(host, undefined)).apiUrl).toBe(github.apiUrl);
  expect((await serverFor(host, 'https://Git.Example.com/')).apiUrl).toBe(enterprise.apiUrl);
  await expect(serverFor(host, 'example.com/path')).rejects.toThrow('not a host name');
  await expect(serverFor(host, 'http://example.com')).rejects.toThrow('not a host name');
});
