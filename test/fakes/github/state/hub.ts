import { Channel } from '../../common/channel.js';
import { HEADS } from '../../common/git/refs.js';
import { Budgets } from './budgets.js';
import type { PullEvent, PushEvent } from './events.js';
import type { Issue } from './issue.js';
import { Repository } from './repository.js';
import { defaultSettings, type Settings } from './settings.js';

/** All that one running server knows. */
export class Hub {
  url = '';
  /** Counts requests, so that delays can be timed in them. */
  currentRequest = 0;
  /** The token behind the change that is under way. Controls have none. */
  token: string | null = null;
  latestToken: string | null = null;
  readonly settings = defaultSettings();
  readonly budgets = new Budgets(this.settings);
  readonly repositories: Repository[] = [];
  readonly violations: string[] = [];
  readonly pushes = new Channel<PushEvent>((error) => this.reportFailure(error));
  readonly pullEvents = new Channel<PullEvent>((error) => this.reportFailure(error));

  private readonly ids = new Map<string, number>();
  private readonly reviewerTokens: (string | null)[] = [];
  private lastId = 1000;
  private lastSecond = 0;

  constructor(private readonly onViolation?: (violation: string) => void) {}

  get isActions(): boolean {
    return this.token !== null && this.token === this.settings.actionsToken;
  }

  get viewer(): string {
    return this.isActions ? 'github-actions[bot]' : this.settings.viewer;
  }

  get permission(): Settings['permission'] {
    const { permission } = this.settings;
    return this.isActions && permission === 'admin' ? 'write' : permission;
  }

  actingAs<Result>(token: string | null, action: () => Result): Result {
    const before = this.token;
    this.token = token;
    try {
      return action();
    } finally {
      this.token = before;
    }
  }

  addRepository(fullName: string, gitDir: string, parent: Repository | null = null): Repository {
    const repository = new Repository(this, fullName, gitDir, parent);
    this.repositories.push(repository);
    return repository;
  }

  repository(fullName: string): Repository | undefined {
    return this.repositories.find((repository) => repository.answersTo(fullName));
  }

  issues(): Issue[] {
    return this.repositories.flatMap((repository) => repository.issues);
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** A lasting id for something that is only a name here: a user, a team, a label. */
  idOf(kind: string, name: string): number {
    const id = this.ids.get(`${kind} ${name}`) ?? this.nextId();
    this.ids.set(`${kind} ${name}`, id);
    return id;
  }

  /** Nobody may review their own PR, so for reviews each token is somebody else. */
  reviewerWith(token: string | null): string {
    if (!this.reviewerTokens.includes(token)) this.reviewerTokens.push(token);
    const index = this.reviewerTokens.indexOf(token);
    return index === 0 ? 'reviewer' : `reviewer-${index + 1}`;
  }

  /** Whole seconds, like GitHub's, but never the same one twice: order must not depend on speed. */
  now(): string {
    this.lastSecond = Math.max(this.lastSecond + 1, Math.floor(Date.now() / 1000));
    return new Date(this.lastSecond * 1000).toISOString().replace('.000', '');
  }

  report(violation: string) {
    this.violations.push(violation);
    this.onViolation?.(violation);
  }

  reportFailure(error: unknown) {
    this.report(error instanceof Error ? (error.stack ?? error.message) : String(error));
  }

  /** Ends a change: writes the refs that it staged, locks the queued branches, then tells the listeners. */
  publish(): Promise<unknown> {
    const queued = this.repositories.flatMap((repository) => repository.queued.map(({ pull }) => pull));
    for (const repository of this.repositories) {
      repository.refs.flush();
      repository.locks.set(
        queued.filter((pull) => pull.headRepo === repository).map((pull) => HEADS + pull.head),
      );
    }
    return Promise.all([this.pushes.deliver(), this.pullEvents.deliver()]);
  }
}

/** The id that REST calls `node_id` and GraphQL calls `id`. */
export const nodeId = (type: string, key: string | number) =>
  Buffer.from(`${type}:${key}`).toString('base64url');
