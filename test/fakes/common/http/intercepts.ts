import type { Reply, Request } from './messages.js';

/** A string must occur in, and a pattern must match, `METHOD /path`. */
export type Matcher = string | RegExp | ((request: Request) => boolean);

export interface InterceptAction extends Partial<Omit<Reply, 'points'>> {
  /** Before the request takes effect (the default), or after. An answer given before prevents the effect. */
  when?: 'before' | 'after';
  /** How many matching requests to let pass first. */
  skip?: number;
  /** How many matching requests to act on: 1 by default. */
  times?: number;
  /** Closes the connection without an answer. */
  drop?: boolean;
  /** Answers as that rate limit does. `status` can make it 429. */
  limit?: 'primary' | 'secondary';
  /** Seconds: a secondary limit's `retry-after`, or the time until a primary one resets. */
  retryAfter?: number;
  /** Awaited. With no `status`, `limit` or `drop`, the request then goes on as usual. */
  run?: (request: Request) => unknown;
}

export interface Intercept {
  readonly hits: number;
  remove(): void;
}

export class Intercepts {
  private readonly active = new Set<{
    matcher: Matcher;
    action: InterceptAction;
    seen: number;
    hits: number;
  }>();

  add(matcher: Matcher, action: InterceptAction): Intercept {
    const entry = { matcher, action, seen: 0, hits: 0 };
    this.active.add(entry);
    return {
      get hits() {
        return entry.hits;
      },
      remove: () => void this.active.delete(entry),
    };
  }

  /** Oldest first. */
  hits(): number[] {
    return [...this.active].map((entry) => entry.hits);
  }

  clear() {
    this.active.clear();
  }

  /** The oldest intercept that wants the request gets it. */
  claim(request: Request): InterceptAction | undefined {
    for (const entry of this.active) {
      const { skip = 0, times = 1 } = entry.action;
      if (entry.hits >= times || !matches(entry.matcher, request) || ++entry.seen <= skip) continue;
      entry.hits++;
      return entry.action;
    }
  }
}

function matches(matcher: Matcher, request: Request): boolean {
  if (typeof matcher === 'function') return matcher(request);
  const line = `${request.method} ${request.path}`;
  return typeof matcher === 'string' ? line.includes(matcher) : line.search(matcher) >= 0;
}
