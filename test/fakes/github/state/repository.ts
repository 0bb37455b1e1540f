import { resolve } from 'node:path';
import { Commits, isObjectId } from '../../common/git/commits.js';
import { Diffs } from '../../common/git/diffs.js';
import { Merges } from '../../common/git/merges.js';
import { Refs } from '../../common/git/refs.js';
import { Git } from '../../common/git/run.js';
import { BranchLocks } from './branch-locks.js';
import type { CheckRun, CheckSuite, CommitStatus } from './checks.js';
import type { Hub } from './hub.js';
import type { Issue, Thread } from './issue.js';
import type { Protection, Ruleset } from './policy.js';
import type { Pull } from './pull.js';
import type { QueueEntry } from './queue.js';
import type { AsyncMerge, Stack } from './stack.js';

export class Repository {
  readonly id: number;
  readonly createdAt: string;
  readonly git: Git;
  readonly refs: Refs;
  readonly locks: BranchLocks;
  readonly commits: Commits;
  readonly merges: Merges;
  readonly diffs: Diffs;

  readonly pulls: Pull[] = [];
  readonly issues: Issue[] = [];
  /** By their old numbers: the issues that were transferred, and null for those that were deleted. */
  readonly formerIssues = new Map<number, Issue | null>();
  readonly labels: string[] = [];
  readonly checkSuites: CheckSuite[] = [];
  readonly checkRuns: CheckRun[] = [];
  readonly statuses: CommitStatus[] = [];
  readonly protections = new Map<string, Protection>();
  readonly rulesets: Ruleset[] = [];
  /** The entries of all merge queues, front first. */
  readonly queued: QueueEntry[] = [];
  readonly stacks: Stack[] = [];
  readonly asyncMerges: AsyncMerge[] = [];
  deleted = false;

  /** Newest first. GitHub goes on answering to the older ones. */
  private readonly names: string[] = [];
  private lastNumber = 0;

  constructor(
    readonly hub: Hub,
    fullName: string,
    gitDir: string,
    readonly parent: Repository | null,
  ) {
    this.rename(fullName);
    this.id = hub.nextId();
    this.createdAt = hub.now();
    this.git = new Git(resolve(gitDir));
    this.refs = new Refs(this.git, ['refs/pull']);
    this.locks = new BranchLocks(this.git.gitDir);
    this.commits = new Commits(this.git, { name: 'GitHub', email: 'noreply@github.com' });
    this.merges = new Merges(this.git, this.commits);
    this.diffs = new Diffs(this.git);
  }

  isSigned(sha: string): boolean {
    return /^gpgsig/m.test(this.git.run(['cat-file', 'commit', sha]).split('\n\n')[0]);
  }

  /** Takes the server's hooks out of the bare repository. */
  close() {
    this.refs.close();
    this.locks.set([]);
  }

  get fullName() {
    return this.names[0];
  }

  get owner() {
    return this.fullName.split('/')[0];
  }

  get name() {
    return this.fullName.split('/')[1];
  }

  get webUrl() {
    return `${this.hub.url}/${this.fullName}`;
  }

  get apiUrl() {
    return `${this.hub.url}/repos/${this.fullName}`;
  }

  rename(fullName: string) {
    if (!/^[\w.-]+\/[\w.-]+$/.test(fullName)) throw new Error(`"${fullName}" is not of the form owner/name`);
    this.names.unshift(fullName);
  }

  answersTo(fullName: string): boolean {
    return this.names.some((name) => sameName(name, fullName));
  }

  pull(number: number): Pull | undefined {
    return this.pulls.find((pull) => pull.number === number);
  }

  issue(number: number): Issue | undefined {
    return this.issues.find((issue) => issue.number === number);
  }

  threads(): Thread[] {
    return [...this.pulls, ...this.issues];
  }

  /** Issues and PRs share one series. */
  nextNumber(): number {
    return ++this.lastNumber;
  }

  openPulls(): Pull[] {
    return this.pulls.filter((pull) => pull.state === 'open');
  }

  /** The commit that a branch, a tag, another ref or an id names. */
  resolve(name: string): string | undefined {
    if (isObjectId(name)) return this.commits.find(name)?.sha;
    const branch = this.refs.branch(name);
    if (branch) return branch;
    const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`];
    return this.git.attempt(args).stdout.trim() || undefined;
  }

  /** GitHub's forks share their objects with the parent. Ours have to be copied. */
  borrow(from: Repository, sha: string) {
    if (from === this || this.commits.find(sha)) return;
    this.git.run(['fetch', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', from.git.gitDir, sha]);
  }
}

export const sameName = (one: string, other: string) => one.toLowerCase() === other.toLowerCase();
