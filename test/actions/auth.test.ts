import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { credentialsPath } from '../../src/config/credentials.js';
import { scene } from '../support/scene.js';

/** A clone whose remote is on a web server that is no forge. */
async function onPlainServer() {
  const tokens = [];
  const server = createServer(({ headers }, response) => {
    if (headers.authorization) tokens.push(headers.authorization);
    response.writeHead(404).end('<h1>Not found</h1>');
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const repo = await scene();
  repo.git('remote', 'add', 'origin', `http://${host}/acme/shop.git`);
  return { repo, host, tokens };
}

test('a host that is no forge is named, and its token is neither sent nor filed under another', async () => {
  const { repo, host, tokens } = await onPlainServer();

  for (const naming of [[], ['--host', host]]) {
    expect(await repo.json('auth', '--token', 'secret', ...naming)).toMatchObject({
      code: 5,
      error: { message: expect.stringContaining(`${host} does not answer as a GitHub, Gitea or GitLab`) },
    });
  }

  expect([tokens, existsSync(credentialsPath(repo.env))]).toEqual([[], false]);
  expect((await repo.json('auth', '--token', 'secret', '--forge', 'gitea')).data).toMatchObject({
    host,
    kind: 'gitea',
  });
});

test('a token that the server refuses is stored with a warning', async () => {
  const repo = await scene().withGitLab();
  repo.gitlab.intercept('/user', { status: 401, body: { message: '401 Unauthorized' } });

  const { warnings } = await repo.json('auth', '--host', repo.gitlab.origin, '--token', 'mistyped');

  expect(warnings).toEqual([expect.stringContaining('HTTP 401')]);
});
