import { basename } from 'node:path';
import { StitchError } from '../core/errors.js';
import type { Env } from '../core/host.js';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

export type Shell = (typeof SHELLS)[number];

export const SHELL_POSITIONAL = {
  shell: { type: 'string', choices: SHELLS, summary: 'By default the one in $SHELL' },
} as const;

/** For `command`, when it was given no shell. */
export function loginShell(env: Env, command: string): Shell {
  const shell = SHELLS.find((name) => name === basename(env.SHELL ?? '', '.exe'));
  if (shell) return shell;
  throw new StitchError('invalid', '$SHELL is not bash, zsh or fish.', {
    hints: [`name one, as in \`st ${command} bash\``],
  });
}
