import { changedPaths, changesOfCommits, pathText, type ChangedPath } from './changed-paths.js';
import type { Git } from './process.js';

/** Every path that git may write as it picks these commits on top of `onto`, but for tracked files under new names. */
export async function reachOfPicks(git: Git, picks: string[], onto: string): Promise<ChangedPath[]> {
  const changes = await changesOfCommits(git, picks);
  const added = changes.filter(({ path, from }) => !from && path.includes('/'));
  const base = added.length > 0 && (await git.optional(['rev-parse', '--verify', '--quiet', `${picks[0]}^`]));
  if (!base) return changes;

  // A new file follows its folder, if that is gone because the other side has renamed it.
  const theirs = await changedPaths(git, base, onto);
  const shrunk = new Set(theirs.flatMap(({ path, to }) => (to ? [] : foldersOf(path))));
  const grown = new Set(['', ...theirs.flatMap(({ path, from }) => (from ? [] : foldersOf(path)))]);
  for (const folder of new Set(added.flatMap(({ path }) => foldersOf(path)))) {
    if (
      !shrunk.has(folder) ||
      (await git.optional(['cat-file', '-e', `${onto}:${pathText(folder)}`])) !== null
    )
      continue;
    for (const change of added.filter(({ path }) => path.startsWith(folder)))
      for (const other of grown) changes.push({ ...change, path: other + change.path.slice(folder.length) });
  }
  return changes;
}

/** Each ends in a slash. */
function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));
}
