import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startGitHub } from '../fakes/github/index.js';
import { startJira } from '../fakes/jira/index.js';
import { Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scratchFolder } from '../support/scene.js';
import { parseArchive, unpack } from './archive.js';

const frozen = (file: string) => parseArchive(readFileSync(new URL(file, import.meta.url), 'utf8'));

export const VERSION_1 = frozen('version-1.txt');
export const VERSION_2 = frozen('version-2.txt');

export const textOf = (kind: string, name: string, fixture = VERSION_1) =>
  fixture.find((entry) => entry.kind === kind && entry.name === name).text;

/** The frozen repository, its paused worktrees and its remote, as that version left them. `joining` is in version 2. */
export function openFixture(fixture = VERSION_1) {
  const root = scratchFolder();
  const world = { root, env: isolatedEnv(root) };
  unpack(fixture, world);
  const [repo, paused, joining] = ['repo', 'paused', 'joining'].map(
    (name) => new Clone(join(root, name), world),
  );
  return { repo, paused, joining };
}

/** Serves the frozen pull requests. The only token is the stored one. */
export async function serveGitHub(repo: Clone, edit = (text: string) => text, fixture = VERSION_1) {
  const github = (repo.world.github = await startGitHub({ gitDir: repo.origin.dir, repo: 'acme/shop' }));
  onTestFinished(() => github.close());
  Object.assign(repo.env, { ST_GITHUB_API_URL: github.url, ST_GITHUB_REPO: 'acme/shop' });
  const tokens = '../home/.config/st/credentials.json';
  repo.write({ [tokens]: repo.read(tokens).replace('{{github}}', new URL(github.url).host) });
  for (const { kind, name, text } of fixture) {
    const [head, base] = name.split(' ');
    if (kind === 'pull') github.openPull({ head, base, title: `[${TICKET}] Add ${head}`, body: edit(text) });
    if (kind === 'comment') github.comment(head, edit(text), 'developer');
  }
  return github;
}

/** Changes to the tracker that the queued update is for. */
export async function serveJira(repo: Clone) {
  const jira = await startJira({ flavor: 'cloud' });
  onTestFinished(() => jira.close());
  jira.addIssue({ summary: 'Queue it' });
  Object.assign(repo.env, jira.env);
  await repo.st('config', 'set', 'tickets.provider', 'jira');
  return jira;
}

export const TICKET = /"ticket":"(T-\w+)"/.exec(textOf('pull', 'api main'))[1];
