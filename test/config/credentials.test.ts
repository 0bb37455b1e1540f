import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import {
  credentialsPath,
  findToken as findIn,
  removeToken,
  saveToken,
} from '../../src/config/credentials.js';
import { adapter } from '../../src/forge/github/adapter.js';
import { folders } from './folders.js';

async function findToken(env, host) {
  const found = await findIn(env, host, adapter.tokenSources);
  return found && { token: found.token, source: found.source.id };
}

test('each source of a token gives way to the next', async () => {
  const { env, install } = folders({}, { ST_GITHUB_TOKEN: 'one\n', GH_TOKEN: 'three', GITHUB_TOKEN: 'five' });
  saveToken(env, 'github.com', 'two');
  // Like gh itself, this prefers GITHUB_TOKEN to its own login.
  install('gh', 'test "$*" = "auth token --hostname github.com" && echo "${GITHUB_TOKEN:-four}"');
  const found = () => findToken(env, 'github.com');

  expect(await found()).toEqual({ token: 'one', source: 'ST_GITHUB_TOKEN' });
  env.ST_GITHUB_TOKEN = '';
  expect(await found()).toEqual({ token: 'two', source: 'file' });
  removeToken(env, 'github.com');
  expect(await found()).toEqual({ token: 'three', source: 'GH_TOKEN' });
  delete env.GH_TOKEN;
  expect(await found()).toEqual({ token: 'four', source: 'gh' });
  install('gh', 'echo "not logged in"; exit 1');
  expect(await found()).toEqual({ token: 'five', source: 'GITHUB_TOKEN' });
});

test('tokens are kept for each host, in a file that only the user can read', async () => {
  const { env } = folders();
  writeFileSync(credentialsPath(env), '{"version": 1, "hosts": {}, "other": true}', { mode: 0o644 });

  saveToken(env, 'GitHub.com', 'public');
  saveToken(env, 'git.example.com', 'company');

  expect(statSync(credentialsPath(env)).mode & 0o777).toBe(0o600);
  expect([removeToken(env, 'git.example.com'), removeToken(env, 'git.example.com')]).toEqual([true, false]);
  expect(await findToken(env, 'git.example.com')).toBeNull();
  expect(JSON.parse(readFileSync(credentialsPath(env), 'utf8'))).toEqual({
    version: 1,
    hosts: { 'github.com': { token: 'public' } },
    other: true,
  });
});

test.each([
  ['{"version": 1, "hosts": {"github.com": {"token": "secret"', 'is damaged'],
  ['{"version": 2, "tokens": ["secret"]}', 'format version 2'],
])('the file %s is refused, and neither quoted nor overwritten', async (contents, message) => {
  const { env } = folders();
  writeFileSync(credentialsPath(env), contents);

  const error = await findToken(env, 'github.com').catch((error) => error);

  expect(error.message).toContain(message);
  expect(inspect(error)).not.toContain('secret');
  expect(() => saveToken(env, 'github.com', 'new')).toThrow(message);
  expect(readFileSync(credentialsPath(env), 'utf8')).toBe(contents);
});

test('a badly pasted token is refused by its source, without being shown', async () => {
  const error = await findToken(folders({}, { GH_TOKEN: 'secret\nmore' }).env, 'github.com').catch(
    (error) => error,
  );
  expect(error.message).toContain('The token from GH_TOKEN holds a space, a line break');
  expect(inspect(error)).not.toContain('secret');
});
