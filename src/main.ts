import { resolve } from 'node:path';
import { runCli } from './cli/run.js';
import type { FrontEnds, Io } from './commands/io.js';

const FRONT_ENDS: FrontEnds = {
  runLine: main,
  serveMcp: async (host, permissions) => (await import('./mcp/server.js')).serve(host, permissions),
};

/** Picks the front end for one command line, and returns its exit code. */
export async function main(argv: string[], io: Io): Promise<number> {
  const [flag, folder = '.'] = argv;
  // Any other flag, such as a scope or `--json`, asks for `ls`.
  const isBare = argv.length === 0 || (argv.length === 2 && flag === '-C' && /^[^-]/.test(folder));
  if (!isBare || !io.terminal || !io.stdout.isTTY || io.env.TERM === 'dumb' || !io.hasKeyboard())
    return runCli(argv, io, FRONT_ENDS);
  const { runFullScreen } = await import('./tui/open.js');
  return runFullScreen({ ...io, cwd: resolve(io.cwd, folder) }, io.terminal(), FRONT_ENDS);
}
