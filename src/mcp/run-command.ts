import { dirname } from 'node:path';
import { execa } from 'execa';
import type { Envelope } from '../commands/envelope.js';
import { StitchError, throwIfInterrupted } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { parseJsonObject } from '../core/json.js';
import type { CommandLine } from './command-line.js';

const HAS_PROCESS_GROUPS = process.platform !== 'win32';

/**
 * Runs `st ... --json` as a process of its own. Nothing that it starts can then reach the protocol's streams,
 * no state outlives the call, and what it leaves half done is recovered as after any other dead `st`.
 */
export async function runInChild(host: Host, { words, positionals, input }: CommandLine): Promise<Envelope> {
  throwIfInterrupted(host.signal);
  const [, script = ''] = process.argv;
  const child = execa(process.execPath, [script, ...words, '--json', '-C', host.cwd, '--', ...positionals], {
    // The repository's folder may be gone, which is for the command to report.
    cwd: dirname(script),
    env: host.env,
    extendEnv: false,
    input: input ?? '',
    stderr: function* (line: unknown) {
      host.reporter.note(String(line));
      yield line;
    },
    // This also takes the terminal away, so ssh cannot prompt across the client's screen.
    detached: HAS_PROCESS_GROUPS,
    windowsHide: true,
    maxBuffer: Infinity,
    reject: false,
  });
  const interrupt = (): void => {
    try {
      // The whole group, as Ctrl-C would: a hook must stop too.
      if (child.pid !== undefined) process.kill(HAS_PROCESS_GROUPS ? -child.pid : child.pid, 'SIGINT');
    } catch {
      // It has just ended.
    }
  };
  host.signal?.addEventListener('abort', interrupt);
  const result = await child.finally(() => host.signal?.removeEventListener('abort', interrupt));

  const envelope = parseJsonObject(result.stdout ?? '');
  if (envelope) return envelope as unknown as Envelope;
  throwIfInterrupted(host.signal);
  if (result.code === 'E2BIG') {
    throw new StitchError('invalid', 'The arguments are too long for this system.', {
      outcome: 'Nothing was changed.',
      hints: ['shorten them; only a body may be of any length'],
    });
  }
  const reason = result.signal ?? (result.stderr || result.originalMessage || `exit code ${result.exitCode}`);
  throw new StitchError('failed', `The command ended without an answer: ${reason}`, {
    hints: ['call st_ls: it finishes or rolls back whatever was cut short'],
  });
}
