import { ranOutOfSpace } from '../core/files.js';
import { changedPaths, pathBytes } from './changed-paths.js';
import { objectIdOf } from './object-id.js';
import type { Git } from './process.js';
import { commitOfEdits, stageTrackedFiles } from './rebase-edits.js';
import { PLAIN_LOG } from './refs.js';
import type { Repository } from './repository.js';
import { treeWith } from './staging.js';

export interface StashEntry {
  oid: string;
  name: string;
  message: string;
}

/** Newest first. Worktrees share one stash list, so an entry is found by its label, never by its position. */
export async function listStashes(git: Git, label = ''): Promise<StashEntry[]> {
  const list = await git.optional(['log', '-g', ...PLAIN_LOG, '--format=%H %gs', 'refs/stash', '--']);
  return (list ? list.split('\n') : [])
    .map((line, position) => {
      const space = line.indexOf(' ');
      return { oid: line.slice(0, space), name: `stash@{${position}}`, message: line.slice(space + 1) };
    })
    .filter(({ message }) => message.endsWith(label));
}

/**
 * Makes the commit that `git stash --include-untracked` would, and stages all that it holds as `tree`. Git's own
 * command ends in `reset --hard`, which discards what it did not take. Null when there is nothing to take.
 */
export async function commitStash(
  repo: Repository,
  git: Git,
  label: string,
): Promise<{ oid: string; tree: string } | null> {
  const staged = await git.run(['write-tree']);
  const tracked = await stageTrackedFiles(git);
  const listed = await git.bytes(['ls-files', '-z', '--others', '--exclude-standard']);
  // A name that ends in a slash is another repository, which stays.
  const others = listed
    .toString('latin1')
    .split('\0')
    .filter((path) => path !== '' && !path.endsWith('/'));
  if (others.length === 0 && staged === tracked && staged === (await git.run(['rev-parse', 'HEAD^{tree}'])))
    return null;

  const parents = ['HEAD', await commitOfEdits(git, staged, ['HEAD'], `index, ${label}`)];
  let tree = tracked;
  if (others.length > 0) {
    await git.run(['update-index', '--add', '-z', '--stdin'], { input: pathBytes(`${others.join('\0')}\0`) });
    tree = await git.run(['write-tree']);
    const nothing = objectIdOf(repo.hash, 'tree', Buffer.alloc(0));
    const untracked = await treeWith(repo, nothing, await changedPaths(git, tracked, tree));
    parents.push(await commitOfEdits(git, untracked, [], `untracked files, ${label}`));
  }
  return { oid: await commitOfEdits(git, tracked, parents, label), tree };
}

export async function storeStash(git: Git, oid: string, message: string): Promise<void> {
  await git.run(['stash', 'store', '--message', message, oid]);
}

/** Whether it applied cleanly. With `withIndex`, what was staged is staged again where git can do that. */
export async function applyStash(
  git: Git,
  oid: string,
  { withIndex }: { withIndex: boolean },
): Promise<boolean> {
  const result = await git.attempt(['stash', 'apply', '--quiet', ...(withIndex ? ['--index'] : []), oid]);
  if (result.code === 0) return true;
  if (result.code === null || ranOutOfSpace(git.cwd, result.stderr)) throw git.failure(['stash'], result);
  return withIndex && /without --index/i.test(result.stderr) && applyStash(git, oid, { withIndex: false });
}

/**
 * Git drops only by position. The repository lock keeps other `st`s from shifting the list, but not a plain
 * `git stash`, so an entry that was dropped by mistake is put back.
 */
export async function dropStash(git: Git, oid: string): Promise<void> {
  const entry = (await listStashes(git)).find((other) => other.oid === oid);
  if (!entry) return;
  const said = await git.run(['stash', 'drop', entry.name]);
  const dropped = /\(([0-9a-f]{40,})\)$/.exec(said)?.[1] ?? oid;
  if (dropped === oid) return;
  await storeStash(git, dropped, await git.run(['log', '-1', ...PLAIN_LOG, '--format=%s', dropped, '--']));
  await dropStash(git, oid);
}

/** Git drops the last entry in two steps: it empties the list, then deletes the ref. */
export async function finishDroppingStash(git: Git, label: string): Promise<void> {
  const top = await git.run(['for-each-ref', '--format=%(objectname) %(subject)', 'refs/stash']);
  if (top.endsWith(label) && (await git.run(['stash', 'list'])) === '')
    await git.run(['update-ref', '-d', 'refs/stash', top.slice(0, top.indexOf(' '))]);
}
