import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StitchError } from '../core/errors.js';
import { listFolderIfPresent } from '../core/files.js';

export const LOCK_HINT = 'wait for it to finish; if none is running, delete that file';

export function heldByGit(lockFile: string): StitchError {
  return new StitchError('locked', `Another git process holds ${lockFile}.`, { hints: [LOCK_HINT] });
}

/** Each worktree has a stack of tables of its own. Git locks its list to write, and single tables to combine them. */
export function reftableLocks(gitDir: string): string[] {
  const folder = join(gitDir, 'reftable');
  return listFolderIfPresent(folder)
    .filter((name) => name.endsWith('.lock'))
    .map((name) => join(folder, name));
}

/** The lock files that made git fail with this message. It names none for reftable, settings or a stash. */
export function locksBehind(repo: { gitDir: string; commonDir: string }, message: string): string[] {
  const { gitDir, commonDir } = repo;
  const named = /Unable to create '(.+\.lock)': File exists/.exec(message)?.[1];
  if (named) return [named];
  const suspects: string[] = [];
  if (/cannot lock references|reftable|data is locked/.test(message)) {
    const worktrees = join(commonDir, 'worktrees');
    const gitDirs = [commonDir, ...listFolderIfPresent(worktrees).map((name) => join(worktrees, name))];
    suspects.push(...gitDirs.map((folder) => join(folder, 'reftable', 'tables.list.lock')));
  }
  if (message.includes('could not lock config file')) suspects.push(join(commonDir, 'config.lock'));
  if (/could not write index|unable to write (new )?index/i.test(message))
    suspects.push(join(gitDir, 'index.lock'));
  return suspects.filter((path) => existsSync(path));
}
