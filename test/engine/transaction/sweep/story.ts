import type { Clone } from '../../../support/clone.js';

/** A command, and the repository that it is run in. */
export interface Story {
  name: string;
  /** The history, with a clean work tree. */
  build(): PromiseLike<Clone>;
  /** Edits, a pause and the like. It runs after `build`, in the worktree that the command will run in. */
  prepare?(repo: Clone): unknown;
  command: string[];
  /** What takes the finished command back, if anything does. */
  reverse?: string;
  /** The branches that have moved when only the first of its two steps is done. */
  firstStep?: string[];
  /** It may stop anywhere between before and after, and is finished by running it again. */
  resumes?: boolean;
  /** What the user does next, when the command stops to ask. */
  goOn?(repo: Clone): Promise<unknown>;
  /** More that must be as before or as after. */
  observe?(repo: Clone): unknown;
}

export const page = (first: string, last: string) => `${first}\n2\n3\n4\n5\n6\n7\n${last}\n`;

/** A staged, an unstaged and an untracked edit. */
export function edit(repo: Clone) {
  repo.write({ 'README.md': 'staged\n', 'staged.txt': 'staged\n' });
  repo.git('add', '.');
  repo.write({ 'api.txt': 'unstaged\n', 'notes.txt': 'untracked\n' });
}
