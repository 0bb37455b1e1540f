import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import { matchCommand, parseArguments } from '../../src/commands/parse.js';
import { commandLineOf } from '../../src/mcp/command-line.js';
import { listTools, TOOLS } from '../../src/mcp/tools.js';

const NOTHING = { 'allow-merge': false, 'allow-force-push': false };
const EVERYTHING = { 'allow-merge': true, 'allow-force-push': true };

const signatures = (permissions) =>
  listTools(permissions).map(({ name, inputSchema }) => {
    const names = Object.keys(inputSchema.properties);
    return `${name}(${names.map((one) => (inputSchema.required?.includes(one) ? `${one}!` : one)).join(' ')})`;
  });

/** What the command line makes of a call. */
function parsed(name: string, args: object, permissions = NOTHING) {
  const tool = TOOLS.find((candidate) => candidate.name === name);
  const { words, positionals, input } = commandLineOf(tool, { ...args }, permissions);
  const { command, rest } = matchCommand(COMMANDS, [...words, '--', ...positionals]);
  return { command: command.name, input, ...parseArguments(command, rest) };
}

describe('the tool list', () => {
  test('names and arguments are kept for good', () => {
    expect(signatures(NOTHING)).toMatchInlineSnapshot(`
      [
        "st_ls(scope branch)",
        "st_log(scope branch)",
        "st_info(branch)",
        "st_diff(scope stat branch)",
        "st_ci(scope branch)",
        "st_comments(target)",
        "st_checkout(branch! dryRun)",
        "st_up(steps dryRun)",
        "st_down(steps dryRun)",
        "st_top(dryRun)",
        "st_bottom(dryRun)",
        "st_create(name message all parent insert ticket noTicket dryRun)",
        "st_modify(all message commit into dryRun)",
        "st_track(branch parent ticket dryRun)",
        "st_untrack(branch upstack dryRun)",
        "st_restack(scope branch autoStashPop dryRun)",
        "st_continue(all dryRun)",
        "st_abort(dryRun)",
        "st_sync(pr push remote noRestack noDelete resolve shape autoStashPop dryRun)",
        "st_lock(branch dryRun)",
        "st_unlock(branch dryRun)",
        "st_backport(target! onto! autoStashPop dryRun)",
        "st_submit(scope draft ready noPr title body reviewers labels assignees branch dryRun)",
        "st_undo(id yes noPush skipChanged dryRun)",
        "st_redo(id noPush skipChanged dryRun)",
        "st_ops(limit)",
        "st_move(onto! only branch dryRun)",
        "st_fold(keep branch dryRun)",
        "st_squash(message branch dryRun)",
        "st_split(at file pick branch dryRun)",
        "st_rename(name! branch dryRun)",
        "st_delete(force upstack branch dryRun)",
        "st_ticket_new(title! priority body kind label dependsOn group dryRun)",
        "st_ticket_ls(ready all status label priority group assignee search limit)",
        "st_ticket_board(all label group)",
        "st_ticket_stats(all)",
        "st_ticket_show(id)",
        "st_ticket_start(id! name parent as dryRun)",
        "st_ticket_claim(id minutes release as dryRun)",
        "st_ticket_status(id! state! dryRun)",
        "st_ticket_comment(id body! dryRun)",
        "st_ticket_edit(id title priority body kind label dependsOn group removeLabel removeDependency removeGroup dryRun)",
        "st_ticket_link(id! scope branch dryRun)",
        "st_ticket_validate()",
        "st_ticket_reconcile(dryRun)",
      ]
    `);
  });

  test('each flag adds only what it names', () => {
    const added = (flag) =>
      signatures({ ...NOTHING, [flag]: true }).filter((one) => !signatures(NOTHING).includes(one));
    expect(added('allow-merge')).toEqual([expect.stringMatching(/^st_merge\(/)]);
    expect(added('allow-force-push')).toEqual([
      expect.stringMatching(/^st_submit\(.* force /),
      expect.stringMatching(/^st_redo\(.* yes /),
    ]);
  });

  test("it is small enough for an agent's context", () => {
    const tools = listTools(EVERYTHING);
    const readByModel = tools.map(({ name, description, inputSchema }) => ({
      name,
      description,
      inputSchema,
    }));
    expect(tools.length).toBeLessThanOrEqual(46);
    expect(JSON.stringify(readByModel).length).toBeLessThan(23_000);
    expect(JSON.stringify(tools).length).toBeLessThan(46_000);
  });

  test('a tool says whether it reads, adds or destroys, and what it returns', () => {
    const tools = Object.fromEntries(listTools(EVERYTHING).map((tool) => [tool.name, tool]));
    expect(tools.st_ls.annotations).toEqual({ readOnlyHint: true });
    expect(tools.st_create.annotations).toEqual({ readOnlyHint: false, destructiveHint: false });
    for (const name of ['st_delete', 'st_submit', 'st_merge', 'st_abort'])
      expect(tools[name].annotations).toEqual({ readOnlyHint: false, destructiveHint: true });
    expect(tools.st_ls.outputSchema.properties.data).toMatchObject({
      properties: { current: { type: ['null', 'string'] }, branches: { type: 'array' } },
    });
    for (const { name, outputSchema } of Object.values(tools))
      expect(outputSchema.properties.data['properties'], name).not.toEqual({});
  });
});

describe('arguments', () => {
  test('every argument of every tool is one that its command accepts', () => {
    const sample = ({ type, choices }) =>
      choices?.[0] ?? { boolean: true, string: 'text', number: 2, array: ['a', 'b'] }[type];
    for (const { name, command, parameters } of TOOLS) {
      const required = [...parameters].filter(([, parameter]) => parameter.required);
      for (const entry of parameters) {
        const args = Object.fromEntries([...required, entry].map(([key, one]) => [key, sample(one)]));
        expect(parsed(name, args, EVERYTHING), `${name} ${entry[0]}`).toMatchObject({
          command: command.name,
          problem: null,
        });
      }
    }
  });

  test.each(['--force', '-f', '--', '-', '--help', '=x', '', 'a b\n"c"'])('%j stays a value', (text) => {
    expect(parsed('st_submit', { title: text, body: text, labels: ['--force'] })).toMatchObject({
      args: { title: text, labels: ['--force'], force: false, help: false },
      input: text,
      problem: null,
    });
    expect(parsed('st_create', { name: text, message: text })).toMatchObject({
      args: { name: text, message: [text], help: false },
      problem: null,
    });
  });

  test('null, false and an empty list mean left out', () => {
    const args = { force: false, title: null, labels: [], noPr: true, scope: 'upstack' };
    expect(parsed('st_submit', args)).toMatchObject({
      args: { force: false, title: undefined, 'no-pr': true, upstack: true },
      problem: null,
    });
  });

  test.each([
    ['st_submit', { bodyFile: '-' }, 'st_submit has no argument bodyFile.'],
    ['st_submit', { f: true }, 'st_submit has no argument f.'],
    ['st_ls', { C: '..' }, 'st_ls has no argument C.'],
    ['st_ls', { constructor: 1 }, 'st_ls has no argument constructor.'],
    ['st_submit', { scope: 'force' }, 'scope must be one of only, upstack, downstack, stack, all.'],
    ['st_submit', { draft: 'false' }, 'draft must be a boolean.'],
    ['st_submit', { labels: 'api' }, 'labels must be an array of strings.'],
    ['st_submit', { body: 'Why', noPr: true }, 'body cannot be used with noPr.'],
    ['st_create', { name: 'a\0b' }, 'name cannot hold a NUL character.'],
    ['st_move', {}, 'onto is missing.'],
  ])('%s refuses %j', (name, args, message) => {
    expect(() => parsed(name, args)).toThrow(expect.objectContaining({ code: 'invalid', message }));
  });

  test('a near miss gets a suggestion', () => {
    expect(() => parsed('st_sync', { dry_run: true })).toThrow(
      expect.objectContaining({ hints: expect.arrayContaining(['did you mean dryRun?']) }),
    );
  });

  test.each([
    ['st_merge', { local: true, push: true }, 'allow-merge'],
    ['st_submit', { force: true }, 'allow-force-push'],
    ['st_redo', { yes: true }, 'allow-force-push'],
  ])('%s with %j needs --%s, and the other flag will not do', (name, args, flag) => {
    expect(() => parsed(name, args, { ...EVERYTHING, [flag]: false })).toThrow(
      expect.objectContaining({ code: 'refused', details: { needs: `--${flag}` } }),
    );
    expect(parsed(name, args, { ...NOTHING, [flag]: true }).args).toMatchObject(args);
  });
});
