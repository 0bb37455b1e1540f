import { describe, expect, test } from 'vitest';
import { saveToken } from '../../../src/config/credentials.js';
import { loadSettings } from '../../../src/config/settings.js';
import { accessTo, connectForge } from '../../../src/forge/connect.js';
import { locateForge } from '../../../src/forge/detect.js';
import { gitlab } from '../../../src/forge/gitlab/kind.js';
import { folders } from '../../config/folders.js';

const PUBLIC = { kind: 'gitlab', host: 'gitlab.com', apiUrl: 'https://gitlab.com/api/v4' };
const OWN = { kind: 'gitlab', host: 'git.example.com', apiUrl: 'https://git.example.com/api/v4' };
const JOB = {
  GITLAB_CI: 'true',
  CI_SERVER_URL: 'https://git.example.com',
  CI_API_V4_URL: OWN.apiUrl,
  CI_PROJECT_PATH: 'acme/web/app',
  CI_JOB_TOKEN: 'job-token',
};

async function locate(places, ...remoteUrls) {
  return locateForge({ env: places.env, settings: await loadSettings(places), remoteUrls });
}

describe('finding the project', () => {
  test.each([
    ['https://gitlab.com/acme/app.git', 'acme/app'],
    ['https://oauth2:secret@www.GitLab.com/acme/web/team/app/', 'acme/web/team/app'],
    ['git@gitlab.com:acme/web/app.git', 'acme/web/app'],
    ['ssh://git@altssh.gitlab.com:443/acme/web/app.git', 'acme/web/app'],
  ])('%s', async (url, repo) => {
    expect(await locate(folders(), url)).toEqual({ ...PUBLIC, repo });
  });

  test('a host that only looks like GitLab is unknown until the user names it', async () => {
    for (const host of ['gitlab.example.com', 'gitlab.com.example.com'])
      expect(await locate(folders({}, { GITLAB_TOKEN: 'token' }), `https://${host}/acme/app`)).toBeNull();
    const named = folders({}, { GITLAB_HOST: 'git.example.com' });
    expect(await locate(named, 'ssh://git@git.example.com:2222/a/b/c')).toEqual({ ...OWN, repo: 'a/b/c' });
  });

  test("the folder that a server is in is no part of a project's path", async () => {
    const places = folders({}, { GITLAB_HOST: 'https://git.example.com/lab' });
    const expected = { ...OWN, apiUrl: 'https://git.example.com/lab/api/v4', repo: 'acme/web/app' };
    expect(await locate(places, 'https://git.example.com/lab/acme/web/app.git')).toEqual(expected);
    expect(await locate(places, 'git@git.example.com:acme/web/app.git')).toEqual(expected);
  });

  test("a job's own server needs no set-up", async () => {
    const remote = 'https://gitlab-ci-token:job-token@git.example.com/acme/web/app.git';
    expect(await locate(folders({}, JOB), remote)).toEqual({ ...OWN, repo: 'acme/web/app' });
  });

  test('gitlab.com is not taken for another kind', async () => {
    await expect(locate(folders({}, { ST_FORGE: 'github' }), 'git@gitlab.com:acme/app')).rejects.toThrow(
      'gitlab.com is a GitLab server, but Stitch is set up for GitHub there.',
    );
  });
});

describe('finding a token', () => {
  const tokenFor = async (server, { env }) => (await accessTo(server, { host: { env } })).credential.token;

  test('GITLAB_TOKEN goes only to the server that the environment names', async () => {
    const plain = folders({}, { GITLAB_TOKEN: 'public' });
    expect(await tokenFor(PUBLIC, plain)).toBe('public');
    await expect(tokenFor(OWN, plain)).rejects.toMatchObject({
      reason: 'no_token',
      hints: expect.arrayContaining([
        'GITLAB_TOKEN is for gitlab.com, unless GITLAB_HOST is git.example.com',
      ]),
    });
    for (const variables of [{ GITLAB_HOST: 'https://Git.Example.com/' }, JOB]) {
      const places = folders({}, { ...variables, GITLAB_TOKEN: 'own' });
      expect(await tokenFor(OWN, places)).toBe('own');
      await expect(tokenFor(PUBLIC, places)).rejects.toMatchObject({ reason: 'no_token' });
    }
  });

  test('a stored token comes before the variable, and glab cannot pass that off as its own login', async () => {
    const places = folders({}, { GITLAB_TOKEN: 'variable' });
    places.install('glab', 'echo "${GITLAB_TOKEN:-login-$5-$GLAB_CHECK_UPDATE}"');
    expect(await tokenFor(OWN, places)).toBe('login-git.example.com-false');
    saveToken(places.env, 'gitlab.com', 'stored');
    expect(await tokenFor(PUBLIC, places)).toBe('stored');
  });

  test("the job's own token is said to be unable to write", async () => {
    const connect = (variables) =>
      connectForge(
        { ...OWN, repo: 'acme/app' },
        { host: { env: folders({}, { ...JOB, ...variables }).env } },
      );
    await expect(connect({})).rejects.toMatchObject({
      hints: [expect.stringMatching(/^CI_JOB_TOKEN cannot write.*api scope/)],
    });
    await expect(connect({ ST_FORGE_TOKEN: 'job-token' })).rejects.toThrow(
      'CI_JOB_TOKEN, which cannot write',
    );
  });
});

describe("GitLab's own notation", () => {
  test('one keyword closes a list of issues, and no merge request', () => {
    const text = 'Implements #1, #2 and acme/web/app#3. Fixing: issue #4. See #5. Closes !6. Prefixes #7.';
    expect(gitlab.issuesClosedBy(text)).toEqual(['#1', '#2', 'acme/web/app#3', '#4']);
  });

  test('a merge commit names its merge request and title in its body', () => {
    const commit = {
      subject: "Merge branch 'api' into 'main'",
      body: 'Add api\n\nCloses #3\n\nSee merge request acme/web/app!12',
    };
    expect([gitlab.pullNumberIn(commit.subject, commit.body), gitlab.titleIn(commit)]).toEqual([
      12,
      'Add api',
    ]);
    expect(['Add api (!12)', 'Add api (#12)'].map((subject) => gitlab.pullNumberIn(subject))).toEqual([
      12,
      null,
    ]);
  });

  test('an address leads to its merge request from any tab', () => {
    const url = 'https://gitlab.com/acme/web/app/-/merge_requests/12';
    expect(gitlab.parsePullUrl(`${url}/diffs#note_3`)).toEqual({ number: 12, url });
    expect(gitlab.parsePullUrl('https://gitlab.com/acme/web/app/-/issues/12')).toBeNull();
  });
});
