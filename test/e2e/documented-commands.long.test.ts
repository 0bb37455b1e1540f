import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import { matchCommand, parseArguments } from '../../src/commands/parse.js';
import { BINARY } from '../support/clone.js';
import { scene } from '../support/scene.js';

const SKILL = readFileSync('skills.md', 'utf8');
const QUICK_START = /^## Quick start\n(.*?)^## /ms.exec(readFileSync('README.md', 'utf8'))![1];

/** Types each line of each block into bash, in a repository whose checks all pass. */
async function follow(page: string) {
  const repo = await scene().withGitHub();
  repo.github.onPush(({ sha }) => repo.github.check(sha, 'ci', 'success'));
  const bin = join(repo.world.root, 'bin');
  mkdirSync(bin);
  symlinkSync(BINARY, join(bin, 'st'));
  const env = { ...repo.env, PATH: bin + delimiter + repo.env.PATH };

  let id = '';
  for (const [, block] of page.matchAll(/^```\w*\n(.*?)^```/gms)) {
    for (const line of block.trim().split('\n')) {
      // The same commands, without the half minute that merge waits for late checks.
      const typed = line.replace('<id>', id).replace('--when-ready', '$& --settle 0 --interval 0.05');
      const options = { cwd: repo.dir, env, extendEnv: false, stdin: 'ignore', reject: false } as const;
      const { exitCode, stdout, stderr } = await execa('bash', ['-c', typed], options);
      expect(exitCode, `${line}\n${stdout}${stderr}`).toBe(Number(/# exits (\d+)/.exec(line)?.[1] ?? 0));
      id ||= /T-[0-9a-f]+/.exec(stdout)?.[0] ?? '';
    }
  }
  return { repo, id };
}

test('every block of skills.md runs, and takes a ticket to a landed stack', async () => {
  const { repo, id } = await follow(SKILL);

  expect(repo.github.pulls().map(({ title, state }) => [title, state])).toEqual([
    [`[${id}] Add the API`, 'merged'],
    [`[${id}] Add the UI`, 'merged'],
  ]);
  expect(repo.origin.git('show', 'main:api.js')).toBe('export const limit = 10;');
  expect((await repo.json('ticket', 'show', id)).data.status).toBe('done');
});

test('the README’s quick start runs, and lands both branches', async () => {
  const { repo } = await follow(QUICK_START);

  expect(repo.origin.files('main')).toEqual(['README.md', 'api.js', 'ui.js']);
  expect(repo.branches()).toEqual(['main']);
});

test('the commands that skills.md names in its prose exist, with those flags', () => {
  const lines = [...SKILL.matchAll(/`st ([^`]+)`/g)].map(([, line]) => line);
  expect(lines).toContain('abort');
  for (const line of lines) {
    const { command, rest } = matchCommand(COMMANDS, line.split(/\s+/));
    expect([line, command && parseArguments(command, rest).problem, command !== null]).toEqual([
      line,
      null,
      true,
    ]);
  }
});
