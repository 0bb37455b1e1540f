import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/command-table.js';
import { matchCommand, spellingsOf } from '../../src/commands/parse.js';
import { QUICK_COMMANDS } from '../../src/commands/quick-commands.js';

test('the short table never takes a spelling that belongs to another command', () => {
  for (const command of COMMANDS) {
    for (const spelling of spellingsOf(command)) {
      const found = matchCommand(QUICK_COMMANDS, spelling.split(' ')).command;
      expect(found?.name, spelling).toBe(QUICK_COMMANDS.includes(command) ? command.name : undefined);
    }
  }
});
