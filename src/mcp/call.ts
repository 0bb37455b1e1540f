import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import type { SubmitInput } from '../actions/submit/input.js';
import type { Reversed } from '../actions/undo/reverse.js';
import { asStitchError, failureEnvelope, toJson, type Envelope } from '../commands/envelope.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { readPaused } from '../engine/restack/paused.js';
import { openRepository } from '../git/repository.js';
import { commandLineOf, type CommandLine } from './command-line.js';
import { requirePermission, type Permissions } from './offers.js';
import { runInChild } from './run-command.js';
import type { Tool } from './tools.js';

/** No context holds more, and a client drops the connection on a message several times this size. */
const MOST_CHARACTERS = 1_000_000;

/** Every outcome is the envelope that `--json` prints. */
export async function callTool(
  host: Host,
  tool: Tool,
  args: Record<string, unknown>,
  permissions: Permissions,
): Promise<CallToolResult> {
  try {
    const line = commandLineOf(tool, args, permissions);
    await guardEarlierCommand(host, line, permissions);
    const envelope = await runInChild(host, line);
    const onlyRead = !tool.command.changes || args.dryRun === true;
    if (onlyRead && JSON.stringify(envelope).length > MOST_CHARACTERS) {
      throw new StitchError('invalid', 'The answer is over a million characters long.', {
        hints: ['ask for less, such as with scope, stat or limit'],
      });
    }
    return resultOf(envelope, host);
  } catch (error) {
    return resultOf(failureEnvelope(asStitchError(error, host.signal), []), host);
  }
}

function resultOf(envelope: Envelope, host: Host): CallToolResult {
  const { error } = envelope;
  if (error?.code === 'no_repository') {
    error.hints = [`ask the user to start the server with \`st mcp -C <repository>\`; it serves ${host.cwd}`];
  }
  return {
    content: [{ type: 'text', text: toJson(envelope).trimEnd() }],
    structuredContent: { ...envelope },
    isError: !envelope.ok,
  };
}

/** `continue` and `redo` carry out an earlier command, which may have been typed at a terminal. */
async function guardEarlierCommand(host: Host, line: CommandLine, permissions: Permissions): Promise<void> {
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
