import { Channel } from '../../common/channel.js';
import type { MergeRequest, Token } from './model.js';
import type { Project } from './project.js';
import { defaultSettings, ROLES } from './settings.js';
import type { MergeRequestEvent, PushEvent } from './snapshots.js';

export interface QuickAction {
  command: string;
  argument: string;
  /** `!1` or `#1`. */
  on: string;
  user: string;
}

/** All that one running server knows. */
export class Lab {
  origin = '';
  /** Counts requests, so that delays can be timed in them. */
  currentRequest = 0;
  readonly settings = defaultSettings();
  readonly projects: Project[] = [];
  readonly tokens = new Map<string, Token>();
  readonly users = new Map<string, number>();
  readonly quickActions: QuickAction[] = [];
  readonly violations: string[] = [];
  readonly windows = new Map<string, { used: number; endsAt: number }>();
  /** Background jobs, each with the number of requests that it still lets pass. */
  readonly jobs = new Set<{ wait: number; user: string; run(): void }>();
  readonly pushes = new Channel<PushEvent>((error) => this.reportFailure(error));
  readonly events = new Channel<MergeRequestEvent>((error) => this.reportFailure(error));

  private readonly reviewerTokens: string[] = [];
  private actor: string | null = null;
  private lastId = 1000;
  private lastTime = 0;

  constructor(private readonly onViolation?: (violation: string) => void) {}

  /** Who is behind the change that is under way. */
  get user(): string {
    return this.actor ?? this.settings.viewer;
  }

  get level(): number {
    return this.levelOf(this.user);
  }

  get paid(): boolean {
    return this.settings.tier === 'premium';
  }

  levelOf(user: string): number {
    return ROLES[user === this.settings.viewer ? this.settings.role : 'maintainer'];
  }

  actingAs<Result>(user: string | undefined, action: () => Result): Result {
    const before = this.actor;
    this.actor = user ?? before;
    try {
      return action();
    } finally {
      this.actor = before;
    }
  }

  userId(name: string): number {
    if (!this.users.has(name)) this.users.set(name, this.nextId());
    return this.users.get(name)!;
  }

  /** User names ignore case. */
  findUser(name: string): string | undefined {
    const known = this.userNames().find((each) => each.toLowerCase() === name.toLowerCase());
    return known ?? (this.settings.members === null && /^\w[\w.-]*$/.test(name) ? name : undefined);
  }

  userNames(): string[] {
    return [...new Set([this.settings.viewer, ...(this.settings.members ?? []), ...this.users.keys()])];
  }

  /** GitLab drops the ids that it does not know, without a word. */
  usersWith(ids: number[]): string[] {
    return [...new Set(ids)].flatMap((id) =>
      [...this.users.keys()].filter((name) => this.userId(name) === id),
    );
  }

  /** So that a script can approve, each token that was not added approves as somebody else. */
  reviewerWith(token: string): string {
    if (!this.reviewerTokens.includes(token)) this.reviewerTokens.push(token);
    const index = this.reviewerTokens.indexOf(token);
    return index === 0 ? 'reviewer' : `reviewer-${index + 1}`;
  }

  openMergeRequests(): MergeRequest[] {
    return this.projects.flatMap((project) => project.mergeRequests).filter((mr) => mr.state === 'opened');
  }

  later(wait: number, run: () => void) {
    this.jobs.add({ wait, user: this.user, run });
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** Never the same millisecond twice: order must not depend on speed. */
  now(): string {
    this.lastTime = Math.max(this.lastTime + 1, Date.now());
    return new Date(this.lastTime).toISOString();
  }

  report(violation: string) {
    this.violations.push(violation);
    this.onViolation?.(violation);
  }

  reportFailure(error: unknown) {
    this.report((error instanceof Error && error.stack) || String(error));
  }

  /** Ends a change: writes the refs that it staged, then tells the listeners. */
  publish(): Promise<unknown> {
    for (const project of this.projects) project.refs.flush();
    return Promise.all([this.pushes.deliver(), this.events.deliver()]);
  }
}
