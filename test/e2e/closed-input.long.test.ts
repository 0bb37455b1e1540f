import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import type { PositionalSpecs } from '../../src/commands/declaration.js';
import { BINARY, Clone } from '../support/clone.js';
import { scene } from '../support/scene.js';
import { Terminal } from '../support/terminal.js';

/** The variables that name an editor or a pager, which would wait for a person. */
const WAITING_PROGRAMS = ['GIT_EDITOR', 'GIT_SEQUENCE_EDITOR', 'VISUAL', 'EDITOR', 'GIT_PAGER', 'PAGER'];
const LONG_ENOUGH_MS = 900_000;

/** Lines on which a person would be asked something, or given an editor or a pager, and how they end instead. */
const WOULD_ASK = {
  '': 0,
  create: 5,
  'create next --all': 5,
  'modify --edit': 5,
  'modify --commit --all': 5,
  checkout: 5,
  'checkout ENG-12': 6,
  diff: 0,
  'range-diff': 0,
  pr: 0,
  move: 5,
  reorder: 5,
  split: 5,
  'split --hunk': 5,
  squash: 0,
  delete: 9,
  'rename other --push': 5,
  'ticket start': 5,
  'ticket new Idea --body-file -': 0,
  'lane next': 0,
  'generate --pr-body --edit': 5,
  'worktree go': 0,
  auth: 5,
  'auth --with-token': 5,
  undo: 5,
  demo: 0,
  'merge api --settle 0': 0,
};

/** A submitted stack with new work on top, where no browser, clipboard, tmux or agent can be found. */
async function workplace() {
  const repo = await scene().withGitHub();
  const { id } = (await repo.json('ticket', 'new', 'Refund orders')).data;
  await repo.branch('api', { 'api.txt': 'api\n' }, '-t', 'ENG-12');
  await repo.stack('ui');
  await repo.st('submit');
  repo.commit('Polish ui');
  repo.write({ 'notes.txt': 'not committed\n' });

  const { root } = repo.world;
  const bin = join(root, 'bin');
  mkdirSync(bin);
  symlinkSync(execFileSync('sh', ['-c', 'command -v git']).toString().trim(), join(bin, 'git'));
  symlinkSync('/bin/sh', join(bin, 'sh'));
  const waiting = join(bin, 'waiting');
  writeFileSync(waiting, `#!/bin/sh\n: >"$HOME/waited"\nexit 1\n`, { mode: 0o755 });
  const env = {
    ...repo.env,
    PATH: bin,
    ...Object.fromEntries(WAITING_PROGRAMS.map((name) => [name, waiting])),
  };

  let copies = 0;
  return {
    ticket: id,
    /** Each command gets a copy of the repository, as the one before may have changed it. */
    prepare(args) {
      const dir = join(root, `copy-${++copies}`, 'repo');
      cpSync(repo.dir, dir, { recursive: true });
      const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
      const closing = ['/bin/sh', '-c', 'exec "$@" <&-', 'sh'];
      return {
        place: new Clone(dir, repo.world),
        command: [
          '/usr/bin/env',
          '-i',
          ...variables,
          'TERM=xterm',
          ...closing,
          process.execPath,
          BINARY,
          ...args,
        ],
      };
    },
    startedWaitingProgram: () => repo.read('../home/waited') !== null,
  };
}

/** The least that gets a command past the check of its arguments. */
function leastArguments({ name, positionals = {} }, ticket) {
  const particular = { run: ['true'], get: ['api'], changelog: ['main'], merge: ['--settle', '0'] };
  const fillers = { ticket, state: 'doing', setting: 'merge.method', value: 'squash', command: 'ls' };
  const required = Object.entries(positionals as PositionalSpecs).filter(([, spec]) => spec.required);
  return (
    particular[name] ??
    required.map(
      ([word, { choices, completes }]) => choices?.[0] ?? fillers[completes] ?? fillers[word] ?? 'next',
    )
  );
}

test('every command ends by itself when standard input is closed', { timeout: LONG_ENOUGH_MS }, async () => {
  const work = await workplace();
  // Merging changes the remote, which the copies share.
  const commands = COMMANDS.toSorted((a, b) => Number(a.name === 'merge') - Number(b.name === 'merge'));
  for (const declared of commands) {
    const args = [...declared.name.split(' '), ...leastArguments(declared, work.ticket)];
    const { place, command } = work.prepare(args);
    const { code, output } = await new Promise<{ code: number; output: string }>((done) => {
      const options = { cwd: place.dir, timeout: 120_000, killSignal: 'SIGKILL' } as const;
      const child = execFile(command[0], command.slice(1), options, (_, stdout, stderr) =>
        done({ code: child.exitCode, output: stdout + stderr }),
      );
    });
    const story = `st ${args.join(' ')}\n${output}`;
    expect([0, 1, 2, 4, 5, 6, 9, 10], story).toContain(code);
    expect(output, story).not.toMatch(/◆|usage: st .*--help/);
    expect(work.startedWaitingProgram(), story).toBe(false);
  }
});

test(
  'nor does any ask, edit or page when only its output is on a terminal',
  { timeout: LONG_ENOUGH_MS },
  async () => {
    const work = await workplace();
    for (const [line, expected] of Object.entries(WOULD_ASK)) {
      const { place, command } = work.prepare(line.split(' ').filter(Boolean));
      const terminal = await Terminal.start(place, command);
      const code = await terminal.exited();
      const story = `st ${line}\n${await terminal.screen()}`;
      expect(code, story).toBe(expected);
      expect(work.startedWaitingProgram(), story).toBe(false);
    }
  },
);
