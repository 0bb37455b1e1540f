import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { commandReference } from '../../scripts/command-reference.js';
import { COMMANDS } from '../../src/commands/command-table.js';
import { matchCommand, parseArguments, spellingsOf } from '../../src/commands/parse.js';
import { GLOBAL_OPTIONS, ownOptions } from '../../src/commands/shared-options.js';
import { BINARY, Clone } from '../support/clone.js';
import { isolatedEnv } from '../support/environment.js';
import { scene, scratchFolder } from '../support/scene.js';

function parse(...argv: string[]) {
  const { command, rest } = matchCommand(COMMANDS, argv);
  return { name: command?.name, ...parseArguments(command, rest) };
}

function outsideAnyRepository() {
  const root = scratchFolder();
  return new Clone(root, { root, env: isolatedEnv(root) });
}

describe('declarations', () => {
  test('no two commands share a spelling, and no command has two options that do', () => {
    const spellings = COMMANDS.flatMap(spellingsOf);
    expect(spellings).toEqual([...new Set(spellings)]);
    for (const command of COMMANDS) {
      const options = [...Object.entries(GLOBAL_OPTIONS), ...Object.entries(ownOptions(command))];
      const names = options
        .flatMap(([name, { aliases = [] }]) => [name, ...aliases])
        .concat(Object.keys(command.positionals ?? {}));
      expect(names, command.name).toEqual([...new Set(names)]);
    }
  });

  test('every example is a well-formed use of its own command', () => {
    for (const { name, examples } of COMMANDS) {
      expect(examples.length, name).toBeGreaterThan(0);
      for (const [line] of examples) {
        const words = [...line.matchAll(/"([^"]*)"|(\S+)/g)].map(([, quoted, bare]) => quoted ?? bare);
        expect(parse(...words.slice(1)), line).toMatchObject({ name, problem: null });
      }
    }
  });

  test('docs/commands.md is what `npm run docs` writes', () => {
    expect(readFileSync('docs/commands.md', 'utf8')).toBe(commandReference());
  });

  test('every command has help with its options and examples, even outside a repository', async () => {
    const folder = outsideAnyRepository();
    const overview = (await folder.st('--help')).stdout;
    for (const command of COMMANDS) {
      expect(overview).toContain(`  ${command.name} `);
      const { stdout } = await folder.st(...command.name.split(' '), '--help');
      for (const option of Object.keys(ownOptions(command))) expect(stdout).toContain(`-${option}`);
      expect(stdout).toMatch(/Examples:\s+st /);
    }
  });
});

describe('parsing', () => {
  test.each(['- a list item', '--json', '"quoted"', "'single'", '007', 'true', 'a=b', '', '--message=x'])(
    'a message of %j stays as typed',
    (text) => {
      expect(parse('create', '-m', text)).toMatchObject({
        problem: null,
        args: { message: [text], json: false },
      });
      expect(parse('create', `--message=${text}`).args.message).toEqual([text]);
      expect(parse('create', '-am', text).args).toMatchObject({ all: true, message: [text] });
    },
  );

  test.each(['007', '1e3', 'true', 'false'])('a branch named %s stays as typed, after a flag too', (name) => {
    expect(parse('create', name).args.name).toBe(name);
    expect(parse('create', '--no-ticket', name).args).toMatchObject({ name, 'no-ticket': true });
  });

  test("stax's spellings are aliases, and global flags may come first", () => {
    expect(parse('upstack', 'restack')).toMatchObject({ name: 'restack', args: { upstack: true } });
    expect(parse('bs')).toMatchObject({ name: 'submit', args: { only: true } });
    expect(parse('-C', 'ls', '--json', 'branch', 'track', 'x')).toMatchObject({
      name: 'track',
      args: { C: 'ls', json: true, branch: 'x' },
    });
  });

  test('lists take commas and repeats, and numbers take fractions', () => {
    expect(parse('submit', '--labels', 'a, b', '--label', 'c').args.labels).toEqual(['a', 'b', 'c']);
    expect(parse('create', '-amText', '--', '-x').args).toMatchObject({ message: ['Text'], name: '-x' });
    expect(parse('merge', '--interval', '0.5').args.interval).toBe(0.5);
  });

  test.each([
    [['restak'], 'Unknown command: restak', 'st restack'],
    [['ticket', 'lnk'], 'Unknown command: ticket lnk', 'st ticket link'],
    [['submit', '--drafts'], 'Unknown option: --drafts', '--draft'],
    [['ls', '--dry-run'], 'Unknown option: --dry-run', 'st ls --help'],
    [['ls', '--constructor'], 'Unknown option: --constructor', 'st ls --help'],
    [['merge', '--method', 'octopus'], 'squash, merge, rebase', 'st merge --help'],
    [['merge', '--timeout', 'soon'], '--timeout must be a number', 'st merge --help'],
    [['restack', '--only', '--all'], '--only cannot be used with --all', 'st restack --help'],
    [['ticket', 'link'], '<id> is missing', 'st ticket link <id>'],
    [['create', 'a', 'b'], 'Unexpected argument: b', 'st create [name]'],
    [['create', '--message'], 'message', 'st create --help'],
  ])('%j exits 5, naming the cause and the next step', async (argv, message, hint) => {
    const { code, stdout, stderr } = await outsideAnyRepository().run(...argv);
    expect({ code, stdout }).toEqual({ code: 5, stdout: '' });
    expect(stderr).toContain(message);
    expect(stderr).toContain(hint);
  });
});

describe('output', () => {
  test('--json prints one object with every key, for success and for failure', async () => {
    const repo = await scene();
    const ok = await repo.run('ls', '--json');
    expect(JSON.parse(ok.stdout)).toEqual({
      schema: 1,
      ok: true,
      data: { trunk: 'main', trunks: ['main'], current: 'main', branches: [] },
      warnings: [],
      error: null,
    });

    const failed = await outsideAnyRepository().run('ls', '--json');
    expect(failed).toMatchObject({ code: 2, stderr: '' });
    expect(JSON.parse(failed.stdout)).toEqual({
      schema: 1,
      ok: false,
      data: null,
      warnings: [],
      error: {
        code: 'no_repository',
        message: 'This is not a git repository.',
        hints: expect.any(Array),
        details: {},
      },
    });
    expect(await repo.json('nonsense')).toMatchObject({ code: 5, error: { code: 'invalid' } });
  });

  test('bare st lists the stacks, -C names the folder, and --quiet prints nothing', async () => {
    const repo = await scene().stack('api');
    expect((await outsideAnyRepository().st('-C', repo.dir)).stdout).toBe('◉ api   1↑\n○ main\n');
    expect(await repo.st('down', '--quiet')).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(await repo.json('-C', 'nowhere', 'ls')).toMatchObject({
      code: 2,
      error: { message: expect.stringContaining('does not exist') },
    });
  });

  test('in a folder that has been removed, it says so', () => {
    const { dir, env } = outsideAnyRepository();
    const script = 'mkdir gone && cd gone && rmdir ../gone && exec "$@"';
    const { status, stderr } = spawnSync('sh', ['-c', script, 'sh', process.execPath, BINARY, 'ls'], {
      cwd: dir,
      env,
      encoding: 'utf8',
    });
    expect(stderr).toMatch(/^✗ The folder .*gone does not exist\.\n$/);
    expect(status).toBe(2);
  });

  test('a body from standard input loses its carriage returns, as one from a file does', async () => {
    const repo = await scene();
    const { stdout } = await repo.runWith(
      { input: 'One\r\nTwo' },
      'ticket',
      'new',
      'Idea',
      '--body-file=-',
      '--json',
    );
    expect(JSON.parse(stdout).data.body).toBe('One\nTwo');
  });

  test('colour is off when piped, on when forced, and NO_COLOR wins', async () => {
    const repo = await scene().stack('api');
    expect((await repo.st('ls')).stdout).not.toContain('\u001b');
    repo.env.FORCE_COLOR = '1';
    expect((await repo.st('ls')).stdout).toContain('\u001b[32m');
    repo.env.NO_COLOR = '1';
    expect((await repo.st('ls')).stdout).not.toContain('\u001b');
  });

  test("control codes in other people's text never reach the terminal", async () => {
    const repo = await scene().stack('api');
    repo.commit('Evil \u001b]0;title\u0007 \u009b2J \u202e', { 'evil.txt': 'x' });
    expect((await repo.st('log')).stdout).toContain('Evil \ufffd]0;title\ufffd \ufffd2J \ufffd');
    const json = (await repo.st('log', '--json')).stdout;
    expect(json.trimEnd()).not.toMatch(/\p{Cc}/u);
    expect(JSON.parse(json).data.branches[0].commits[0].subject).toContain('\u009b2J');
  });
});
