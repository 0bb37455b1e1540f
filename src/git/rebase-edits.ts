import { IndexLock } from './index-lock.js';
import type { Git } from './process.js';
import type { Repository } from './repository.js';

/** The user may have no identity yet, and these commits are on no branch. */
const IDENTITY = ['-c', 'user.name=Stitch', '-c', 'user.email=stitch@localhost'];

/** Stages the tracked files as they stand, conflict markers and all, and returns their tree. */
export async function stageTrackedFiles(git: Git): Promise<string> {
  await git.run(['add', '--update', '--sparse']);
  return git.run(['write-tree']);
}

/** Whether `tree` is what git left in the work tree when its rebase stopped. */
export async function isAsGitStopped(git: Git, tree: string): Promise<boolean> {
  return tree === (await git.optional(['rev-parse', '--verify', '--quiet', 'AUTO_MERGE']));
}

/** The tree of the tracked files in a stopped rebase. Null when they are as git left them. */
export async function editedTree({ git, gitDir }: Repository): Promise<string | null> {
  return new IndexLock(gitDir, `edits-${process.pid}`).during(async (index) => {
    index.copyIndex();
    const tree = await stageTrackedFiles(index.onCopy(git));
    return (await isAsGitStopped(git, tree)) ? null : tree;
  });
}

/** A commit that only keeps `tree` within reach. */
export function commitOfEdits(git: Git, tree: string, parents: string[], message: string): Promise<string> {
  const flags = ['--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent]), '-m', message];
  return git.run([...IDENTITY, 'commit-tree', ...flags, tree]);
}
