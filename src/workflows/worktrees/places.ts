import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Env } from '../../core/host.js';
import type { Project } from '../../engine/project.js';

/** The path as git will list it: links resolved, and in the disk's letter case, as far as it exists. */
export function physicalPath(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(physicalPath(dirname(path)), basename(path));
}

/** Where new worktrees go. It is the same from every worktree. */
export function worktreeRoot({ repo, settings, host }: Project): string {
  const main = basename(repo.commonDir) === '.git' ? dirname(repo.commonDir) : repo.commonDir;
  const chosen = settings.worktree.root?.replace(/^~(?=[/\\]|$)/, () => host.env.HOME || homedir());
  const root = chosen === undefined ? `${main.replace(/\.git$/, '')}-worktrees` : resolve(main, chosen);
  return physicalPath(root);
}

function plainName(name: string): string {
  return (
    [...name.replace(/[^\p{L}\p{N}_]+/gu, '-').replace(/^-|-$/g, '')].slice(0, 50).join('') || 'worktree'
  );
}

/** A folder that neither exists nor is known to git. */
export function freeFolder(project: Project, name: string): string {
  const root = worktreeRoot(project);
  const folders = [root, join(project.repo.commonDir, 'worktrees')];
  let free = plainName(name);
  for (let suffix = 2; folders.some((folder) => existsSync(join(folder, free))); suffix++)
    free = `${plainName(name)}-${suffix}`;
  return join(root, free);
}

/** The hash keeps apart lanes of one name in different repositories. */
export function sessionName(path: string): string {
  const hash = createHash('sha256').update(path).digest('hex').slice(0, 6);
  return `st-${basename(path).replace(/\W+/g, '-')}-${hash}`;
}

/** Names and paths reach the user's commands as variables, so that they are never shell syntax. */
export function variablesFor(path: string, branch: string): Env {
  return { ST_BRANCH: branch, ST_WORKTREE: path };
}
