import { join } from 'node:path';
import { StitchError } from '../core/errors.js';
import { listOf } from '../core/text.js';
import { changedPaths } from './changed-paths.js';
import { mayHoldMarks } from './index-marks.js';
import { outputOf, type Git } from './process.js';
import { HEADS } from './refs.js';
import type { Repository } from './repository.js';

/** An ordinary `git switch`, hooks included. `createFrom` makes the branch first. */
export async function switchBranch(repo: Repository, branch: string, createFrom?: string): Promise<void> {
  if (mayHoldMarks(join(repo.gitDir, 'index'), repo.hash))
    await requireNoHiddenEdits(repo, branch, createFrom);
  const target = createFrom ? ['--create', branch, createFrom] : ['--no-guess', '--end-of-options', branch];
  const result = await repo.git.attempt(['switch', '--quiet', '--no-overwrite-ignore', ...target], {
    forUser: true,
  });
  // A failing post-checkout hook sets the exit code, though the switch has happened.
  const switched =
    result.code === 0 || (await repo.git.optional(['symbolic-ref', '-q', 'HEAD'])) === HEADS + branch;
  if (switched) {
    if (outputOf(result) !== '') repo.host.reporter.note(outputOf(result));
    return;
  }
  if (result.code === null) throw repo.git.failure(['switch'], result);
  throw new StitchError('refused', `Cannot switch to ${branch}:\n${outputOf(result)}`, {
    outcome: 'Nothing was changed.',
    hints: [
      'commit the changes with `st modify -a` or `st create -a`, or stash them',
      'a file that `git status` does not list has to be moved away',
    ],
  });
}

async function requireNoHiddenEdits(
  { git, hash }: Repository,
  branch: string,
  createFrom?: string,
): Promise<void> {
  const { hiddenEditsInTheWay } = await import('./move-files.js');
  const files = await hiddenEditsInTheWay(
    git,
    await changedPaths(git, 'HEAD', createFrom ?? HEADS + branch),
    hash,
  );
  if (files.length === 0) return;
  throw new StitchError(
    'refused',
    `Cannot switch to ${branch}: edits to files marked assume-unchanged or skip-worktree (${listOf(files)}) are in the way.`,
    {
      outcome: 'Nothing was changed.',
      hints: ['move them away, then run the command again'],
      details: { files },
    },
  );
}

/** The branch that was checked out before this one, if it still exists. */
export async function previousBranch(repo: Repository): Promise<string | null> {
  const name = await repo.git.optional(['check-ref-format', '--branch', '@{-1}']);
  return name !== null && (await repo.git.optional(['show-ref', '--verify', HEADS + name])) !== null
    ? name
    : null;
}

/** For a worktree that was just added with a detached HEAD. */
export async function attachNewWorktree(git: Git, branch: string): Promise<void> {
  await git.run(['switch', '--quiet', '--no-recurse-submodules', '--end-of-options', branch], {
    forUser: true,
  });
}
