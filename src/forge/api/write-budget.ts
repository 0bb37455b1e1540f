import type { Host, Reporter } from '../../core/host.js';
import { sleep } from '../../core/sleep.js';
import { plural } from '../../core/text.js';
import { describeWait } from './failure.js';

/** `creation` makes a PR or an issue, and `edit` is any other write but a new comment. */
export type WriteKind = 'creation' | 'comment' | 'edit';

/** At most `most` writes in any span of `seconds`. With no `of`, every kind counts. */
export interface WriteLimit {
  most: number;
  seconds: number;
  of?: WriteKind[];
}

interface Write {
  kind: WriteKind;
  /** When it ended, which is no earlier than the server counted it. Until then, when it began. */
  at: number;
}

/** A shorter wait is left to the step that is showing, which says how far the work has got. */
const SHORTEST_TOLD_MS = 2000;
/** A long wait is counted down, so that a log never falls silent. */
const COUNTDOWN_MS = 15_000;

/** By reporter, which the copies of a command's host share. */
const budgets = new WeakMap<Reporter, Map<string, WriteBudget>>();

/** Lets writes go at once while a forge's limits have room, and holds one back until they have. */
export class WriteBudget {
  private writes: Write[] = [];
  private sent = 0;

  constructor(
    private readonly limits: WriteLimit[],
    private readonly host: Host,
    private readonly forgeName: string,
  ) {}

  /** A command's PRs and issues on one server draw on the same budget. */
  static shared(server: string, ...parts: ConstructorParameters<typeof WriteBudget>): WriteBudget {
    const [, { reporter }] = parts;
    const ofCommand = budgets.get(reporter) ?? new Map<string, WriteBudget>();
    const budget = ofCommand.get(server) ?? new WriteBudget(...parts);
    budgets.set(reporter, ofCommand.set(server, budget));
    return budget;
  }

  async spend<T>(kind: WriteKind, send: () => Promise<T>): Promise<T> {
    for (let full = this.fullLimit(kind); full; full = this.fullLimit(kind)) {
      if (full.waitMs >= SHORTEST_TOLD_MS) this.tell(full.limit, full.waitMs);
      await sleep(Math.min(full.waitMs, COUNTDOWN_MS), this.host.signal);
    }
    this.sent++;
    const write = { kind, at: performance.now() };
    this.writes.push(write);
    try {
      return await send();
    } finally {
      write.at = performance.now();
    }
  }

  private tell({ most, seconds }: WriteLimit, waitMs: number): void {
    const span = seconds === 60 ? 'a minute' : `in ${describeWait(seconds)}`;
    this.host.reporter.progress(
      `Waiting ${describeWait(waitMs / 1000)} to keep within ${plural(most, 'write')} ${span} on ${this.forgeName} (${this.sent} sent)`,
    );
  }

  /** A limit that has no room for this write, and the time until it has. */
  private fullLimit(kind: WriteKind): { limit: WriteLimit; waitMs: number } | null {
    const now = performance.now();
    this.writes = this.writes.filter(({ at }) =>
      this.limits.some(({ seconds }) => at + seconds * 1000 > now),
    );
    for (const limit of this.limits) {
      if (limit.of && !limit.of.includes(kind)) continue;
      const waits = this.writes
        .filter((write) => limit.of?.includes(write.kind) ?? true)
        .map(({ at }) => at + limit.seconds * 1000 - now)
        .filter((waitMs) => waitMs > 0);
      if (waits.length >= limit.most) return { limit, waitMs: Math.ceil(Math.min(...waits)) };
    }
    return null;
  }
}
