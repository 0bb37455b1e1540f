import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import { commandHelp, overviewHelp, unknownCommandError } from '../../src/cli/help.js';

function tooWide(text) {
  return text.split('\n').filter((line) => line.length > 80 && !line.startsWith('  st '));
}

test('help begins with the everyday commands, and then has every group', async () => {
  const [, , everyday, ...rest] = (await overviewHelp(COMMANDS, 80)).split('\n\n');
  expect(everyday.match(/^\S+|(?<=^ {2})\S+( \S+)?/gm)).toEqual(
    'Everyday:,create,modify,ls,checkout,submit,sync,merge,continue,undo,ticket start'.split(','),
  );
  expect(rest[0]).toMatch(/^Build:\n {2}create /);
});

test('help fits 80 columns with no word lost, and examples stay on one line', async () => {
  const overview = await overviewHelp(COMMANDS, 80);
  expect(tooWide(overview)).toEqual([]);
  for (const command of COMMANDS) {
    expect(overview.replace(/\s+/g, ' ')).toContain(`${command.name} ${command.summary} `);
    const help = await commandHelp(command, 80);
    expect(tooWide(help)).toEqual([]);
    for (const [line] of command.examples) expect(help).toContain(`\n  ${line}\n`);
  }
});

test.each([
  ['snyc', '`st sync`?'],
  ['sl', '`st ls`?'],
  ['check', '`st checkout`?'],
  ['tikcet shwo', '`st ticket show`?'],
  ['start', '`st ticket start`?'],
  ['push', '`st submit`?'],
  ['upstack', 'one of: restack, submit, onto'],
  ['zzzzzz', 'list the commands'],
])('st %s gets the hint %s', (typed, hint) => {
  expect(unknownCommandError(COMMANDS, typed.split(' ')).hints[0]).toContain(hint);
});
