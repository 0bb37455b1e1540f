import { copyFileSync, existsSync, linkSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { systemCode } from '../core/errors.js';
import { createWithContents, readTextIfPresent } from '../core/files.js';
import { sleep } from '../core/sleep.js';
import { heldByGit } from './lock-files.js';
import type { Git } from './process.js';

const PATIENCE_MS = 2000;

/**
 * Holds a worktree's `index.lock` while git works on a private copy of the index. The lock names its
 * owner, so after a kill it is provably ours to clear, and the real index is still whole.
 */
export class IndexLock {
  private readonly indexPath: string;
  private readonly lockPath: string;
  private readonly copyPath: string;

  constructor(
    gitDir: string,
    private readonly owner: string,
  ) {
    this.indexPath = join(gitDir, 'index');
    this.lockPath = join(gitDir, 'index.lock');
    this.copyPath = join(gitDir, `index.st-${owner}`);
  }

  /** Git that reads and writes the private copy. */
  onCopy(git: Git): Git {
    return git.withEnv({ GIT_INDEX_FILE: this.copyPath });
  }

  async acquire(): Promise<void> {
    await this.lock();
    this.copyIndex();
  }

  /** For git commands that take the lock themselves, and give up at once if they cannot. */
  async waitUntilFree(): Promise<void> {
    await this.retry(() => !existsSync(this.lockPath));
  }

  /** Goes back to the index as `copyIndex` found it. */
  async restoreCopy(): Promise<void> {
    await this.lock();
    this.commit();
  }

  /** Enough for a preview, which needs no lock. With `other`, it copies that one's private copy instead. */
  copyIndex(other?: IndexLock): void {
    const source = other?.copyPath ?? this.indexPath;
    this.removeCopy();
    if (!existsSync(source)) return;
    try {
      // Git replaces an index by renaming, so a second link is as good as a copy.
      linkSync(source, this.copyPath);
    } catch {
      copyFileSync(source, this.copyPath);
      // Git compares this time with those of the files to tell which may have changed.
      const { atime, mtime } = statSync(source);
      utimesSync(this.copyPath, atime, mtime);
    }
  }

  isHeld(): boolean {
    return readTextIfPresent(this.lockPath) === this.owner;
  }

  hasCopy(): boolean {
    return existsSync(this.copyPath);
  }

  /** Makes the copy the real index, and unlocks. */
  commit(): void {
    if (this.isHeld() && this.hasCopy()) renameSync(this.copyPath, this.indexPath);
    this.release();
  }

  release(): void {
    this.removeCopy();
    if (this.isHeld()) rmSync(this.lockPath);
  }

  private removeCopy(): void {
    for (const suffix of ['', '.lock', '.owner']) rmSync(this.copyPath + suffix, { force: true });
  }

  private lock(): Promise<void> {
    return this.retry(() => this.tryLock());
  }

  private async retry(succeeds: () => boolean): Promise<void> {
    for (let waited = 0; !succeeds(); waited += 50) {
      if (waited >= PATIENCE_MS) throw heldByGit(this.lockPath);
      await sleep(50);
    }
  }

  private tryLock(): boolean {
    try {
      createWithContents(this.lockPath, this.owner, `${this.copyPath}.owner`);
      return true;
    } catch (error) {
      if (systemCode(error) === 'EEXIST') return false;
      throw error;
    }
  }
}
