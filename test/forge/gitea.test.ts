// What needs no server. The rest is in test/real.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { detectCi } from '../../src/ci/registry.js';
import { findToken } from '../../src/config/credentials.js';
import { adapter } from '../../src/forge/gitea/adapter.js';
import { gitea } from '../../src/forge/gitea/kind.js';
import { kindAt } from '../../src/forge/registry.js';
import { Servers } from '../../src/forge/servers.js';
import { folders } from '../config/folders.js';

const JOB = { GITHUB_ACTIONS: 'true', GITEA_ACTIONS: 'true', GITHUB_SERVER_URL: 'https://git.example.com' };

test.each([
  ['https://codeberg.org/acme/shop/pulls/12/files#diff', 'gitea', 12],
  ['https://example.com/git/acme/shop/pulls/3', 'gitea', 3],
  ['https://github.com/pulls/123/pull/4', 'github', 4],
])('%s is a PR on %s', (url, kind, number) => {
  expect([kindAt(url).id, kindAt(url).parsePullUrl(url).number]).toEqual([kind, number]);
});

test.each([
  ["Merge pull request 'Don't (#1) round' (#12) from api into main", 12, "Don't (#1) round"],
  ['Add api (#12)', 12, 'Add api'],
  ['Add api (!12)', 12, 'Add api'],
  ['Undo (#3) for now', null, 'Undo (#3) for now'],
])('the subject "%s" names PR %s', (subject, number, title) => {
  expect([gitea.pullNumberIn(subject), gitea.titleIn({ subject, body: '' })]).toEqual([number, title]);
});

test.each([
  ['ci/*', ['ci/lint', 'ci/unit/node']],
  ['CI / test (p*)', ['CI / test (push)']],
  ['ci/{lint,none}', ['ci/lint']],
  ['ci/[!u]in?', ['ci/lint']],
  ['a[1]', ['a[1]']],
  ['ci.lint', ['ci.lint']],
  ['[z-a]', ['[z-a]']],
])('the required check %s stands for %j', (pattern, names) => {
  const reported = ['ci/lint', 'ci/unit/node', 'CI / test (push)', 'a[1]'];
  expect(gitea.expandRequiredChecks([pattern], reported)).toEqual(names);
});

describe('a token goes only to the server that it is meant for', () => {
  const HOSTS = ['gitea.com', 'codeberg.org', 'git.example.com'];
  const tokensIn = (env) =>
    Promise.all(HOSTS.map(async (host) => (await findToken(env, host, adapter.tokenSources))?.token ?? null));

  test.each([
    [{ GITEA_TOKEN: 't' }, ['t', null, 't']],
    [{ FORGEJO_TOKEN: 't' }, [null, 't', 't']],
    [{ GITEA_SERVER_TOKEN: 't', GITEA_SERVER_URL: 'https://Git.example.com/' }, [null, null, 't']],
    [{ GITEA_TOKEN: 't', GITEA_HOST: 'codeberg.org' }, [null, 't', null]],
    [{ GITEA_TOKEN: 't', ...JOB }, [null, null, 't']],
    [{ GITHUB_TOKEN: 't', GH_TOKEN: 't', ST_GITHUB_TOKEN: 't', ...JOB }, [null, null, null]],
  ])('from %j', async (variables, expected) => {
    expect(await tokensIn(folders({}, variables).env)).toEqual(expected);
  });

  test("from tea's logins, of which a damaged file has none", async () => {
    const { env, home } = folders();
    const file = join(home, '.config/tea/config.yml');
    mkdirSync(join(file, '..'));
    writeFileSync(
      file,
      `logins:
        - { name: bot, url: 'https://git.example.com', token: bots }
        - { name: mine, url: 'https://git.example.com', token: 0123e4, default: true }
        - { name: berg, url: 'https://codeberg.org', token: bergs }`,
    );
    expect(await tokensIn(env)).toEqual([null, 'bergs', '0123e4']);

    writeFileSync(file, 'logins: [');
    expect(await tokensIn(env)).toEqual([null, null, null]);
  });
});

test('Codeberg and gitea.com are known without any set-up', async () => {
  const servers = await Servers.load(folders().env);
  for (const host of ['codeberg.org', 'gitea.com'])
    expect(servers.publicAt(host)).toEqual({ kind: 'gitea', host, apiUrl: `https://${host}/api/v1` });
});

describe('a job with a name of its own', () => {
  const env = {
    ...JOB,
    GITHUB_WORKFLOW: 'Land',
    GITHUB_JOB: 'land',
    GITHUB_RUN_NUMBER: '7',
    GITHUB_RUN_ID: '41',
  };
  const check = (name: string, run: number) =>
    ({ name, state: 'pending', url: `https://git.example.com/a/b/actions/runs/${run}/jobs/0` }) as const;
  const ownAmong = (...checks) => {
    const ci = detectCi(env);
    const name = ci.ownCheckName(env, checks, undefined);
    return checks.filter((each) => ci.isOwnCheck(env, each, name)).map((each) => each.name);
  };

  test('is the one that is running in its run', () => {
    const own = check('Land / Land it (pull_request)', 7);
    expect(ownAmong(own, check('CI / test (pull_request)', 41))).toEqual([own.name]);
  });

  test('leaves nothing out while it cannot tell which it is', () => {
    expect(ownAmong(check('Land / Land it (push)', 7), check('Land / Test (push)', 7))).toEqual([]);
  });
});
