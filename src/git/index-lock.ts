import { copyFileSync, existsSync, linkSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { createWithContents, readTextIfPresent, tryToCreate } from '../core/files.js';
import type { Host } from '../core/host.js';
import { keepFresh, LockWatch } from '../core/lock-holder.js';
import { sleep } from '../core/sleep.js';
import { heldByGit } from './lock-files.js';
import type { Git } from './process.js';

/** For a git of someone else's, which gives no sign of whether it works. */
const PATIENCE_MS = 2000;
const POLL_MS = 50;
/** The owner, then its process, which earlier releases left out. */
const OUR_LOCK = /^([0-9a-f-]{36}[\w-]*)(?:\n(\d+))?$/;
/** By lock file, as one `IndexLock` may release what another took. */
const stopTouching = new Map<string, () => void>();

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

  /** Releases the lock and the copy when `work` ends, however it does. */
  during<T>(work: (index: IndexLock) => Promise<T>): Promise<T> {
    return work(this).finally(() => this.release());
  }

  /** With `host`, a wait shows as progress and ends at Ctrl-C. */
  async acquire(host?: Host): Promise<void> {
    await this.lock(host);
    this.copyIndex();
  }

  /** For git commands that take the lock themselves, and give up at once if they cannot. */
  async waitUntilFree(host?: Host): Promise<void> {
    await this.retry(() => !existsSync(this.lockPath), host);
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
    return readTextIfPresent(this.lockPath)?.split('\n', 1)[0] === this.owner;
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
    if (!this.isHeld()) return;
    stopTouching.get(this.lockPath)?.();
    rmSync(this.lockPath);
  }

  private removeCopy(): void {
    for (const suffix of ['', '.lock', '.owner']) rmSync(this.copyPath + suffix, { force: true });
  }

  private async lock(host?: Host): Promise<void> {
    await this.retry(() => this.tryLock(), host);
    stopTouching.get(this.lockPath)?.();
    stopTouching.set(
      this.lockPath,
      keepFresh(this.lockPath, () => this.isHeld()),
    );
  }

  private async retry(succeeds: () => boolean, host?: Host): Promise<void> {
    const watch = new LockWatch(this.lockPath);
    let waitedForGit = 0;
    while (!succeeds()) {
      const [holder, , pid] = OUR_LOCK.exec(readTextIfPresent(this.lockPath) ?? '') ?? [];
      // This process cannot release a lock while it waits for it.
      const isAnotherSt = holder !== undefined && Number(pid) !== process.pid;
      if (isAnotherSt ? !watch.isWorthWaiting(holder, pid ? Number(pid) : null) : waitedForGit >= PATIENCE_MS)
        throw heldByGit(this.lockPath);
      if (isAnotherSt) host?.reporter.progress('Waiting for another st');
      else waitedForGit += POLL_MS;
      await sleep(isAnotherSt ? watch.pauseMs() : POLL_MS, host?.signal);
    }
  }

  private tryLock(): boolean {
    const holder = `${this.owner}\n${process.pid}`;
    return tryToCreate(() => createWithContents(this.lockPath, holder, `${this.copyPath}.owner`));
  }
}
