import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listFolderIfPresent, readTextIfPresent } from '../../core/files.js';
import { shortId } from '../../core/text.js';
import type { Draft } from '../../engine/graph/draft.js';
import { isOnNoRef } from '../../git/ancestry.js';
import type { Repository } from '../../git/repository.js';
import { headIn } from '../../git/worktrees.js';
import type { Problem } from './problem.js';

export interface VanishedWorktree {
  path: string;
  gitDir: string;
}

/** Those that git still lists though their folder is gone. A locked one may be on a disk that is not mounted. */
export function findVanishedWorktrees(repo: Repository): VanishedWorktree[] {
  return listFolderIfPresent(join(repo.commonDir, 'worktrees')).flatMap((name) => {
    const gitDir = join(repo.commonDir, 'worktrees', name);
    const link = readTextIfPresent(join(gitDir, 'gitdir'))?.trim();
    if (!link || gitDir === repo.gitDir || existsSync(join(gitDir, 'locked'))) return [];
    const dotGit = resolve(gitDir, link);
    return existsSync(dotGit) ? [] : [{ path: dirname(dotGit), gitDir }];
  });
}

/** Whether its HEAD is detached at commits that no ref keeps. */
export async function holdsStrandedCommits({ git }: Repository, gitDir: string): Promise<boolean> {
  const { detachedAt } = await headIn(git, gitDir);
  return detachedAt !== undefined && isOnNoRef(git, detachedAt);
}

/** Plans a branch for commits that only the worktree's detached HEAD holds. */
export async function rescueCommits(draft: Draft, { path, gitDir }: VanishedWorktree): Promise<Problem> {
  const { git } = draft.project.repo;
  const { branch = null, detachedAt: head } = await headIn(git, gitDir);
  let repair = 'make git forget it';
  if (head !== undefined && (await isOnNoRef(git, head))) {
    let name = `rescued-${shortId(head)}`;
    while (draft.exists(name)) name += '-again';
    draft.setHead(name, head);
    repair += `, and keep its commits on ${name}`;
  }
  return { kind: 'vanished_worktree', branch, message: `The worktree ${path} is gone`, repair };
}

/** `git worktree prune` would delete the index and submodules, which may hold the only copy of some work. */
export function shelveWorktree(repo: Repository, { gitDir }: VanishedWorktree, operationId: string): void {
  const shelf = join(repo.stateDir, 'vanished-worktrees', operationId);
  mkdirSync(shelf, { recursive: true });
  renameSync(gitDir, join(shelf, basename(gitDir)));
}
