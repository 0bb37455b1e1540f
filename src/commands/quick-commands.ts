import create from './declarations/create.js';
import ls from './declarations/ls.js';
import modify from './declarations/modify.js';
import { bottom, checkout, down, prev, top, trunk, up } from './declarations/navigation.js';
import restack from './declarations/restack.js';
import { redo, undo } from './declarations/undo.js';
import type { Command } from './declaration.js';

/** Found without loading the whole command table. No other command's spelling may begin with one of theirs. */
export const QUICK_COMMANDS: readonly Command[] = [
  ...[ls, create, modify, restack, undo, redo],
  ...[checkout, up, down, top, bottom, trunk, prev],
];
