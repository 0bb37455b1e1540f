import { EventEmitter } from 'node:events';
import { render, type Instance } from 'ink';
import { asStitchError } from '../commands/envelope.js';
import type { FrontEnds, Io, TerminalStreams } from '../commands/io.js';
import { renderError } from '../commands/render/error.js';
import { styleFor } from '../commands/render/style.js';
import { EXIT_CODES } from '../core/errors.js';
import { browse } from './browse.js';
import { Commands } from './commands.js';
import { Keyboard } from './keyboard.js';
import { Screen } from './screen.js';
import { guardTerminal } from './signals.js';
import { Terminal } from './terminal.js';
import { readFacts, View } from './view.js';

/** Shows the full-screen view until the user quits, and returns the exit code. */
export async function runFullScreen(io: Io, streams: TerminalStreams, frontEnds: FrontEnds): Promise<number> {
  try {
    io.stdout.write([...(await show(io, streams, frontEnds)), ''].join('\n'));
    return 0;
  } catch (thrown) {
    const error = asStitchError(thrown, io.signal);
    io.stderr.write(renderError(error, styleFor(io.stderr, io.env)));
    return EXIT_CODES[error.code];
  }
}

/** Returns what is still to be warned of. */
async function show(io: Io, streams: TerminalStreams, frontEnds: FrontEnds): Promise<string[]> {
  // Outside a repository this fails as `st ls` does, before the terminal is touched.
  const facts = await readFacts(new Commands(io, frontEnds));
  const terminal = new Terminal(streams);
  const guard = guardTerminal(terminal, streams);
  const style = styleFor(streams.output, io.env);
  const ink = startInk(terminal);
  const keyboard: Keyboard = new Keyboard(streams.input, guard.signal, {
    'ctrl-c': guard.interrupt,
    'ctrl-z': () => {
      guard.suspend();
      keyboard.reportReturn();
    },
  });
  const view = new View(
    {
      terminal,
      style,
      commands: new Commands({ ...io, signal: guard.signal }, frontEnds),
      keyboard,
      draw: (state) => guard.signal.aborted || ink.rerender(<Screen state={state} style={style} />),
    },
    facts,
  );
  const resize = (): void => {
    view.set({ size: terminal.size });
    view.drawNow();
    terminal.repaint();
  };
  streams.output.on('resize', resize);
  try {
    view.drawNow();
    terminal.open();
    // Ink ends of itself only when a component has thrown.
    await Promise.race([browse(view), ink.waitUntilExit()]);
    return view.state.warnings;
  } finally {
    streams.output.off('resize', resize);
    guard.release();
    ink.unmount();
  }
}

/** Ink lays out each frame and, in its debug mode, hands it over whole; `terminal` puts it on the screen. */
function startInk(terminal: Terminal): Instance {
  const frames = Object.defineProperties(new EventEmitter(), {
    columns: { get: () => terminal.size.columns },
    write: { value: (frame: string) => terminal.paint(frame) },
  });
  return render(null, {
    stdout: frames as NodeJS.WriteStream,
    debug: true,
    patchConsole: false,
    exitOnCtrlC: false,
  });
}
