import type { TerminalStreams } from '../commands/io.js';
import { EXIT_CODES } from '../core/errors.js';
import type { Terminal } from './terminal.js';

/** There a process can send neither SIGHUP nor SIGTSTP. */
const IS_WINDOWS = process.platform === 'win32';

export interface Guard {
  /** Aborted when the view is to end. */
  signal: AbortSignal;
  interrupt(): void;
  suspend(): void;
  /** Restores the terminal, and the usual meaning of each signal. */
  release(): void;
}

/** Sees that the terminal is restored however the process ends or stops. */
export function guardTerminal(terminal: Terminal, { input }: TerminalStreams): Guard {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  // The first lets a running command put things in order; a second ends it, and the next command recovers.
  const interrupt = (): void => (ending.signal.aborted ? process.exit(EXIT_CODES.interrupted) : end());
  const hangUp = (): void => {
    end();
    if (IS_WINDOWS) return;
    // On an ordinary exit Node resets the terminal, and aborts if that is gone.
    process.once('exit', () => process.removeAllListeners('SIGHUP').kill(process.pid, 'SIGHUP'));
  };
  const suspend = (): void => {
    process.off('SIGTSTP', suspend);
    terminal.stepAside(() => process.kill(0, 'SIGTSTP'));
    process.on('SIGTSTP', suspend);
    // A stopped job is not told of a resize.
    process.kill(process.pid, 'SIGWINCH');
  };
  const listeners = Object.entries({
    SIGINT: interrupt,
    SIGTERM: interrupt,
    SIGQUIT: interrupt,
    SIGHUP: hangUp,
    SIGTSTP: suspend,
    exit: () => terminal.close(),
  });
  for (const [event, listener] of listeners) process.on(event, listener);
  input.on('error', hangUp).on('end', hangUp);
  return {
    signal: ending.signal,
    interrupt,
    suspend: IS_WINDOWS ? () => {} : suspend,
    release() {
      // A page that is still being read must not keep the process alive.
      end();
      terminal.close();
      for (const [event, listener] of listeners) process.off(event, listener);
    },
  };
}
