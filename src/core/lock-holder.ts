import { readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';

const BEAT_MS = 1000;
/** A holder that gives no sign of work for this long is stopped or stuck. */
export const SILENCE_MS = 5000;
/** A filter that never ends looks like one that is slow, so there is a limit. */
const LONGEST_HOLD_MS = 10 * 60_000;

/** Touches a lock file every second while `isWorking`, to tell waiters so. Returns what ends that. */
export function keepFresh(path: string, isWorking: () => boolean): () => void {
  const timer = setInterval(() => {
    try {
      if (isWorking()) utimesSync(path, new Date(), new Date());
    } catch {
      // Someone has deleted it, so nobody waits.
    }
  }, BEAT_MS).unref();
  return () => clearInterval(timer);
}

/** Follows a lock file that `keepFresh` touches, through any number of holders. */
export class LockWatch {
  private holder: string | null = null;
  private heldSince = 0;
  private touchedAt: number | undefined;
  private lastSign = 0;
  private readonly since = performance.now();

  constructor(private readonly path: string) {}

  /** `holder` is what the file holds, and `pid` its process if that is on this machine. */
  isWorthWaiting(holder: string, pid: number | null): boolean {
    const now = performance.now();
    const touchedAt = statSync(this.path, { throwIfNoEntry: false })?.mtimeMs;
    if (holder !== this.holder) this.heldSince = now;
    const isNews = holder !== this.holder || touchedAt !== this.touchedAt;
    this.holder = holder;
    this.touchedAt = touchedAt;
    const family = pid !== null && now - this.lastSign > BEAT_MS / 2 ? familyOf(pid) : [];
    // Run from the holder's own hook or filter, this process is what it waits for.
    if (pid !== process.pid && family.includes(process.pid)) return false;
    if (isNews || (pid !== process.pid && family.some(isBusy))) this.lastSign = now;
    return now - this.lastSign < SILENCE_MS && now - this.heldSince < LONGEST_HOLD_MS;
  }

  /** Longer as the wait goes on, so that many waiters do not starve the holder. */
  pauseMs(): number {
    return Math.min(15 + (performance.now() - this.since) / 20, 500);
  }
}

function readKernelFile(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

function threadsOf(pid: number): string[] {
  try {
    return readdirSync(`/proc/${pid}/task`).map((thread) => `/proc/${pid}/task/${thread}`);
  } catch {
    return [];
  }
}

/** A process and, where the kernel tells, all that it has started. */
function familyOf(pid: number): number[] {
  // Git starts a filter from a thread of its own.
  const children = threadsOf(pid).flatMap(
    (thread) => readKernelFile(`${thread}/children`).match(/\d+/g) ?? [],
  );
  return [pid, ...children.map(Number).flatMap(familyOf)];
}

/** Running, or waiting for a processor or a disk. On a crowded machine it may get no turn to touch its lock. */
function isBusy(pid: number): boolean {
  const stat = readKernelFile(`/proc/${pid}/stat`);
  return /^\) [RD]/.test(stat.slice(stat.lastIndexOf(')')));
}
