import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { changedPaths, pathText } from './changed-paths.js';
import { outputOf, type Git } from './process.js';

/** The submodules in the index of `git` that are checked out under `root`. */
export async function populatedSubmodules(git: Git, root: string = git.cwd): Promise<string[]> {
  const entries = (await git.run(['ls-files', '--stage', '-z'])).split('\0');
  return entries
    .filter((entry) => entry.startsWith('160000 '))
    .map((entry) => entry.slice(entry.indexOf('\t') + 1))
    .filter((path) => existsSync(join(root, path, '.git')));
}

/** Checks out, at every depth, the submodules that the worktree at `source` has checked out. A failure is a warning. */
export async function mirrorSubmodules(git: Git, source: string): Promise<void> {
  if (!existsSync(join(git.cwd, '.gitmodules'))) return;
  for (const path of await populatedSubmodules(git, source)) {
    git.host.reporter.progress(`Checking out the submodule ${path}`);
    const update = ['submodule', 'update', '--init', '--checkout', '--', `:(literal)${path}`];
    const result = await git.attempt(update, { forUser: true });
    if (result.code === 0) await mirrorSubmodules(git.at(join(git.cwd, path)), join(source, path));
    else git.host.reporter.warn(`The submodule ${path} could not be checked out: ${outputOf(result)}`);
  }
}

/**
 * Moves the checked-out submodules that `to` records at another commit than `from`, at every depth. One that
 * the user has put elsewhere stays, and so does one with files in the way, ignored ones too. A failure is a warning.
 */
export async function moveSubmodules(git: Git, from: string, to: string): Promise<void> {
  for (const change of await changedPaths(git, from, to)) {
    const path = pathText(change.path);
    if (change.from?.mode !== '160000' || change.to?.mode !== '160000') continue;
    if (!existsSync(join(git.cwd, path, '.git'))) continue;
    const inner = git.at(join(git.cwd, path));
    if ((await inner.optional(['rev-parse', 'HEAD'])) !== change.from.oid) continue;
    git.host.reporter.progress(`Updating the submodule ${path}`);
    if ((await inner.optional(['cat-file', '-e', change.to.oid])) === null) {
      const env = git.host.interactive ? {} : { GIT_TERMINAL_PROMPT: '0' };
      await inner.attempt(['fetch', '--quiet', '--no-recurse-submodules'], { env, forUser: true });
    }
    const flags = ['--quiet', '--detach', '--no-overwrite-ignore', '--no-recurse-submodules'];
    const result = await inner.attempt(['switch', ...flags, change.to.oid], { forUser: true });
    if (result.code === 0) await moveSubmodules(inner, change.from.oid, change.to.oid);
    else git.host.reporter.warn(`The submodule ${path} was not updated: ${outputOf(result)}`);
  }
}
