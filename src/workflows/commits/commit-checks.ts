import { StitchError } from '../../core/errors.js';
import type { Project } from '../../engine/project.js';

/** A new commit needs a message, unless someone is there to write one in the editor. */
export function requireMessage({ host }: Project, message: string | null): void {
  if (message === null ? !host.interactive : message.trim() === '') throw missingMessage();
}

export function missingMessage(): StitchError {
  return new StitchError('invalid', 'The commit needs a message.', {
    hints: ['give one with `-m <message>`'],
  });
}

export function nothingToCommit(all: boolean): StitchError {
  return new StitchError('invalid', all ? 'Nothing has changed.' : 'Nothing is staged.', {
    hints: [
      all
        ? 'reword the last commit with `st modify -m <message>`'
        : 'stage changes with `git add`, or take them all with `st modify -a`',
    ],
  });
}
