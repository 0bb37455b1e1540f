import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf } from '../../core/errors.js';
import type { Git } from '../../git/process.js';
import type { Repository } from '../../git/repository.js';
import { mirrorSubmodules } from '../../git/submodules.js';
import { addWorktree, deleteWorktree, resetScratchWorktree } from '../../git/worktree-folders.js';
import { makeScratchFolder } from '../../core/user-command.js';

/** Temporary worktrees, one for each job, each used for branch after branch. */
export class ScratchWorktrees {
  private readonly folder: string;
  private readonly paths: string[] = [];

  constructor(private readonly repo: Repository) {
    this.folder = makeScratchFolder(repo.host);
  }

  /** Wait for one before adding the next: git can trip over a worktree that is half added. */
  async add(oid: string): Promise<Git> {
    const path = join(this.folder, `${basename(this.folder)}-${this.paths.length + 1}`);
    await addWorktree(this.repo.git, path, oid);
    this.paths.push(path);
    return this.repo.git.at(path);
  }

  async checkOut(worktree: Git, oid: string): Promise<void> {
    await resetScratchWorktree(worktree, oid);
    if (this.repo.root !== null) await mirrorSubmodules(worktree, this.repo.root);
  }

  async remove(): Promise<void> {
    const { git, host } = this.repo;
    const warn = (error: unknown): void =>
      host.reporter.warn(`A temporary worktree is left in ${this.folder}: ${messageOf(error)}`);
    try {
      for (const path of this.paths) await deleteWorktree(git, path).catch(warn);
      rmSync(this.folder, { recursive: true, force: true });
    } catch (error) {
      warn(error);
    }
  }
}
