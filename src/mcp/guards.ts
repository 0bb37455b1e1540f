import type { Reversed } from '../actions/undo/reverse.js';
import type { SubmitInput } from '../actions/submit/input.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { readPaused } from '../engine/restack/paused.js';
import { openRepository } from '../git/repository.js';
import type { CommandLine } from './command-line.js';
import { requirePermission, type Permissions } from './offers.js';
import { runInChild } from './run-command.js';

/** `continue` and `redo` carry out an earlier command, which may have been typed at a terminal. */
export async function guardEarlierCommand(
  host: Host,
  line: CommandLine,
  permissions: Permissions,
): Promise<void> {
  const [command] = line.words;
  if (command === 'continue') {
    const followUp = readPaused((await openRepository(host)).gitDir)?.followUp;
    if (followUp?.action === 'submit' && (followUp.input as SubmitInput).force)
      requirePermission('allow-force-push', permissions, 'Continuing a forced submit');
  } else if (command === 'redo' && !permissions['allow-merge']) {
    const { data, error } = await runInChild(host, { ...line, words: [...line.words, '--dry-run'] });
    if (error) throw new StitchError(error.code, error.message, error);
    if ((data as Reversed).command.split(' ')[0] === 'merge')
      requirePermission('allow-merge', permissions, 'Redoing a merge');
  }
}
