import { mkdirSync, rmSync, statSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { StitchError } from '../../core/errors.js';
import { createWithContents, readTextIfPresent, tryToCreate } from '../../core/files.js';
import { keepFresh, LockWatch, SILENCE_MS } from '../../core/lock-holder.js';
import { parseVersioned } from '../../core/shape.js';
import { sleep } from '../../core/sleep.js';
import type { Repository } from '../../git/repository.js';
import { isOwner, isRunning, thisProcess } from './owner.js';

const LOCK_VERSION = 1;
const held = new WeakMap<Repository, { isSilent: boolean; stopTouching(): void }>();

/**
 * Runs `work` while no other `st` changes this repository. Never hold it over the network, a hook or
 * an editor: everyone else waits for as long as the holder works.
 */
export async function withLock<T>(repo: Repository, work: () => Promise<T>): Promise<T> {
  if (held.has(repo)) return work();
  await acquire(repo);
  try {
    return await work();
  } finally {
    release(repo);
  }
}

/** Lets others in while `work` runs, so what was read before may be out of date. After a failure the lock stays free. */
export async function withoutLock<T>(repo: Repository, work: () => Promise<T>): Promise<T> {
  if (!held.has(repo)) return work();
  release(repo);
  const result = await work();
  await acquire(repo);
  return result;
}

/** For work that should take no time, such as moving refs. Should it hang, waiters give up. */
export async function briefly<T>(repo: Repository, work: () => Promise<T>): Promise<T> {
  const hold = held.get(repo);
  if (hold) hold.isSilent = true;
  try {
    return await work();
  } finally {
    if (hold) hold.isSilent = false;
  }
}

function release(repo: Repository): void {
  held.get(repo)?.stopTouching();
  if (held.delete(repo)) rmSync(join(repo.stateDir, 'lock'), { force: true });
}

async function acquire(repo: Repository): Promise<void> {
  const path = join(repo.stateDir, 'lock');
  mkdirSync(repo.stateDir, { recursive: true });
  const watch = new LockWatch(path);
  while (!tryCreate(path)) {
    const holder = readTextIfPresent(path);
    if (holder === null) continue;
    const owner = parseVersioned(holder, isOwner, { what: `The lock ${path}`, version: LOCK_VERSION });
    const isDead = owner ? !isRunning(owner) : isFromBeforeBoot(path);
    if (isDead && breakLock(path, holder)) continue;
    if (!watch.isWorthWaiting(holder, owner?.machine === hostname() ? owner.pid : null)) {
      throw new StitchError(
        'locked',
        `Another st${owner ? ` (process ${owner.pid})` : ''} is changing this repository, and makes no progress.`,
        {
          hints: [`run the command again when it has finished; if none is running, delete ${path}`],
        },
      );
    }
    repo.host.reporter.progress('Waiting for another st');
    await sleep(watch.pauseMs(), repo.host.signal);
  }
  const hold = { isSilent: false, stopTouching: keepFresh(path, (): boolean => !hold.isSilent) };
  held.set(repo, hold);
}

/** A power cut can leave the lock without its contents. */
function isFromBeforeBoot(path: string): boolean {
  return (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) < Date.now() - uptime() * 1000;
}

function tryCreate(path: string): boolean {
  const holder = JSON.stringify({ version: LOCK_VERSION, ...thisProcess() });
  return tryToCreate(() => createWithContents(path, holder, `${path}.${process.pid}`));
}

/** Two waiters may both see a dead holder. The guard keeps the slower from removing the quicker's new lock. */
function breakLock(path: string, deadHolder: string): boolean {
  const guard = `${path}.breaking`;
  if (!tryCreate(guard)) {
    const age = Date.now() - (statSync(guard, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (age > SILENCE_MS / 2) rmSync(guard, { force: true });
    return false;
  }
  try {
    if (readTextIfPresent(path) === deadHolder) rmSync(path);
    return true;
  } finally {
    rmSync(guard, { force: true });
  }
}
