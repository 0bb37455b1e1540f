import { expect, test } from 'vitest';
import { COMMANDS } from '../../../../src/commands/command-table.js';
import { matchCommand } from '../../../../src/commands/parse.js';
import { STORIES } from './stories.js';

const ONE_FILE = 'it changes no ref or worktree, and replaces each file that it writes in one rename';

/** Why a command that changes something has no story of its own. */
const REASONS = {
  ...Object.fromEntries(
    ['up', 'down', 'top', 'bottom', 'prev'].map((name) => [
      name,
      'it picks a branch, and is then `checkout`',
    ]),
  ),
  ...Object.fromEntries(
    ['init', 'auth', 'auth logout', 'config set', 'config unset', 'skills install', 'ticket export'].map(
      (name) => [name, ONE_FILE],
    ),
  ),
  lane: "it is `worktree create`, and then the user's agent",
  generate: 'it changes nothing here, and sends one request to the forge',
  resolve: "it writes an agent's text into files that hold conflict markers, and is then `continue`",
  'ticket reconcile': 'it only sends the queue of updates, as `ticket start` and `merge` do at their end',
  run: 'it changes only worktrees of its own, in a temporary folder',
};

test('every command that changes something is swept, or has a reason not to be', () => {
  const swept = new Set(STORIES.map(({ command }) => matchCommand(COMMANDS, command).command.name));

  const unswept = COMMANDS.filter(({ name, changes }) => changes && !swept.has(name)).map(({ name }) => name);

  expect(unswept.sort()).toEqual(Object.keys(REASONS).sort());
});
