// The binary's entry: ties Stitch to this process.
import { systemCode } from './core/errors.js';
import { main } from './main.js';

const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  // The first lets the command put things in order; a second ends it, and the next command recovers.
  process.once(signal, () => interruption.abort());
}

for (const stream of [process.stdout, process.stderr]) {
  // A reader that has seen enough, such as `head`, or a terminal that has closed must not stop a change halfway.
  stream.on('error', (error) => {
    if (!['EPIPE', 'EIO'].includes(systemCode(error) ?? '')) throw error;
  });
}

/** A shell can be left in a worktree that has been removed. The command then says that its folder is gone. */
function currentFolder(): string {
  try {
    return process.cwd();
  } catch (error) {
    if (process.env.PWD) return process.env.PWD;
    throw error;
  }
}

void main(process.argv.slice(2), {
  cwd: currentFolder(),
  env: process.env,
  stdout: process.stdout,
  stderr: process.stderr,
  stdin: () => process.stdin,
  hasKeyboard: () => process.stdin.isTTY === true,
  terminal: () => ({ input: process.stdin, output: process.stdout }),
  signal: interruption.signal,
}).then((code) => (process.exitCode = code));
