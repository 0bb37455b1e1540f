import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readTextIfPresent } from '../../core/files.js';
import { sleep } from '../../core/sleep.js';
import { reftableLocks } from '../../git/lock-files.js';
import { isObjectId } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';

/** What a killed git was about to write. */
export interface InterruptedWrite {
  /** `after` is undefined when only git knew the new value. */
  refs: { ref: string; after?: string | null }[];
  /** Git folders of the worktrees whose HEAD it may have locked. */
  gitDirs: string[];
  /** What else it may have locked in those folders, such as `ORIG_HEAD`. */
  inGitDirs?: string[];
  /** It may have deleted refs other than `refs`, as a commit or a switch does with the marks of a merge. */
  deletesRefs?: boolean;
  /** When it started, in milliseconds. */
  from: number;
  /** It ran hooks or an editor first, so it can have taken its locks at any later time. */
  isOpenEnded?: boolean;
}

const MERGE_MARKS = ['AUTO_MERGE', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'REBASE_HEAD', 'MERGE_AUTOSTASH'];

/** A live git holds a ref lock for far less than this. */
const SETTLE_MS = 300;
/** `git update-ref` takes its locks as soon as it starts. */
const LOCKING_WINDOW_MS = 60_000;

/**
 * Removes the lock files of a killed git, and no others. Each must guard something that git was told to
 * write, date from the time it ran, hold nothing but what it would have put there, and not go away by itself.
 */
export async function clearStaleLocks(repo: Repository, write: InterruptedWrite): Promise<void> {
  const candidates = new Map<string, (contents: string) => boolean>();
  for (const { ref, after } of write.refs) {
    candidates.set(join(repo.commonDir, `${ref}.lock`), (text) =>
      after === undefined ? isObjectId(text) : text === after,
    );
  }
  for (const gitDir of write.gitDirs) {
    candidates.set(join(gitDir, 'HEAD.lock'), (text) => text.startsWith('ref: ') || isObjectId(text));
    for (const name of [...(write.inGitDirs ?? []), ...(write.deletesRefs ? MERGE_MARKS : [])])
      candidates.set(join(gitDir, `${name}.lock`), isObjectId);
  }
  if (write.refs.length > 0 || write.deletesRefs || write.gitDirs.length > 0) {
    for (const path of [repo.commonDir, ...write.gitDirs].flatMap(reftableLocks))
      candidates.set(path, (text) => text.endsWith('.ref'));
  }
  if (write.deletesRefs || write.refs.some(({ after }) => after === null)) {
    candidates.set(join(repo.commonDir, 'packed-refs.lock'), () => false);
    candidates.set(join(repo.commonDir, 'packed-refs.new'), () => true);
  }

  const until = write.isOpenEnded ? Infinity : write.from + LOCKING_WINDOW_MS;
  const fingerprint = (path: string): string | null => {
    const contents = readTextIfPresent(path)?.trim();
    if (contents === undefined || (contents !== '' && !candidates.get(path)?.(contents))) return null;
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || stats.mtimeMs < write.from || stats.mtimeMs > until) return null;
    return `${stats.ino} ${stats.mtimeMs}`;
  };
  const suspects = [...candidates.keys()].map((path) => ({ path, seen: fingerprint(path) }));
  const stale = suspects.filter(({ seen }) => seen !== null);
  if (stale.length === 0) return;
  await sleep(SETTLE_MS);
  for (const { path, seen } of stale) if (fingerprint(path) === seen) rmSync(path, { force: true });
}

/** Now, less the lag of the clock that stamps files. */
export function fileClock(): number {
  return Date.now() - 20;
}
